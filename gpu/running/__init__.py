"""Where and how a state is advanced: devices, Dask clusters and checkpoints."""
