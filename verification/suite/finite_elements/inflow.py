"""Inflow walls, at Dt = 0.

The even part of f, e = ½[f(θ) + f(θ + π)], determines the odd part o = −K û·∇e, where K inverts −∂²/∂θ². For every even
test function v it obeys the symmetric weak form

    ∫∫ (û·∇v) K (û·∇e) + ∂v/∂θ ∂e/∂θ  +  ∮∫ |û·n| v e  =  2 ∮∫_{û·n > 0} (û·n) v g.

Space has quadratic elements, and θ a short Fourier series. The unknowns are ordered as [node, even harmonic].
"""

from collections.abc import Callable, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
import skfem
from scipy import sparse
from scipy.sparse.linalg import splu

from .grids import Grid, as_complex

Data = Callable[[np.ndarray, np.ndarray], np.ndarray]  # g(z, φ)


class Solution(NamedTuple):
    z: np.ndarray
    density: np.ndarray
    flux: float  # all that the first wall emits, less all that it takes up


def in_polar_angle(g: Data) -> Data:
    """From g(α, φ) to g(z, φ)."""
    return lambda z, phi: g(np.angle(z), phi)


def solve(grid: Grid, inflow: Sequence[Data], order: int) -> Solution:
    """`inflow` is for the first wall, and for the second unless that is far away. `order` is the highest harmonic."""
    walls = [_wall_terms(grid, end, g, order) for end, g in enumerate(inflow)]
    matrix = sum((absorption for absorption, _ in walls), _bulk_terms(grid.basis, order))
    load = sum(emission for _, emission in walls)
    factors = splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    even_part = factors.solve(load)

    isotropic = slice(None, None, _orders(order).size)
    absorption, emission = walls[0]
    flux = (emission - absorption @ even_part)[isotropic].sum()  # the wall's terms, tested with v = 1
    return Solution(as_complex(grid.basis.doflocs), 2 * np.pi * even_part[isotropic], flux)


def _orders(order: int) -> np.ndarray:
    """Of the even harmonics 1, cos 2θ, sin 2θ, cos 4θ, …"""
    return np.repeat(np.arange(0, order + 1, 2), 2)[1:]


def _harmonics(theta: np.ndarray, order: int) -> np.ndarray:
    m = _orders(order)
    sine = (np.arange(m.size) % 2 == 0) & (m > 0)
    angle = theta[..., None] * m
    return np.where(sine, np.sin(angle), np.cos(angle))


def _bulk_terms(basis: skfem.Basis, order: int) -> sparse.sparray:
    count = 4 * order + 8
    theta = np.arange(count) * (2 * np.pi / count)
    root_of_k = 1 / np.maximum(abs(np.fft.fftfreq(count, 1 / count)), 1)[:, None]
    streamed = [root_of_k * np.fft.fft(u(theta)[:, None] * _harmonics(theta, order), axis=0) for u in (np.cos, np.sin)]

    mass = skfem.BilinearForm(lambda u, v, _: u * v).assemble(basis)
    matrix = sparse.kron(mass, np.diag(np.pi * _orders(order) ** 2))
    for i, j in product(range(basis.mesh.dim()), repeat=2):
        stiffness = skfem.BilinearForm(lambda u, v, _, i=i, j=j: v.grad[i] * u.grad[j]).assemble(basis)
        coupling = (streamed[i].conj().T @ streamed[j]).real * 2 * np.pi / count**2
        matrix += sparse.kron(stiffness, coupling.round(14))  # rounding keeps the zeros out of the matrix
    return matrix


def _wall_terms(grid: Grid, end: int, g: Data, order: int) -> tuple[sparse.sparray, np.ndarray]:
    """∮∫ |û·n| v e as a matrix, and 2 ∮∫ (û·n) v g as a vector."""
    basis = grid.basis
    harmonics = _orders(order).size
    facets = np.flatnonzero((grid.across[basis.mesh.facets] == end).all(axis=0))
    wall = skfem.FacetBasis(basis.mesh, basis.elem, basis.mapping, facets=facets)
    x, w = np.polynomial.legendre.leggauss(4 * order + 8)
    phi = np.pi / 2 * x
    weight = np.pi * w * np.cos(phi)

    # Indices: a, b shape function; f facet; p point on it; q heading; i, j harmonic.
    shapes = np.array([np.asarray(function[0]) for function in wall.basis])
    tests = _harmonics(np.angle(-as_complex(wall.normals))[..., None] + phi, order)
    data = g(*np.broadcast_arrays(as_complex(wall.global_coordinates())[..., None], phi))
    blocks = np.einsum("afp,bfp,fp,fpqi,fpqj,q->afibj", shapes, shapes, wall.dx, tests, tests, weight, optimize=True)
    loads = np.einsum("afp,fp,fpqi,fpq->afi", shapes, wall.dx, tests, weight * data)

    size = basis.N * harmonics
    unknown = wall.element_dofs[..., None] * harmonics + np.arange(harmonics)  # [a, f, i]
    rows, columns = np.broadcast_arrays(unknown[..., None, None], unknown.swapaxes(0, 1)[None, :, None])
    absorption = sparse.coo_array((blocks.ravel(), (rows.ravel(), columns.ravel())), shape=(size, size))
    return absorption, np.bincount(unknown.ravel(), loads.ravel(), size)
