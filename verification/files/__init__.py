"""What users give and get as files: cases, formulas, tables of numbers, results and trajectories."""
