"""Groups of particles spread over Dask workers.

A task is a pure function of a shard's particles, and the client keeps the state between stretches. So a stretch that
loses a worker is simply run again, to the same bits.
"""

import operator
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent import futures
from contextlib import contextmanager
from functools import partial
from importlib import metadata
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from reference import InputError

from ._devices import Pace, choose, start
from ._layout import State, Tables
from ._release import RELEASE

if TYPE_CHECKING:
    from distributed import Client, Future

CONNECT_SECONDS = 10
POLL_SECONDS = 0.005  # between looks at our own futures, which cost no message
ROLL_CALL_SECONDS = 0.5  # between asking the scheduler which workers it still has
PING_SECONDS = 3  # between asking the busy workers whether they still answer
LEAST_SILENCE = 15  # seconds before a worker is given up; its first answer waits for numba to load
QUIET_SECONDS = 3  # a shorter wait for workers is not worth a warning
MOST_ATTEMPTS = 10  # at one stretch; beyond that, the work itself is probably what kills the workers
SHARDS_PER_THREAD = 2  # an adaptive cluster grows only while it has more tasks than threads


class ClusterError(Exception):
    """The run cannot go on. Its state is whole, as it was before the stretch."""


class _Setback(Exception):
    """A worker went away with part of the stretch."""


@contextmanager
def connect(scheduler: Any) -> Iterator["Client"]:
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


class Advanced(NamedTuple):
    """A shard after a stretch. Most tallies have not changed, so only the others are sent."""

    particles: State
    changed: np.ndarray  # indices into the shard's flattened tallies
    growth: np.ndarray


def advance_shard(kind: str, tables: Tables, row_size: int, shard: State, first: int, stop: int) -> Advanced:
    """What a worker does. The shard comes without its tallies."""
    groups = len(shard.tallies)
    copy = shard.shard(0, groups)  # Dask may hand over the same one again
    device = start(kind, tables, copy._replace(tallies=np.zeros((groups, row_size), np.int64)), threads=1)
    pace = Pace(device.seconds)
    while first < stop:
        first = pace.advance(device, first, stop)
    state = device.fetch()
    changed = np.flatnonzero(state.tallies)
    return Advanced(state._replace(tallies=shard.tallies), changed.astype(np.int32), state.tallies.ravel()[changed])


def in_background(call: Callable[[], object]) -> futures.Future[Any]:
    """Dask's calls can block for ever. A daemon thread, unlike a pool's, lets the program end all the same."""
    outcome: futures.Future[Any] = futures.Future()

    def run() -> None:
        try:
            outcome.set_result(call())
        except BaseException as error:  # which includes asyncio's cancellation
            outcome.set_exception(error if isinstance(error, Exception) else _Setback(repr(error)))

    threading.Thread(target=run, daemon=True).start()
    return outcome


class Worker(NamedTuple):
    """One that has our release, and the run's tables."""

    address: str
    shards: int  # how many it takes in a stretch
    advance: "Future"  # `advance_shard` with all that does not change, in the worker's memory


class Cluster:
    seconds = 10.0  # an adaptive cluster grows only while it has more than 5 s of work for each thread

    def __init__(
        self,
        client: "Client",
        device: str,
        tables: Tables,
        state: State,
        patience: float,
        interrupted: Callable[[], bool],
    ) -> None:
        self.client = client
        self.device = device
        self.tables = tables
        self.state = state
        self.patience = patience  # in seconds without any worker
        self.interrupted = interrupted
        self.workers: list[Worker] = []
        self.kinds: set[str] = set()
        self.silent: dict[str, futures.Future[Any]] = {}  # workers that are left out until they answer this call

    @property
    def name(self) -> str:
        return f"{' and '.join(sorted(self.kinds)) or 'cpu'} on Dask"

    def fetch(self) -> State:
        return self.state

    def advance(self, first: int, stop: int) -> None:
        for _ in range(MOST_ATTEMPTS):
            try:
                self._enlist(self._wait_for_workers())
                self._run_stretch(first, stop)
                return
            except (InterruptedError, ClusterError):
                raise
            except Exception as error:  # Dask reports a lost peer in many ways, and some are plain Exceptions
                self.workers = []
                setback = error
        raise ClusterError(
            f"the workers were lost {MOST_ATTEMPTS} times in a row ({setback!r}): see their logs, and whether they "
            "have enough memory"
        ) from setback

    def _pause(self, seconds: float) -> None:
        if self.interrupted():
            raise InterruptedError
        time.sleep(seconds)

    def _await(self, calls: list[futures.Future[Any]]) -> None:
        """Until they are done, or have had their time."""
        deadline = time.monotonic() + max(self.patience, LEAST_SILENCE)
        while futures.wait(calls, timeout=ROLL_CALL_SECONDS).not_done and time.monotonic() < deadline:
            self._pause(0)

    def _on_each(self, addresses: list[str], call: Callable[[str], object]) -> dict[str, Any]:
        """For all those workers at once. A frozen one keeps its socket open, and the scheduler keeps listing it."""
        calls = {address: in_background(partial(call, address)) for address in addresses}
        self._await(list(calls.values()))
        if silent := {address: call for address, call in calls.items() if not call.done()}:
            self.silent |= silent
            message = f"worker {', '.join(silent)} has not answered for {max(self.patience, LEAST_SILENCE):g} s"
            warnings.warn(f"{message}, and is left out until it does", RuntimeWarning, stacklevel=2)
            raise _Setback(message)
        return {address: call.result() for address, call in calls.items()}

    def _threads(self) -> dict[str, int]:
        """Of each worker that answers, by its address."""
        call = in_background(self.client.nthreads)
        self._await([call])
        if not call.done() or call.exception():  # a closed client fails with whatever it first finds missing
            raise ClusterError("the scheduler was lost: start it again")
        self.silent = {address: call for address, call in self.silent.items() if not call.done()}
        return {address: count for address, count in call.result().items() if address not in self.silent}

    def _wait_for_workers(self) -> dict[str, int]:
        if threads := self._threads():
            return threads
        demand = self.client.submit(int, pure=False)  # an adaptive cluster starts no worker until it has a task
        began = time.monotonic()
        warned = False
        while not (threads := self._threads()):
            waited = time.monotonic() - began
            if waited > self.patience:
                raise ClusterError(
                    f"the scheduler has had no workers for {self.patience:g} s: start some with `dask worker`, or "
                    "raise the worker timeout"
                )
            if waited > QUIET_SECONDS and not warned:
                message = f"the scheduler has no workers; waiting up to {self.patience:g} s for one"
                warnings.warn(message, RuntimeWarning, stacklevel=2)
                warned = True
            self._pause(ROLL_CALL_SECONDS)
        demand.release()
        return threads

    def _enlist(self, threads: dict[str, int]) -> None:
        """Forget the workers that have left, and check and equip those that are new."""
        self.workers = [worker for worker in self.workers if worker.address in threads]
        newcomers = sorted(set(threads) - {worker.address for worker in self.workers})
        if not newcomers:
            return
        self._refuse_other_releases(newcomers)
        for address, choice in self._ask(newcomers, choose, self.device).items():
            if isinstance(choice, Exception):
                raise ClusterError(f"on {self._called(address)}, {choice}")
            choice.warn_of_an_idle_gpu(self._called(address))
            self.kinds.add(choice.kind)
            advance = partial(advance_shard, choice.kind, self.tables, self.state.tallies.shape[1])
            shards = 1 if choice.kind == "cuda" else SHARDS_PER_THREAD * threads[address]  # a GPU wants all at once
            self.workers.append(Worker(address, shards, self._send(advance, address)))

    def _refuse_other_releases(self, addresses: list[str]) -> None:
        """Their bits could differ. We ask through the standard library, which any release can run."""
        for address, release in self._ask(addresses, resolve_name, "gpu:_RELEASE").items():
            if release == RELEASE:
                continue
            if isinstance(release, Exception):
                version = self._ask([address], metadata.version, "abp-steady")[address]
                found = "no abp-steady" if isinstance(version, Exception) else f"abp-steady {version} (other source)"
            else:
                found = f"abp-steady {release}"
            raise ClusterError(
                f"{self._called(address)} has {found}, and this is {RELEASE}: install the same on every machine, "
                "and restart the workers"
            )

    def _ask(self, addresses: list[str], question: Callable[..., object], *arguments: object) -> dict[str, Any]:
        """Each worker's answer, or the exception that it raised."""
        answers = self._on_each(
            addresses,
            lambda address: self.client.run(question, *arguments, workers=[address], on_error="return")[address],
        )
        for answer in answers.values():
            if isinstance(answer, OSError):
                raise _Setback(answer)
        return answers

    def _called(self, address: str) -> str:
        names = self._ask([address], lambda dask_worker: dask_worker.name)
        return f"worker {address}" if names[address] == address else f"worker {names[address]} at {address}"

    def _send(self, data: object, address: str) -> "Future":
        """Into a worker's memory. In the task graph, the scheduler would have to unpack it and keep a copy."""
        [future] = self._on_each([address], lambda _: self.client.scatter([data], workers=[address], hash=False))[
            address
        ]
        return future

    def _run_stretch(self, first: int, stop: int) -> None:
        tallies = self.state.tallies
        places = [worker for worker in self.workers for _ in range(worker.shards)]
        count = min(len(places), len(tallies))
        edges = np.arange(count + 1) * len(tallies) // count
        particles = self.state._replace(tallies=tallies[:, :0])

        tasks = {}
        for i in range(count):
            worker = places[i * len(places) // count]
            shard = self._send(particles.shard(edges[i], edges[i + 1]), worker.address)
            # The task names nothing of ours, so the scheduler does not need the package.
            task = self.client.submit(
                operator.call, worker.advance, shard, first, stop, workers=[worker.address], pure=False
            )
            tasks[task] = worker.address
        self._wait_for(tasks)
        results = [self._result(task, address) for task, address in tasks.items()]

        for group, result in zip(edges, results):
            tallies[group:].reshape(-1)[result.changed] += result.growth
        self.state = State.join([result.particles for result in results])._replace(tallies=tallies)

    def _wait_for(self, tasks: dict["Future", str]) -> None:
        roll_call = time.monotonic() + ROLL_CALL_SECONDS
        ping = time.monotonic() + PING_SECONDS
        while busy := {address for task, address in tasks.items() if not task.done()}:
            if time.monotonic() > roll_call:
                if gone := busy - set(self._threads()):
                    raise _Setback(f"{', '.join(gone)} left")
                roll_call = time.monotonic() + ROLL_CALL_SECONDS
            if time.monotonic() > ping:
                self._ask(sorted(busy), int)
                ping = time.monotonic() + PING_SECONDS
            self._pause(POLL_SECONDS)

    def _result(self, task: "Future", address: str) -> Advanced:
        from distributed import KilledWorker

        if task.status == "error" and not isinstance(
            failure := task.exception(), KilledWorker | futures.CancelledError
        ):
            raise ClusterError(f"{self._called(address)} failed with {failure!r}")
        result: Advanced = self._on_each([address], lambda _: task.result())[address]
        return result
