"""abp-steady compare"""

import dataclasses
import json
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from .options import CaseFile, Device, Json, Plot, announce_device
from .terminal import progress_bar

Data = Annotated[list[Path], Argument(metavar="DATA...", help="LAMMPS dumps, GSD, NumPy or CSV files.")]
Warmup = Annotated[int | None, Option(metavar="FRAMES", help="Frames to drop; by default found from the data.")]


def compare(
    case: CaseFile,
    data: Data,
    warmup: Warmup = None,
    device: Device = "auto",
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Check your own simulation of a case."""
    from ..comparison import compare as comparison
    from .output import check_outputs

    check_outputs([case, *data], plot)
    device = announce_device(device)
    with progress_bar("reading") as update:
        verdict = comparison.compare(
            case,
            data,
            warmup=warmup,
            device=device,
            progress=lambda frames: update(description=f"{frames} frames read"),
        )
    if as_json:
        public = {field.name: getattr(verdict, field.name) for field in dataclasses.fields(verdict) if field.repr}
        print(json.dumps({"verdict": "agree" if verdict.agree else "disagree"} | public))
    else:
        print(verdict)
    if plot:
        verdict.plot(plot)
    raise typer.Exit(0 if verdict.agree else 1)
