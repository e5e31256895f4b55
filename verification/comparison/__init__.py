"""Holding anyone's particle frames against our answer. `compare` has the outline, and docs/compare.md the method."""
