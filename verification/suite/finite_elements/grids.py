"""Quadratic elements that follow the walls, and are finer toward them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import skfem

Place = Callable[[np.ndarray, np.ndarray], np.ndarray]  # z(s, t), for s in 0…1 across the fluid and t round the wall


class Grid(NamedTuple):
    basis: skfem.Basis
    across: np.ndarray  # s at each vertex: 0 on the first wall, and 1 on the second or far away


def as_complex(vectors: np.ndarray) -> np.ndarray:
    """From [x] or [x, y], along the first axis."""
    return np.tensordot(np.array([1, 1j])[: len(vectors)], np.asarray(vectors), 1)


def channel(width: float, cells: int) -> Grid:
    s = np.linspace(0, 1, cells + 1)
    mesh = skfem.MeshLine(width * _toward_both_ends(s))
    return Grid(skfem.Basis(mesh, skfem.ElementLineP2()), s)


def annulus(inner: float, outer: float, rings: int, spokes: int) -> Grid:
    def place(s: np.ndarray, t: np.ndarray) -> np.ndarray:
        return (inner + (outer - inner) * _toward_both_ends(s)) * np.exp(1j * t)

    return _curved_grid(place, rings, spokes)


def ellipse(a: float, b: float, rings: int, spokes: int) -> Grid:
    """Confocal ellipses, finer toward the wall, out to 150 times its size."""

    def place(s: np.ndarray, t: np.ndarray) -> np.ndarray:
        w = np.exp(5 * (0.01 * s + 0.99 * s**3) + 1j * t)
        return (a + b) / 2 * w + (a - b) / 2 / w

    return _curved_grid(place, rings, spokes)


def dish(a: float, b: float, rings: int, spokes: int) -> Grid:
    """Inside an ellipse. The innermost cells close up in its centre."""

    def place(s: np.ndarray, t: np.ndarray) -> np.ndarray:
        depth = 0.05 * s + 0.95 * s**3
        return (1 - depth) * (a * np.cos(t) + 1j * b * np.sin(t))

    return _curved_grid(place, rings, spokes)


def _toward_both_ends(s: np.ndarray) -> np.ndarray:
    return 0.02 * s + 0.98 * np.sin(np.pi * s / 2) ** 2


class _CurvedMapping(skfem.MappingIsoparametric):
    def invF(self, x: np.ndarray, tind: np.ndarray | None = None) -> np.ndarray:
        """In the thin cells at a wall, rounding keeps Newton's method from its default tolerance."""
        return super().invF(x, tind, newton_tol=1e-8)


def _curved_grid(place: Place, rings: int, spokes: int) -> Grid:
    turn = 2 * np.pi / spokes
    s, t = np.meshgrid(np.linspace(0, 1, rings + 1), turn * np.arange(spokes), indexing="ij")
    vertices = place(s.ravel(), t.ravel())
    ring, spoke = np.divmod(np.arange(rings * spokes), spokes)
    corners = [(ring + i) * spokes + (spoke + j) % spokes for i, j in [(0, 0), (1, 0), (1, 1), (0, 1)]]
    straight = skfem.MeshQuad(np.array([vertices.real, vertices.imag]), np.array(corners))

    mesh = skfem.MeshQuad2.from_mesh(straight)
    for nodes, (i, j) in zip(mesh.dofs.element_dofs, skfem.ElementQuad2.doflocs):
        z = place((ring + i) / rings, (spoke + j) * turn)
        mesh.doflocs[:, nodes] = z.real, z.imag
    mapping = _CurvedMapping(mesh, mesh.elem(), mesh.bndelem)
    return Grid(skfem.Basis(mesh, skfem.ElementQuad2(), mapping), s.ravel())
