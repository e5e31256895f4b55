"""Rows of particles from other programs' files, a few megabytes at a time. Each format has a file here."""
