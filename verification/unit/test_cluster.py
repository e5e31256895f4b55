import os
import signal
import socket

import numpy as np
import pytest

import gpu
from gpu._cluster import Cluster
from reference import Circle, Hard, InputError, Problem

distributed = pytest.importorskip("distributed")
PROBLEM, SETTINGS = (
    Problem(Circle(1), Hard()),
    {"box": 4, "particles": 500, "cells": 8, "time": 200, "device": "cpu", "seed": 3},
)


@pytest.fixture(scope="module")
def client():
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
        "silence_logs": 60,
    }
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        yield client


def same(a, b):
    return repr(a) == repr(b) and np.array_equal(a._cells, b._cells)


def test_an_address_with_a_checkpoint_gives_the_local_bits(client, tmp_path):
    options = {"scheduler": client.scheduler.address, "checkpoint": tmp_path / "run"}
    gpu.sample(PROBLEM, **SETTINGS | {"time": 50}, **options)
    assert same(gpu.sample(PROBLEM, **SETTINGS, **options), gpu.sample(PROBLEM, **SETTINGS))


def test_a_worker_killed_midway_changes_nothing(client, monkeypatch):
    victims, submit, calls = list(client.run(os.getpid).values())[:1], client.submit, []

    def submit_then_kill(*arguments, **options):
        calls.append(submit(*arguments, **options))
        if len(calls) == 9:  # both shards of a stretch are under way
            os.kill(victims.pop(), signal.SIGKILL)
        return calls[-1]

    monkeypatch.setattr(client, "submit", submit_then_kill)
    monkeypatch.setattr(Cluster, "seconds", 0.2)
    assert same(gpu.sample(PROBLEM, scheduler=client, **SETTINGS), gpu.sample(PROBLEM, **SETTINGS)) and not victims


def test_an_unreachable_scheduler_is_a_clear_error(monkeypatch):
    monkeypatch.setattr("gpu._cluster.CONNECT_SECONDS", 1)
    with socket.socket() as ours:  # a port that we hold, and on which nothing listens
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="cannot be reached"):
            gpu.sample(PROBLEM, scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}")
