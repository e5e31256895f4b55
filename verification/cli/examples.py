"""abp-steady examples"""

import shutil
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

EXAMPLES = Path(__file__).parents[1] / "examples"


def examples(
    names: Annotated[list[str] | None, Argument(metavar="[NAME]...", help="Examples to copy, or `all`.")] = None,
    folder: Annotated[Path, Option("--to", metavar="DIR", help="Where to copy them.")] = Path(),
) -> None:
    """List the example case files, or copy some."""
    known = {path.stem: path for path in sorted(EXAMPLES.glob("*.toml"))}
    if not names:
        for name, path in known.items():
            title = path.read_text(encoding="utf-8").splitlines()[0].lstrip("# ")
            print(f"{name:20}{title}")
        return

    from reference import InputError

    from ..files.text import suggest

    chosen = list(known) if names == ["all"] else [name.removesuffix(".toml") for name in names]
    if unknown := [name for name in chosen if name not in known]:
        raise InputError(f"there is no example {unknown[0]!r}; {suggest(unknown[0], known)}")
    files = [path for name in chosen for path in sorted(EXAMPLES.glob(f"{name}.*"))]
    for path in files:
        copy = folder / path.name
        if copy.exists() and copy.read_bytes() != path.read_bytes():
            raise InputError(f"{copy} exists already, with other content: move it, or use --to")
    folder.mkdir(parents=True, exist_ok=True)
    for path in files:
        print(shutil.copyfile(path, folder / path.name))
