"""The numba kernel. Start reading at `advance`.

Indices are cast to unsigned integers, which spares numba a test for negative ones. In float32 code every literal is cast
too, since a bare one would widen the arithmetic and halve the vectors.
"""
