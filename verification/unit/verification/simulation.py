"""Frames from a plain NumPy simulation that shares no code with ours, and their text as LAMMPS would write it."""

from functools import cache

import numpy as np

from reference import Circle, Hard, Problem

DISK = Problem(Circle(1), Hard())
BOX = 8
PARTICLES = 1500


@cache
def simulate(dr=1.0, radius=1.0, start=None, frames=60, steps=250):
    """[frame, particle, (x, y, θ)], unwrapped: Euler steps with projection onto a hard disk."""
    rng = np.random.default_rng(1)
    h = 0.004
    z = BOX * (rng.random((PARTICLES, 2)) - 0.5) @ [1, 1j] if start is None else np.full(PARTICLES, start)
    theta = rng.uniform(-3.14, 3.14, PARTICLES)
    seen = []
    for _ in range(frames):
        for _ in range(steps):
            z = z + h * np.exp(1j * theta)
            theta = theta + np.sqrt(2 * dr * h) * rng.standard_normal(z.size)
            wrapped = z - BOX * np.round(z / BOX)
            z = z + wrapped * np.maximum(radius / abs(wrapped) - 1, 0)
        seen.append(np.column_stack([z.real, z.imag, theta]))
    return np.array(seen)


def dump(frames, columns="id type x y mux muy", low=-BOX / 2):
    """A text for each frame, with the atoms in any order, and the body in the middle of the box."""
    bounds = f"ITEM: BOX BOUNDS pp pp pp\n{low} {low + BOX}\n{low} {low + BOX}\n-0.5 0.5\n"
    texts = []
    for step, frame in enumerate(frames):
        order = np.random.default_rng(step).permutation(len(frame))
        scaled = frame[order, :2] / BOX + 0.5
        theta = frame[order, 2]
        values = {"id": order + 1, "type": np.ones(order.size), "mux": np.cos(theta), "muy": np.sin(theta)}
        styles = {"": low + BOX * (scaled % 1), "u": low + BOX * scaled, "s": scaled % 1, "su": scaled}
        for style, place in styles.items():
            values[f"x{style}"], values[f"y{style}"] = place.T
        table = np.column_stack([values[name] for name in columns.split()])
        rows = "".join(" ".join(f"{value:.8g}" for value in row) + "\n" for row in table)
        head = f"ITEM: TIMESTEP\n{step}\nITEM: NUMBER OF ATOMS\n{len(frame)}\n{bounds}ITEM: ATOMS {columns}\n"
        texts.append(head + rows)
    return texts
