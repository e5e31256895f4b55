"""An independent check on the exact solver: finite elements, with nothing of `reference`'s method. ℓ = 1.

The even part of f, e = ½[f(θ) + f(θ + π)], determines the odd part o = −K û·∇e, where K inverts −∂²/∂θ². For every even
test function v it obeys the symmetric weak form

    ∫∫ (û·∇v) K (û·∇e) + ∂v/∂θ ∂e/∂θ  +  ∮∫ |û·n| v e  =  2 ∮∫_{û·n > 0} (û·n) v g.

Space has quadratic elements, and θ a short Fourier series.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import skfem
from scipy import sparse
from scipy.sparse.linalg import splu


def _mesh(place: Callable[[np.ndarray, np.ndarray], np.ndarray], rings: int, spokes: int) -> tuple[Any, np.ndarray]:
    """Curved quadrilaterals on z = place(s, t), for s in 0…1 and t round the wall; and s at each vertex."""
    ring, spoke = (a.ravel() for a in np.meshgrid(np.arange(rings), np.arange(spokes), indexing="ij"))
    corners = [(0, 0), (1, 0), (1, 1), (0, 1)]
    s, t = np.meshgrid(np.linspace(0, 1, rings + 1), np.arange(spokes) * (2 * np.pi / spokes), indexing="ij")
    z = place(s.ravel(), t.ravel())
    cells = np.array([(ring + i) * spokes + (spoke + j) % spokes for i, j in corners])
    mesh = skfem.MeshQuad2.from_mesh(skfem.MeshQuad(np.array([z.real, z.imag]), cells))
    for nodes, (i, j) in zip(mesh.dofs.element_dofs, skfem.ElementQuad2.doflocs):
        z = place((ring + i) / rings, (spoke + j) * (2 * np.pi / spokes))
        mesh.doflocs[:, nodes] = z.real, z.imag
    return mesh, s.ravel()


def density(place: Any, inflow: list[Any], rings: int, spokes: int, order: int) -> tuple[np.ndarray, np.ndarray]:
    """Points z and ρ there. `inflow` has g(z, φ) for the wall s = 0, and for s = 1 unless that is far away."""
    mesh, s = _mesh(place, rings, spokes)
    basis = skfem.Basis(mesh, skfem.ElementQuad2())
    m = np.repeat(np.arange(0, order + 1, 2), 2)[1:]

    def even(theta: np.ndarray) -> np.ndarray:
        return np.cos(np.multiply.outer(theta, m) - np.pi / 2 * ((np.arange(m.size) % 2 == 0) & (m > 0)))

    count = 4 * order + 8
    theta, k = np.arange(count) * (2 * np.pi / count), np.fft.fftfreq(count, 1 / count)
    streamed = [
        np.fft.fft(u(theta)[:, None] * even(theta), axis=0) / np.maximum(abs(k), 1)[:, None] for u in (np.cos, np.sin)
    ]
    matrix = sparse.kron(skfem.BilinearForm(lambda u, v, _: u * v).assemble(basis), np.diag(np.pi * m**2.0))
    for i, j in np.ndindex(2, 2):
        stiffness = skfem.BilinearForm(lambda u, v, _, i=i, j=j: v.grad[i] * u.grad[j]).assemble(basis)
        matrix += sparse.kron(stiffness, ((streamed[i].conj().T @ streamed[j]).real * 2 * np.pi / count**2).round(14))

    x, w = np.polynomial.legendre.leggauss(count)
    phi, weight, load = np.pi / 2 * x, np.pi * w * np.cos(np.pi / 2 * x), np.zeros((basis.N, m.size))
    for end, g in enumerate(inflow):
        wall = skfem.FacetBasis(mesh, basis.elem, facets=np.flatnonzero((s[mesh.facets] == end).all(axis=0)))
        (px, py), (nx, ny) = np.asarray(wall.global_coordinates()), np.asarray(wall.normals)
        tests = even(np.arctan2(-ny, -nx)[..., None] + phi)  # [facet, point, φ, function]
        shapes = np.array([np.asarray(function[0]) for function in wall.basis])
        local = np.einsum("afp,bfp,fp,fpqi,fpqj,q->afibj", shapes, shapes, wall.dx, tests, tests, weight, optimize=True)
        index = wall.element_dofs[..., None] * m.size + np.arange(m.size)  # [a, facet, i]
        rows, columns = np.broadcast_arrays(index[..., None, None], index.swapaxes(0, 1)[None, :, None])
        matrix += sparse.coo_array((local.ravel(), (rows.ravel(), columns.ravel())), shape=matrix.shape)
        given = np.einsum("afp,fp,fpqi,fpq->afi", shapes, wall.dx, tests, weight * g((px + 1j * py)[..., None], phi))
        np.add.at(load, wall.element_dofs, given)
    factors = splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    return basis.doflocs[0] + 1j * basis.doflocs[1], 2 * np.pi * factors.solve(load.ravel())[:: m.size]


def annulus(inner: float, outer: float) -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
    """Finer toward both walls."""
    return lambda s, t: (inner + (outer - inner) * (0.02 * s + 0.98 * np.sin(np.pi * s / 2) ** 2)) * np.exp(1j * t)


def ellipse(a: float, b: float) -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
    """Confocal ellipses, finer toward the wall, out to 150 times its size."""

    def place(s: np.ndarray, t: np.ndarray) -> np.ndarray:
        w = np.exp(5 * (0.01 * s + 0.99 * s**3) + 1j * t)
        return (a + b) / 2 * w + (a - b) / 2 / w

    return place
