"""A result that was read from a file."""

import json
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from reference import Estimate, Inflow, InputError, Potential, Result
from reference.arrays import Floats
from reference.problem.result import QUANTITIES, Points
from reference.problem.walls import Wall

from .case import Case, build

if TYPE_CHECKING:
    from xarray import Dataset


class Stored(Result):
    """`dataset` has all of the file. Fields between its grid points are interpolated."""

    def __init__(self, data: "Dataset") -> None:
        problem, self.sampler = _case_of(data)
        super().__init__(problem, data.attrs["method"])
        self.dataset = data
        self.seed = int(data.attrs["seed"]) if "seed" in data.attrs else None
        self._penetration = 0.0 if problem.wall.kind in ("inflow", "hard") else np.inf
        for name in QUANTITIES:
            if name in data:
                setattr(self, name, Estimate(data[name].values, data[f"{name}_error"].values))

    def _field(self, name: str, points: Points, part: str) -> Estimate:
        if part != "total":
            raise InputError("a stored result has only the total fields; solve its problem again for the parts")
        where = {"x": points.z.real, "y": points.z.imag}
        if name == "distribution":
            where["theta"] = points.theta
        return self._interpolate(name, where, fixed={})

    def _profile(self, name: str, t: Floats, wall: int) -> Estimate:
        return self._interpolate(name, {"t": t}, fixed={"wall": wall})

    def _interpolate(self, name: str, where: dict[str, Floats], fixed: dict[str, int]) -> Estimate:
        """Linearly. The distance from the nearest stored value is added to the error."""
        shape = self.problem.shape
        if shape.period_of_t == 0 and "y" in where:  # nothing varies along a channel
            where = {axis: values for axis, values in where.items() if axis != "y"}
            fixed = fixed | {"y": 0}
        stored = self.dataset[[name, f"{name}_error"]].isel(fixed)
        periods = {
            "theta": 2 * np.pi,
            "t": shape.period_of_t or 2 * np.pi,
            "y": shape.period_of_t if shape.is_flat else np.inf,
        }
        for axis in where:
            if periods.get(axis, np.inf) < np.inf:
                stored = _wrapped_round(stored, axis, periods[axis])
                where[axis] = where[axis] % periods[axis]

        def at_points(variable: str, method: str) -> Floats:
            axes = [stored[axis].values for axis in where]
            values = stored[variable].transpose(*where, ...).values
            interpolator = RegularGridInterpolator(axes, values, method, bounds_error=False)
            return interpolator(np.column_stack(list(where.values()))).T

        nearest = at_points(name, "nearest")
        linear = at_points(name, "linear")
        linear = np.where(np.isnan(linear), nearest, linear)  # beside a wall
        return Estimate(linear, at_points(f"{name}_error", "nearest") + abs(linear - nearest))


def _wrapped_round(data: "Dataset", axis: str, period: float) -> "Dataset":
    """With one more point at each end."""
    points = data[axis].values
    extended = np.concatenate([points[-1:] - period, points, points[:1] + period])
    return data.isel({axis: np.arange(-1, points.size + 1) % points.size}).assign_coords({axis: extended})


def _case_of(data: "Dataset") -> Case:
    """A wall that was a Python function is put in past the checks, which would call it."""
    tables = json.loads(data.attrs["case"])
    wall = tables["wall"]
    lost: Wall
    if None in wall.get("inflow", []):
        lost = Inflow(partial(_refuse, "inflow"))
        wall["inflow"] = 0.0
    elif wall["kind"] == "potential" and "energy" not in wall:
        lost = Potential(partial(_refuse, "energy"), wall["range"])
        wall["energy"] = "0"
    else:
        return build(tables, Path())
    case = build(tables, Path())
    object.__setattr__(case.problem, "wall", lost)
    return case


def _refuse(name: str, *_: Floats) -> NoReturn:
    raise InputError(f"{name} was a Python function, which a stored result cannot keep")
