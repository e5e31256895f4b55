"""Planes and circles, where each wave along the wall is a problem of its own, with modes in closed form."""
