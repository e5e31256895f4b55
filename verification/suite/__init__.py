"""What the claims stand on: their evidence, the finite elements, the runner and the report."""
