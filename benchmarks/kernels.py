"""asv benchmarks of the sampler."""

import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor

import gpu
from gpu._cuda_check import hindrance

from . import baselines
from .workloads import STAGES, WORKLOADS, Run, seconds, stage


class WorkloadW:
    params, param_names, unit = list(baselines.BASELINES), ["baseline"], "times the baseline"

    def setup(self, name: str) -> None:
        self.baseline, self.run = baselines.BASELINES[name](), Run("W")

    def track_speedup(self, _: str) -> float:
        return baselines.speedup(lambda: self.run.rate() / 1e-3, self.baseline)


class Rates:
    params, param_names, unit = ["ours", *baselines.BASELINES], ["code"], "million steps/s"

    def setup(self, name: str) -> None:
        self.rate = (lambda: Run("W").rate() / 1e-3) if name == "ours" else baselines.BASELINES[name]()

    def track_workload_w(self, _: str) -> float:
        return max(self.rate() for _ in range(3)) / 1e6


class TimeToAccuracy:
    """Particle-time per second on the hard ellipse, with each code's step bias under 0.1%."""

    unit = "times the baseline"

    def setup(self) -> None:
        self.baseline, self.run = baselines.plain_cpp("ellipse"), Run("hard ellipse")

    def track_speedup(self) -> float:
        return baselines.speedup(self.run.rate, lambda: self.baseline() * baselines.ELLIPSE_STEP)


class Threads:
    params, param_names, unit = [2, 4, 16], ["threads"], "times one thread"

    def setup(self, threads: int) -> None:
        if threads > (os.cpu_count() or 1):
            raise NotImplementedError("too few cores")

    def track_speedup(self, threads: int) -> float:
        return baselines.speedup(Run("W", threads).rate, Run("W").rate)

    def track_machine_limit(self, threads: int) -> float:
        """The same for independent copies of the C++ baseline, which shows what the cores can give."""
        one = baselines.plain_cpp("disk")
        with ThreadPoolExecutor(threads) as pool:
            return baselines.speedup(lambda: sum(pool.map(lambda _: one(), range(threads))), one)


class Stages:
    params, param_names = STAGES, ["stage"]

    def setup(self, name: str) -> None:
        self.call = stage(name)

    def time_stage(self, _: str) -> None:
        self.call()


class Tallies:
    params, param_names, unit = ["W", "hard ellipse"], ["workload"], "times the cost without"

    def track_cost(self, name: str) -> float:
        run = Run(name)
        return baselines.speedup(lambda: run.work / seconds(lambda: run.device.advance(-run.model.ticks, 0)), run.rate)


class Workloads:
    params, param_names = list(WORKLOADS), ["workload"]

    def setup(self, name: str) -> None:
        self.run = Run(name)

    def time_run(self, _: str) -> None:
        self.run()


class TenTimes:
    params, param_names, unit = ["particles", "cells", "points"], ["ten times the"], "times the cost of a particle-time"

    def track_cost(self, what: str) -> float:
        return baselines.speedup(Run("egg").rate, Run(f"egg, 10 x {what}").rate)


class Memory:
    params, param_names = [100, 1000], ["time"]

    def peakmem_sample(self, time: float) -> None:
        gpu.sample(WORKLOADS["hard ellipse"][0], time=time, device="cpu")


class FirstCall:
    params, param_names, unit = ["compiling", "cached"], ["kernel"], "seconds"

    def track_first_call(self, kernel: str) -> float:
        code = "import gpu, reference as r; gpu.sample(r.Problem(r.Circle(1), r.Hard()), time=1, particles=64, device='cpu')"
        with tempfile.TemporaryDirectory() as cache:

            def call() -> None:
                subprocess.run([sys.executable, "-c", code], env=os.environ | {"NUMBA_CACHE_DIR": cache}, check=True)

            return seconds(call, 1 if kernel == "compiling" else 2)


class Startup:
    params, param_names, unit = ["--help", "--version"], ["option"], "times importing scipy.linalg and scipy.special"

    def track_startup(self, option: str) -> float:
        def python(*arguments: str) -> float:
            return seconds(lambda: subprocess.run([sys.executable, *arguments], capture_output=True, check=True), 5)

        return python("-m", "verification", option) / python("-c", "import scipy.linalg, scipy.special")


class Cuda:
    params, param_names, unit = ["W", "hard ellipse", "soft", "inflow"], ["workload"], "times one CPU thread"

    def setup(self, _: str) -> None:
        if found := hindrance():
            raise NotImplementedError(found.cause)

    def track_speedup(self, name: str) -> float:
        return baselines.speedup(Run(name, device="cuda", particles=2**18).rate, Run(name).rate)


class Dask:
    unit = "times the local time"

    def setup(self) -> None:
        try:
            from distributed import Client
        except ImportError as error:
            raise NotImplementedError("Dask is not installed") from error
        self.client = Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)

    def teardown(self) -> None:
        self.client.close()

    def track_overhead(self) -> float:
        def run(time: float, **where: object) -> float:
            return seconds(lambda: gpu.sample(WORKLOADS["hard ellipse"][0], time=time, device="cpu", **where), 1)  # type: ignore[arg-type]

        run(1, scheduler=self.client), run(1)  # load the kernels
        return run(15_000, scheduler=self.client) / run(15_000, threads=2)
