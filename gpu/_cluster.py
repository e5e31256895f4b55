"""Groups of particles spread over Dask workers.

A task is a pure function of a shard's particles, and the client keeps the state between stretches. So a task lost with
its worker is simply run again, to the same bits.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np

from reference import InputError

from ._devices import Pace, choose, start
from ._layout import State, Tables

CONNECT_SECONDS, WORKER_SECONDS = 5, 60


@contextmanager
def connect(scheduler: Any) -> Iterator[Any]:
    """The user's own client, or one of ours for an address."""
    if hasattr(scheduler, "submit"):
        yield scheduler
        return
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError('scheduler needs Dask: install the extra cluster, as in pip install ".[cluster]"') from error
    try:
        client = Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"scheduler {scheduler} cannot be reached ({error}): start it with `dask scheduler`, and give tcp://HOST:PORT"
        ) from error
    with client:
        yield client


def _advance(device: str, tables: Tables, shard: State, row_size: int, first: int, stop: int) -> tuple[State, Any, Any]:
    """On a worker: the shard's particles after a stretch, and where and by how much its tallies grew."""
    state = shard.shard(0, shard.bounds.size - 1)  # a copy, since Dask may hand over the same one again
    runner = start(
        choose(device), tables, state._replace(tallies=np.zeros((len(shard.tallies), row_size), np.int64)), 1
    )
    pace = Pace(runner.seconds)
    while first < stop:
        first = pace.advance(runner, first, stop)
    state = runner.fetch()
    where = np.flatnonzero(state.tallies)
    return state._replace(tallies=shard.tallies), where.astype(np.int32), state.tallies.ravel()[where]


class Cluster:
    seconds = 5.0

    def __init__(self, client: Any, device: str, tables: Tables, state: State, interrupted: Callable[[], bool]) -> None:
        self.client, self.device, self.state, self.interrupted = client, device, state, interrupted
        try:
            client.wait_for_workers(1, timeout=WORKER_SECONDS)
        except TimeoutError as error:
            raise InputError(
                f"scheduler has had no workers for {WORKER_SECONDS} s: start some with `dask worker`"
            ) from error
        try:
            self.kinds = set(client.run(choose, device).values())
        except ImportError as error:
            raise InputError(f"scheduler has workers without abp-steady ({error}): install it there") from error
        self.name = f"{' and '.join(sorted(self.kinds))} on Dask"
        self.tables = client.submit(Tables._make, tuple(tables), pure=False)  # unlike scattered data, it can be remade

    def advance(self, first: int, stop: int) -> None:
        from distributed import CancelledError, KilledWorker, wait

        tallies, bare = self.state.tallies, self.state._replace(tallies=self.state.tallies[:, :0])
        try:
            threads = self.client.nthreads()
            count = (
                len(threads) if "cuda" in self.kinds else sum(threads.values())
            )  # a GPU wants all it can get at once
            edges = np.linspace(0, len(tallies), np.clip(count, 1, len(tallies)) + 1).astype(int)
            futures = [
                self.client.submit(
                    _advance, self.device, self.tables, bare.shard(a, b), tallies.shape[1], first, stop, pure=False
                )
                for a, b in zip(edges, edges[1:])
            ]
            while not all(future.done() for future in futures):
                if self.interrupted():
                    raise InterruptedError
                with suppress(TimeoutError):
                    wait(futures, timeout=0.2)
            done = self.client.gather(futures)
        except InterruptedError:
            raise
        except (CancelledError, KilledWorker, OSError) as error:
            raise InputError(
                f"scheduler or its workers were lost ({error}); a checkpoint lets the run resume"
            ) from error
        for a, (_, where, growth) in zip(edges, done):
            tallies[a:].reshape(-1)[where] += growth
        self.state = State.join([shard for shard, _, _ in done])._replace(tallies=tallies)

    def fetch(self) -> State:
        return self.state
