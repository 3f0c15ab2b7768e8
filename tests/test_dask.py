"""A real cluster on loopback, and a pool."""

import json
import os
import signal
import time
from concurrent.futures import CancelledError, ThreadPoolExecutor

import numpy as np
import pytest
from distributed import Client, LocalCluster

import bnpci
from bnpci._engine.runner import Runner
from bnpci.cli import main


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        yield client


def test_data_is_sent_once(client, chain, monkeypatch):
    sent, scatter = [], client.scatter
    monkeypatch.setattr(client, "scatter", lambda *a, **k: sent.append(a) or scatter(*a, **k))
    assert bnpci.discover(chain, executor=client).to_dict() == bnpci.discover(chain).to_dict()
    assert len(sent) == 1


def test_data_is_sent_again_if_a_worker_dies_meanwhile(client, chain, monkeypatch):
    def fail_once(*arguments, **options):
        monkeypatch.undo()
        raise ConnectionResetError

    monkeypatch.setattr(client, "scatter", fail_once)
    assert bnpci.pairwise(chain, executor=client).to_dict() == bnpci.pairwise(chain).to_dict()
    assert client.scatter is not fail_once


def test_the_command_takes_a_scheduler(client, chain, tmp_path, capsys):
    chain.to_csv(tmp_path / "t.csv", index=False)
    assert (
        main(
            ["pairwise", str(tmp_path / "t.csv"), "--json", "--scheduler", client.scheduler.address]
        )
        == 0
    )
    assert json.loads(capsys.readouterr().out) == bnpci.pairwise(chain).to_dict()


@pytest.mark.parametrize("victims", [1, 2])
def test_killing_workers_mid_run_changes_nothing(client, monkeypatch, victims):
    data = np.random.default_rng(0).normal(size=(5000, 50))
    client.wait_for_workers(2)
    pids = list(client.run(os.getpid).values())[:victims]
    futures, submit = [], client.submit

    def submit_and_kill(*arguments, **options):
        futures.append(submit(*arguments, **options))
        if len(futures) == 6:
            futures[0].result()
            assert not all(future.done() for future in futures)
            while pids:
                os.kill(pids.pop(), signal.SIGKILL)
        return futures[-1]

    monkeypatch.setattr(client, "submit", submit_and_kill)
    assert bnpci.pairwise(data, 0, executor=client).to_dict() == bnpci.pairwise(data, 0).to_dict()
    assert not pids


def test_any_client_and_a_cluster_that_grows_from_nothing(chain):
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None}
    own_kind = type("SiteClient", (Client,), {})
    with (
        LocalCluster(n_workers=0, threads_per_worker=1, processes=False, **options) as cluster,
        own_kind(cluster, set_as_default=False, timeout=5) as client,
    ):
        cluster.adapt(minimum=0, maximum=1, interval="200ms")
        assert bnpci.pairwise(chain, executor=client).to_dict() == bnpci.pairwise(chain).to_dict()


def test_a_pools_running_task_stops_when_the_caller_does(monkeypatch):
    def interrupt_once_running(_):
        if futures and futures[0].running():
            time.sleep(0.2)  # for it to see its lease
            raise KeyboardInterrupt

    futures = []
    monkeypatch.setattr(Runner, "check_time", interrupt_once_running)
    with ThreadPoolExecutor(1) as pool:
        submit = pool.submit
        monkeypatch.setattr(pool, "submit", lambda *a: futures.append(submit(*a)) or futures[-1])
        with pytest.raises(KeyboardInterrupt):
            bnpci.pairwise(np.random.default_rng(0).random((40_000, 120)), 0, executor=pool)
    assert isinstance(futures[0].exception(), CancelledError)
