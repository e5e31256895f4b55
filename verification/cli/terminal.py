"""Results go to standard output. Progress, warnings and errors go to standard error."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console

out = Console(markup=False, highlight=False)
_err = Console(markup=False, highlight=False, stderr=True, soft_wrap=True)


def tell(message: str) -> None:
    _err.print(message)


@contextmanager
def progress_bar(label: str, total: float | None = None) -> Iterator[Callable[..., None]]:
    if not _err.is_terminal:
        yield lambda *_, **__: None
        return
    from rich import progress

    bar = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        progress.TimeRemainingColumn(),
        console=_err,
        transient=True,
        redirect_stdout=False,
    )
    with bar:
        task = bar.add_task(label, total=total)
        yield lambda completed=None, **changes: bar.update(task, completed=completed, **changes)
