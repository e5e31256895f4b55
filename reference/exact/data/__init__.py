"""What is given along a wall, such as an inflow or a flux, taken apart into waves."""
