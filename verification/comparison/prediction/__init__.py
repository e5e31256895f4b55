"""What the regions should hold."""
