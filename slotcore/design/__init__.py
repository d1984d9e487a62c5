"""From what is wanted to a geometry."""
