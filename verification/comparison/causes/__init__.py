"""Searching for the slip that would explain a disagreement."""
