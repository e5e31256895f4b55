"""The code that moves particles and counts them, with ℓ = v0 = 1.

`cpu/` has it for numba and `cuda/` for a GPU, under the same names of files and functions. The methods are explained in
`cpu/`. Both draw the same random words in the same order, and share the data of `layout`.
"""
