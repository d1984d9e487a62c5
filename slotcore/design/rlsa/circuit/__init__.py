"""The fast analysis of a broadside spiral: a few azimuthal harmonics on a few of its pairs.

`samples` places those pairs, `pairs` and `curvature` give each one's own terms, `guide` and `turns`
couple them, and `system` solves them. `harmonics` is the antenna, and `choice` says where it holds.
"""
