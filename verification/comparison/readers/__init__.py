"""Particle frames from other programs' files, one frame at a time. Each format has a file here."""
