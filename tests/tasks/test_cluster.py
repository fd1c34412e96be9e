"""A real Dask scheduler and workers: processes on loopback, in a folder with none of the inputs."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path

import pytest

import trunkline
from limit_plans import fibre
from problems import ROOT, ten_nodes, town
from scenario_runs import (
    FILES,
    HEADER,
    MAP_HEADER,
    MAP_ROW,
    batch,
    saved_plan,
    summary,
    untimed,
    write_shapefiles,
    write_table,
)
from trunkline.generate import street_town
from trunkline.tasks.runners.cluster import runner_for

dask = pytest.importorskip("dask")
distributed = pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
PATIENCE = 300  # seconds; enough for workers that have to compile the kernels


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes = folder, []

    def start(self, *arguments):
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
        with (self.folder / "log").open("a") as log:
            options = {"stdout": log, "stderr": log, "start_new_session": True}
            self.processes.append(subprocess.Popen(command, cwd=self.folder, **options))
        return self.processes[-1]

    def start_worker(self, name):
        options = ["--name", name, "--no-nanny", "--nthreads", "1", "--local-directory", "."]
        return self.start("worker", self.address, *options)

    def read_address(self):
        with suppress(OSError, ValueError):
            return json.loads((self.folder / "scheduler.json").read_text())["address"]

    def address_of(self, name):
        workers = self.client.run(lambda dask_worker: dask_worker.name)
        return next(address for address in workers if workers[address] == name)

    def stop(self, process):
        if process.returncode is None:
            os.killpg(process.pid, signal.SIGKILL)
            process.wait()


@pytest.fixture
def cluster(tmp_path_factory, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    made = Cluster(tmp_path_factory.mktemp("cluster"))
    made.scheduler = made.start("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
    # A client waits for workers for ever, but not for a scheduler, so no test can hang.
    watchdog = threading.Timer(2 * PATIENCE, made.scheduler.kill)
    watchdog.start()
    try:
        made.address = wait_for(made.read_address)
        with distributed.Client(made.address, set_as_default=False) as made.client:
            yield made
    finally:
        watchdog.cancel()
        for process in made.processes:
            made.stop(process)


def write_towns(count):
    rows = []
    for seed in range(count):
        streets = street_town(150, 40, seed)
        links = zip(streets.tail, streets.head, streets.length, strict=True)
        lines = ["from,to,cost", *(",".join(map(str, link)) for link in links)]
        Path(f"links{seed}.csv").write_text("\n".join(lines))
        Path(f"sites{seed}.csv").write_text("\n".join(["node", *map(str, streets.sites)]))
        rows.append(f"town{seed},links{seed}.csv,sites{seed}.csv,{streets.source},6,plan.csv")
    write_table(*rows, "faulty,links0.csv,demands.csv,0,6", header=f"{HEADER},output")
    return [f"town{seed}" for seed in range(count)]


def kill_at_work(cluster, worker, address):
    """Frozen first, so that it is certain to die holding a task."""

    def frozen_at_work():
        worker.send_signal(signal.SIGSTOP)
        time.sleep(0.1)
        if cluster.client.processing()[address]:
            return True
        worker.send_signal(signal.SIGCONT)
        return False

    wait_for(frozen_at_work)
    cluster.stop(worker)


def test_two_workers_give_the_results_of_one_process_though_one_is_killed(cluster):
    victim, _ = cluster.start_worker("victim"), cluster.start_worker("survivor")
    names, ratios = write_towns(10), [2, 3, 5, 8, 13, 21]
    assert batch(out="here").exit_code == 2
    cluster.client.wait_for_workers(2, timeout=PATIENCE)

    # Stopping short of the optimum makes each plan depend on its start.
    sweep = partial(trunkline.sweep, town(), ratios, gap=0.1)
    here, there = sweep(threads=2), sweep(scheduler=cluster.address)
    assert [untimed(plan.to_dict()) for plan in there] == [untimed(plan.to_dict()) for plan in here]
    sweep = partial(trunkline.sweep, town(150, 30), coverages=[0.3, 0.6, 0.8, 1], gap=0.1)
    here, there = sweep(threads=2), sweep(scheduler=cluster.address)
    assert [untimed(plan.to_dict()) for plan in there] == [untimed(plan.to_dict()) for plan in here]

    with ThreadPoolExecutor(1) as pool:
        killing = pool.submit(kill_at_work, cluster, victim, cluster.address_of("victim"))
        assert batch("--scheduler", cluster.address).exit_code == 2
        killing.result()
    assert len(cluster.client.nthreads()) == 1
    assert summary("run") == len(names) * ["solved"] + ["failed"]
    for column in "name", "status", "cost", "lower_bound", "message":
        assert summary(column) == summary(column, "here")
    for name in names:
        assert saved_plan(name) == saved_plan(name, "here")
        assert (
            Path("out", name, "plan.csv").read_text() == Path("here", name, "plan.csv").read_text()
        )

    batch("--scheduler", cluster.address, out="here")
    assert summary("run", "here") == len(names) * ["unchanged"] + ["failed"]

    write_shapefiles()
    write_table(MAP_ROW, header=MAP_HEADER)
    assert (batch("--scheduler", cluster.address).exit_code, batch(out="here").exit_code) == (0, 0)
    assert saved_plan("map") == saved_plan("map", "here")

    shutil.copytree(ROOT / "examples" / "choices", ".", dirs_exist_ok=True)
    shutil.copy(ROOT / "examples" / "catalogues" / "fibre.csv", ".")
    write_table(
        "plants,links.csv,demands.csv,,,fibre.csv,dig.csv,50,revenue,sources.csv,",
        "cabinets,links.csv,demands.csv,exchange,8,,,,,,facilities.csv",
        header=f"{HEADER},catalogue,dig_prices,dig_price,revenue_column,sources,facilities",
    )
    assert (batch("--scheduler", cluster.address).exit_code, batch(out="here").exit_code) == (0, 0)
    for name in "plants", "cabinets":
        assert saved_plan(name) == saved_plan(name, "here")
        assert saved_plan(name)["format"] == 2


@pytest.mark.filterwarnings("ignore:.*no workers")
def test_faults_and_ctrl_c_cost_only_the_tasks_that_they_hit(cluster, monkeypatch):
    def replace_two_dead_workers():
        for name in "first", "second":
            if cluster.start_worker(name).wait() != 1:
                return  # the test has ended it
        cluster.start_worker("third")

    cluster.client.run_on_scheduler(
        lambda dask_scheduler: setattr(dask_scheduler, "allowed_failures", 0)
    )
    threading.Thread(target=replace_two_dead_workers).start()
    results = {}
    with runner_for(cluster.address) as runner:
        tasks = {
            "deadly": partial(os._exit, 1),
            "sound": partial(abs, -3),
            "bad": partial(int, "x"),
        }
        runner.run(tasks.items(), results.__setitem__)
        assert "Every worker that tried this died" in str(results.pop("deadly"))
        assert isinstance(results.pop("bad"), ValueError)
        assert results == {"sound": 3}

        def interrupted_once_two_have_finished():
            yield from [("first", partial(abs, -1)), ("second", partial(abs, -2))]
            wait_for(
                lambda: [f.status for f in runner._client.futures.values()] == 2 * ["finished"]
            )
            os.kill(os.getpid(), signal.SIGINT)

        monkeypatch.setattr("trunkline.tasks.runners.cluster._TASKS_PER_THREAD", 3)
        with pytest.raises(KeyboardInterrupt):
            runner.run(interrupted_once_two_have_finished(), results.__setitem__)
        assert results == {"sound": 3, "first": 1, "second": 2}

    monkeypatch.setattr(trunkline, "__version__", "99")
    with pytest.raises(trunkline.InputError, match=r"At the ratio 4: .*, not 99"):
        trunkline.sweep(ten_nodes(), [4], scheduler=cluster.address)


def test_a_batch_waits_for_workers_and_ends_if_the_scheduler_is_lost(cluster):
    def kill_once_it_has_a_task():
        wait_for(
            lambda: cluster.client.run_on_scheduler(
                lambda dask_scheduler: len(dask_scheduler.tasks)
            )
        )
        cluster.client.close()
        cluster.stop(cluster.scheduler)

    write_table(f"a,{FILES},4")
    with ThreadPoolExecutor(1) as pool:
        killing = pool.submit(kill_once_it_has_a_task)
        result = batch("--scheduler", cluster.address)
        killing.result()
    assert (result.exit_code, summary("run")) == (2, ["not run"])
    assert "has no workers" in result.stderr
    assert "was lost" in result.stderr


def test_an_address_where_nothing_listens_is_bad_input():
    with socket.socket() as unused, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(trunkline.InputError, match="No Dask scheduler answers"):
            trunkline.sweep(ten_nodes(), [4], scheduler=f"127.0.0.1:{unused.getsockname()[1]}")


def test_without_dask_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(trunkline.InputError, match=r'pip install "\.\[dask\]"'):
        trunkline.sweep(ten_nodes(), [4], scheduler="unused")


def test_two_tiers_travel_to_a_worker_and_so_does_the_lack_of_a_plan(cluster):
    cluster.start_worker("only")
    cluster.client.wait_for_workers(1, timeout=PATIENCE)
    sweep = partial(trunkline.sweep, method="exact", scheduler=cluster.address)
    with pytest.warns(trunkline.InputWarning, match="At the coverage 1: No plan .* 'a'"):
        some, whole = sweep(fibre(reach=45), coverages=[0.8, 1])
    assert ([site.node for site in some.sites], whole) == (["c", "e"], None)
    with pytest.raises(trunkline.NoPlanError) as caught:
        sweep(fibre(reach=45), coverages=[1])
    assert (caught.value.proved, caught.value.sites) == (True, ("a",))
