"""A radial line's plate from a DXF drawing: entities -> strokes -> outlines -> slots."""
