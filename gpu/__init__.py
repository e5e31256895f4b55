"""The sampler: numba kernels for the CPU and a CuPy kernel for CUDA."""

from ._sample import Frame, sample

__all__ = ["Frame", "sample"]
