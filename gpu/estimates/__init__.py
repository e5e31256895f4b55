"""From the integer tallies to a Result. `sampled` puts the parts together, and only it knows the user's units."""
