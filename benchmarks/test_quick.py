"""A quick local view of asv's workloads: pytest benchmarks"""

import pytest

from .workloads import STAGES, WORKLOADS, Run, stage


@pytest.mark.parametrize("name", WORKLOADS)
def test_workload(benchmark, name):
    run = Run(name)
    benchmark.pedantic(run, rounds=3)
    assert run.device.fetch().tallies.any()


@pytest.mark.parametrize("name", STAGES)
def test_stage(benchmark, name):
    benchmark.pedantic(stage(name), rounds=5)
    assert benchmark.stats.stats.rounds == 5
