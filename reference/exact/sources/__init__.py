"""Any smooth obstacle: each mode is a point source, spread over a curve at constant depth inside the wall.

The unknowns are the densities of the N kinds of source at M evenly spread nodes, between which they are interpolated
trigonometrically. The error falls exponentially with M.
"""
