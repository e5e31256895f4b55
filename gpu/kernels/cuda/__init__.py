"""The CUDA kernel, with one thread for each particle. Start reading at `advance.cu`."""
