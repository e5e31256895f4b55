"""From a problem and the user's settings to the kernels' tables and first state. `model` puts the parts together.

Lengths are in ℓ and times in 1/Dr. Points are taken from the middle of the shape.
"""
