"""The command line. Exit status: 0 fine; 1 a claim failed or the data disagree; 2 bad input."""

import dataclasses
import json
import math
import shutil
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn, TimeRemainingColumn
from rich.table import Table
from typer import Argument, Option

import gpu
import reference
from gpu._cuda import obstacle
from gpu._devices import choose
from reference import Estimate, InputError, Result

from . import _compare, _store
from ._case import read_case
from ._evidence import show
from ._formula import Formula
from ._text import suggest

EXAMPLES = Path(__file__).with_name("examples")
app = typer.Typer(
    help="Steady states of active Brownian particles at walls: exact, approximate and sampled, with honest errors.",
    add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None,
)  # fmt: skip
out = Console(markup=False, highlight=False)
err = Console(markup=False, highlight=False, stderr=True, soft_wrap=True)

CaseFile = Annotated[Path, Argument(metavar="CASE", help="A case file; `abp-steady examples` has some.")]
At = Annotated[list[str] | None, Option(metavar="X,Y", help="Give density and current here. Repeatable.")]
Out = Annotated[Path | None, Option("--out", metavar="FILE.nc", help="Write the result as NetCDF.")]
Plot = Annotated[Path | None, Option(metavar="FILE.png", help="Draw the result.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object.")]


@contextmanager
def progress_bar(label: str, total: float | None = None) -> Iterator[Callable[..., None]]:
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    with Progress(
        *columns, TimeRemainingColumn(), console=err, transient=True, disable=not err.is_terminal, redirect_stdout=False
    ) as bar:
        task = bar.add_task(label, total=total)
        yield lambda completed=None, **changes: bar.update(task, completed=completed, **changes)


def _points(at: list[str] | None) -> list[tuple[float, float]]:
    points = []
    for text in at or []:
        try:
            x, y = map(float, text.split(","))
        except ValueError:
            x = y = math.nan
        if not math.isfinite(x + y):
            raise InputError(f"--at {text} must be two finite numbers X,Y, such as --at 1.5,0")
        points.append((x, y))
    return points


def _check_outputs(inputs: list[Path], plot: Path | None, *others: Path | None) -> None:
    taken = {path.resolve() for path in inputs}
    for path in filter(None, (plot, *others)):
        if path.resolve() in taken:
            raise InputError(f"{path} is named twice, and would be overwritten: give each output a file of its own")
        taken.add(path.resolve())
        _store.check_writable(path)
    if plot:
        from ._plots import check_picture

        check_picture(plot)


def _plain(estimate: Estimate) -> dict[str, Any]:
    """For JSON, which has no NaN."""
    return {
        key: np.where(np.isfinite(a), a, np.array(None)).tolist() for key, a in dataclasses.asdict(estimate).items()
    }


def _finish(
    result: Result, points: list[Any], as_json: bool, path: Path | None, plot: Path | None, about: dict[str, Any]
) -> None:
    """Print first, so that a file which fails cannot lose the numbers."""
    fields = {}
    if points:
        x, y = np.transpose(points)
        current = result.current(x, y)
        fields = {"density": list(result.density(x, y)), "current": [current[:, i] for i in range(x.size)]}
    if as_json:
        found: dict[str, Any] = {name: _plain(estimate) for name, estimate in result.quantities().items()}
        found |= {name: [_plain(entry) for entry in entries] for name, entries in fields.items()}
        print(json.dumps({"method": result.method} | found | about))
    else:
        table = Table(
            "quantity", "value ± error", title=f"{result.problem.shape.kind}, {result.method}", title_justify="left"
        )
        rows = list(result.quantities().items())
        rows += [
            (f"{name} at ({x:g}, {y:g})", e) for name, entries in fields.items() for (x, y), e in zip(points, entries)
        ]
        for name, estimate in rows:
            table.add_row(name, "\n".join(map(show, np.ravel(estimate.value), np.ravel(estimate.error))))
        out.print(table)
    if path or plot:
        with progress_bar("fields"):
            data = _store.dataset(result, points, headings=bool(path))
        if path:
            _store.write(data, path)
        if plot:
            from ._plots import result_figure, write_picture

            write_picture(result_figure(result.problem, data), plot)


@app.command()
def verify(
    folder: Annotated[Path, Option("--out", metavar="DIR", help="Where index.html and claims.json go.")] = Path(
        "report"
    ),
    full: Annotated[bool, Option("--full", help="Run at publication quality, in about a quarter of an hour.")] = False,
    pattern: Annotated[str | None, Option("-k", metavar="PATTERN", help="Only claims whose names match.")] = None,
) -> None:
    """Check every claim, and write a report."""
    from . import _verify

    with progress_bar("claims") as update:
        claims = _verify.run(folder, full, pattern, update)
    table = Table("claim", "verdict", "the paper", "measured", show_lines=True)
    for claim in claims:
        table.add_row(
            claim["name"].replace("_", " "), claim["verdict"], claim["finding"], claim["failure"] or claim["measured"]
        )
    out.print(table)
    failed = sum(claim["verdict"] == "fail" for claim in claims)
    out.print(f"{len(claims) - failed} passed, {failed} failed\nThe report is {folder / 'index.html'}", soft_wrap=True)
    raise typer.Exit(1 if failed else 0)


@app.command()
def solve(
    case: CaseFile,
    method: Annotated[str, Option(help="exact, neumann, robin, mean, locally-planar, planar-limit or kinetic.")] = "exact",
    tolerance: Annotated[float | None, Option(help="Relative; 1e-6 by default, or 1e-2 on a hard obstacle.")] = None,
    flux: Annotated[list[str] | None, Option(help="For neumann: a formula in t, x and y (one a wall), or FILE.nc.")] = None,
    constant: Annotated[float | None, Option(help="For neumann and kinetic: the additive constant of the density.")] = None,
    at: At = None, path: Out = None, plot: Plot = None, as_json: Json = False,
) -> None:  # fmt: skip
    """Solve a case exactly, or by an approximation."""
    problem, points = read_case(case).problem, _points(at)
    _check_outputs([case], plot, path)
    given: Any = None
    if flux:
        given = _store.load(flux[0]) if flux[0].lower().endswith(".nc") else [Formula(f, "flux", "t x y") for f in flux]
    with progress_bar("solving"):
        if method.lower() != "exact":
            result = reference.approximate(problem, method, flux=given, constant=constant, tolerance=tolerance)
        elif flux or constant is not None:
            raise InputError("--flux and --constant need --method neumann")
        else:
            result = reference.solve(problem, tolerance)
    _finish(result, points, as_json, path, plot, {})


@app.command()
def sample(
    case: CaseFile,
    seed: Annotated[int, Option(help="0 to 2^64 - 1.")] = 0,
    threads: Annotated[int | None, Option(help="All cores by default.")] = None,
    device: Annotated[str, Option(help="auto, cpu or cuda.")] = "auto",
    checkpoint: Annotated[Path | None, Option(metavar="FILE", help="Save here, and resume from here.")] = None,
    checkpoint_interval: Annotated[float, Option(metavar="SECONDS", help="Between checkpoints.")] = 60.0,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="A Dask scheduler, as tcp://HOST:PORT.")] = None,
    trajectory: Annotated[Path | None, Option(metavar="FILE.gsd", help="Write the particles' frames.")] = None,
    frames: Annotated[int, Option(help="How many intervals the trajectory has.")] = 100,
    at: At = None, path: Out = None, plot: Plot = None, as_json: Json = False,
) -> None:  # fmt: skip
    """Simulate a case's particles."""
    (problem, sampler), points = read_case(case), _points(at)
    _check_outputs([case], plot, path, checkpoint, trajectory)
    with ExitStack() as stack:
        if trajectory:
            from ._trajectory import recording

            sampler |= {"on_frame": stack.enter_context(recording(trajectory, problem)), "frames": frames}
        if not scheduler:
            device, asked = choose(device), device
            err.print(f"device: {device}" + f" ({obstacle()})" * (asked == "auto" and device == "cpu"))
        result = gpu.sample(
            problem, seed=seed, threads=threads, device=device, scheduler=scheduler, checkpoint=checkpoint,
            checkpoint_interval=checkpoint_interval, progress=stack.enter_context(progress_bar("sampling", 1.0)), **sampler,
        )  # fmt: skip
    if scheduler:
        err.print(f"device: {result.device}")
    _finish(result, points, as_json, path, plot, {"settings": dataclasses.asdict(result.settings)})


@app.command()
def compare(
    case: CaseFile,
    data: Annotated[list[Path], Argument(metavar="DATA...", help="LAMMPS dumps, GSD, NumPy or CSV files.")],
    warmup: Annotated[int | None, Option(metavar="FRAMES", help="Frames to drop; by default found from the data.")] = None,
    plot: Plot = None, as_json: Json = False,
) -> None:  # fmt: skip
    """Check your own simulation of a case."""
    _check_outputs([case, *data], plot)
    with progress_bar("reading") as update:
        verdict = _compare.compare(case, data, warmup=warmup, progress=lambda n: update(description=f"{n} frames read"))
    public = {f.name: getattr(verdict, f.name) for f in dataclasses.fields(verdict) if f.repr}
    print(json.dumps({"verdict": "agree" if verdict.agree else "disagree"} | public) if as_json else verdict)
    if plot:
        verdict.plot(plot)
    raise typer.Exit(0 if verdict.agree else 1)


@app.command()
def examples(
    names: Annotated[list[str] | None, Argument(metavar="[NAME]...", help="Examples to copy, or `all`.")] = None,
    folder: Annotated[Path, Option("--to", metavar="DIR", help="Where to copy them.")] = Path(),
) -> None:
    """List the example case files, or copy some."""
    known = {path.stem: path for path in sorted(EXAMPLES.glob("*.toml"))}
    if not names:
        for name, path in known.items():
            print(f"{name:20}{path.read_text(encoding='utf-8').splitlines()[0].lstrip('# ')}")
        return
    chosen = list(known) if names == ["all"] else [name.removesuffix(".toml") for name in names]
    if unknown := [name for name in chosen if name not in known]:
        raise InputError(f"there is no example {unknown[0]!r}; {suggest(unknown[0], known)}")
    files = [path for name in chosen for path in sorted(EXAMPLES.glob(f"{name}.*"))]
    for path in files:
        if (folder / path.name).exists() and (folder / path.name).read_bytes() != path.read_bytes():
            raise InputError(f"{folder / path.name} exists already, with other content: move it, or use --to")
    folder.mkdir(parents=True, exist_ok=True)
    for path in files:
        print(shutil.copyfile(path, folder / path.name))


@app.callback(invoke_without_command=True)
def _options(version: Annotated[bool, Option("--version", help="Print the version.")] = False) -> None:
    if version:
        print(_store.version())
        raise typer.Exit


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a terminal that cannot show ρ must not stop a run
            stream.reconfigure(errors="replace")
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: err.print(f"warning: {message}")
        try:
            app(arguments, prog_name="abp-steady")
        except (InputError, OSError, MemoryError) as error:
            err.print(f"error: {error or 'out of memory: use fewer particles or cells'}")
            sys.exit(2)
