"""Results as NetCDF files. The layout is in docs/formats.md."""

import dataclasses
import json
import os
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from gpu._atomic import replacing
from gpu._release import version
from reference import AccuracyWarning, Annulus, Channel, Estimate, Inflow, InputError, Plane, Result
from reference.exact.solution import span_of_data
from reference.problem.result import QUANTITIES

from ._case import build, describe

FORMAT_VERSION = 1
GRID_POINTS = 100  # along a side, for fields that have no cells of their own
_DIMENSIONS = {"dipole": "component", "quadrupole": "component", "force": "component"}
_DIMENSIONS |= {"wall_count": "wall", "pressure": "wall"}


def check_writable(path: Path) -> None:
    """Fail now, before any computation, if `path` cannot be written later."""
    try:
        if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
            raise InputError(f"{path} cannot be written: it is {'read-only' if path.is_file() else 'not a file'}")
        with tempfile.TemporaryFile(dir=path.resolve().parent):
            pass
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}. Check that its folder exists") from error


@contextmanager
def writing(path: Path) -> Iterator[Path]:
    try:
        with replacing(path) as scratch:
            yield scratch
    except OSError as error:
        raise InputError(f"{path} could not be written, and is as it was: {error.strerror or error}") from error


def window(result: Result) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """x, y and t that show a result well."""
    shape, length = result.problem.shape, result.problem.persistence_length
    settings = getattr(result, "settings", None)
    count = settings.cells if settings else GRID_POINTS
    share, t = (np.arange(count) + 0.5) / count, (np.arange(128) + 0.5) * (2 * np.pi / 128)
    if isinstance(shape, Channel):
        return shape.width * share, shape.width * np.array([-0.25, 0, 0.25]), np.zeros(1)
    if isinstance(shape, Plane):
        span = shape.period or 8 * max(span_of_data(result).half_width / 2, length)
        middle = span / 2 if shape.period else span_of_data(result).centre
        return span * share / 2, middle + span * (share - 0.5), middle + span * (t / (2 * np.pi) - 0.5)
    z = shape.boundary(t, shape.walls - 1).point
    centre = complex(z.real.min() + z.real.max(), z.imag.min() + z.imag.max()) / 2
    side = 2 * shape.outer if isinstance(shape, Annulus) else 5 * abs(z - centre).max() + 2 * length
    side = getattr(settings, "box", None) or side
    return centre.real + side * (share - 0.5), centre.imag + side * (share - 0.5), t


def dataset(result: Result, at: Any = ()) -> Any:
    import xarray

    settings = getattr(result, "settings", None)
    x, y, t = window(result)
    walls = np.arange(result.problem.shape.walls)
    count = 64 if isinstance(result.problem.shape, Channel) else 16
    theta = (np.arange(count) + 0.5) * (2 * np.pi / count)
    coordinates = {"x": x, "y": y, "t": t, "wall": walls, "component": ["x", "y"], "theta": theta}
    found: dict[str, tuple[Any, Estimate]] = {}
    for name, estimate in result.quantities().items():
        found[name] = (_DIMENSIONS[name],) if estimate.shape else (), estimate
    with warnings.catch_warnings(action="ignore", category=AccuracyWarning):  # each value is stored with its error
        found["density"] = ("y", "x"), result.density(x, y[:, None])
        found["current"] = ("component", "y", "x"), result.current(x, y[:, None])
        found["distribution"] = ("y", "x", "theta"), result.distribution(x[:, None], y[:, None, None], theta)
        for name in ("wall_flux", "wall_density", "wall_pressure")[: 1 if result.wall_count is None else 3]:
            along = [getattr(result, name)(t, wall) for wall in walls]
            found[name] = ("wall", "t"), Estimate([a.value for a in along], [a.error for a in along])
        if len(at):
            px, py = np.transpose(at)
            coordinates |= {"point_x": ("point", px), "point_y": ("point", py)}
            found["point_density"] = ("point",), result.density(px, py)
            found["point_current"] = ("component", "point"), result.current(px, py)
    variables = {}
    for name, (dimensions, estimate) in found.items():
        variables[name] = dimensions, estimate.value, {"ancillary_variables": f"{name}_error"}
        variables[f"{name}_error"] = dimensions, estimate.error, {}
    case = describe(result.problem)
    attributes: dict[str, Any] = {"format": "abp-steady result", "format_version": FORMAT_VERSION}
    attributes |= {"package_version": version(), "method": result.method}
    attributes["errors"] = "standard errors" if settings else "numerical error estimates"
    if settings:
        case["sampler"] = {key: value for key, value in dataclasses.asdict(settings).items() if value is not None}
        attributes |= {"seed": np.uint64(case["sampler"].pop("seed")), "device": result.device}  # type: ignore[attr-defined]
    return xarray.Dataset(variables, coordinates, attributes | {"case": json.dumps(case, default=float)})


def write(data: Any, path: Path) -> None:
    # Built in memory, since HDF5 does not survive a full disk gracefully.
    content = bytes(data.to_netcdf(engine="h5netcdf"))
    with writing(path) as scratch:
        scratch.write_bytes(content)


def save(result: Result, path: str | os.PathLike[str]) -> None:
    """Write a result's quantities, and its fields on a grid, as NetCDF that `xarray.open_dataset` opens."""
    check_writable(Path(path))
    write(result.dataset if isinstance(result, Stored) else dataset(result), Path(path))


def _lost(*_: Any) -> float:
    raise InputError("inflow was a Python function, which a stored result cannot keep")


class Stored(Result):
    """A loaded result. `dataset` has all of the file; fields between its grid points are interpolated."""

    def __init__(self, data: Any) -> None:
        case = json.loads(data.attrs["case"])
        lost = None in case["wall"].get("inflow", [])
        if lost:
            case["wall"]["inflow"] = 0.0
        problem, self.sampler = build(case, Path())
        if lost:
            object.__setattr__(problem, "wall", Inflow(_lost))
        super().__init__(problem, data.attrs["method"])
        self.dataset, self.seed = data, int(data.attrs["seed"]) if "seed" in data.attrs else None
        self._penetration = 0.0 if problem.wall.kind in ("inflow", "hard") else np.inf
        for name in set(QUANTITIES) & set(data):
            setattr(self, name, Estimate(data[name].values, data[f"{name}_error"].values))

    def _between(self, name: str, where: dict[str, np.ndarray], **fixed: int) -> Estimate:
        """Linear interpolation. Its distance from the nearest stored value is added to the error."""
        where = {axis: values for axis, values in where.items() if self.dataset.sizes[axis] > 1} or where
        if isinstance(self.problem.shape, Channel):
            fixed |= {"y": 0} if where.pop("y", None) is not None else {}
        axes = [self.dataset[axis].values for axis in where]
        value, error = (self.dataset[n].isel(fixed).transpose(*where, ...).values for n in (name, f"{name}_error"))
        for k, axis in enumerate(where):
            if axis in ("t", "theta") and not (axis == "t" and isinstance(self.problem.shape, Plane)):
                where[axis], axes[k] = (
                    where[axis] % (2 * np.pi),
                    np.r_[axes[k][-1] - 2 * np.pi, axes[k], axes[k][0] + 2 * np.pi],
                )
                value, error = (a.take(np.arange(-1, a.shape[k] + 1), k, mode="wrap") for a in (value, error))
        points = np.column_stack(list(where.values()))
        linear, nearest, error = (
            RegularGridInterpolator(axes, array, method, bounds_error=False)(points).T
            for array, method in ((value, "linear"), (value, "nearest"), (error, "nearest"))
        )
        linear = np.where(np.isnan(linear), nearest, linear)  # beside a wall
        return Estimate(linear, error + abs(linear - nearest))

    def _field(self, name: str, points: Any, part: str) -> Estimate:
        z, _, theta = points
        if part != "total":
            raise InputError("a stored result has only the total fields; solve its problem again for the parts")
        return self._between(name, {"x": z.real, "y": z.imag} | ({"theta": theta} if name == "distribution" else {}))

    def _profile(self, name: str, t: np.ndarray, wall: int) -> Estimate:
        return self._between(name, {"t": t}, wall=wall)


def load(path: str | os.PathLike[str]) -> Stored:
    """Read a file that `save` or `--out` wrote."""
    import xarray

    try:
        data = xarray.load_dataset(path, engine="h5netcdf")
    except (OSError, ValueError, KeyError, RuntimeError) as error:
        cause = "is damaged, or is not NetCDF" if Path(path).is_file() else "is not a file that exists"
        raise InputError(f"{path} {cause}") from error
    if data.attrs.get("format") != "abp-steady result":
        raise InputError(f"{path} is NetCDF, but not an abp-steady result")
    if (found := data.attrs.get("format_version")) != FORMAT_VERSION:
        raise InputError(f"{path} has format version {found}, and this abp-steady reads {FORMAT_VERSION}: upgrade it")
    return Stored(data)
