"""Any smooth bodies and container: each mode is a point source, spread over a curve at constant depth behind each wall.

The unknowns are the densities of each kind of source at M evenly spread nodes on a wall, between which they are
interpolated trigonometrically. The error falls exponentially with M.
"""
