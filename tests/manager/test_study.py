import csv
import json
import os
import random
import signal
import subprocess
import sys
import threading
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor
from dataclasses import replace
from datetime import timedelta
from functools import partial

import pytest
from distributed import LocalCluster
from support.builders import DAY, ROOT, booking, tiny_settings
from support.servers import free_port

from vspa_app.cli.main import main
from vspa_app.cli.workers import local_workers
from vspa_core import read_bookings, read_settings, solve
from vspa_core.model.booking import WINDOW_FIELDS
from vspa_core.model.settings import VehicleType
from vspa_core.planning import study as studying
from vspa_core.planning.study import StudyDay, study
from vspa_core.store.study_runs import StudyRuns

SAMPLE, SETTINGS = ROOT / "sample_data/paper_20.csv", ROOT / "sample_data/paper.toml"
FLAGS = ["--settings", str(SETTINGS), "--alphas", "0.9,0.5"]


def private_day(number, cars, **settings):
    """Each of `cars` bookings takes a car: 9 fixed, and 10 km."""
    bookings = [booking(f"b{n}", 5, 0, private=True) for n in range(cars)]
    return StudyDay(f"day {number}", DAY + timedelta(number), bookings, tiny_settings(**settings))


def studied(days, alphas=(0.8,), **options):
    with ThreadPoolExecutor(1) as executor:
        return study(days, alphas, executor, StudyRuns(), time_limit_s=5, **options)


@pytest.fixture
def two_days(tmp_path):
    """The sample, and in the same file its first ten rows a week later."""
    with SAMPLE.open() as file:
        rows = list(csv.DictReader(file))
    dates = [str(DAY), str(DAY + timedelta(7))]
    rows = [
        row | {key: f"{date} {row[key]}" for key in WINDOW_FIELDS} | {"id": row["id"] + date}
        for date, count in zip(dates, (20, 10), strict=True)
        for row in rows[:count]
    ]
    with (path := tmp_path / "days.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)
    return path, dates


def test_the_period_is_summed_and_one_day_in_twenty_may_go_uncovered():
    cars = [1] * 17 + [2, 3, 7]
    (level,) = studied([private_day(n, count) for n, count in enumerate(cars)]).levels
    assert level.cost == pytest.approx(19 * sum(cars))
    assert (level.least_day_cost, level.most_day_cost) == pytest.approx((19, 7 * 19))
    assert (level.least_vehicles, level.covering_vehicles, level.most_vehicles) == (1, 3, 7)


def test_a_day_that_is_short_of_vehicles_is_counted():
    fleet = (VehicleType(count=2),)
    result = studied([private_day(0, 2, fleet=fleet), private_day(1, 3, fleet=fleet)])
    assert result.levels[0].short_days == 1


def test_a_day_that_fails_at_one_level_is_in_no_total_and_is_tried_again(monkeypatch):
    def fragile(bookings, settings, **options):
        if len(bookings) == 2 and settings.service.alpha == 1:
            raise MemoryError
        return solve(bookings, settings, **options)

    days = [private_day(n, n) for n in (1, 2, 3)]
    with monkeypatch.context() as patch:
        patch.setattr(studying, "solve", fragile)
        result = studied(days, (0.5, 1))
    assert [(f.source, "MemoryError" in f.reason) for f in result.failures] == [("day 2", True)]
    assert [level.cost for level in result.levels] == pytest.approx([4 * 19] * 2)
    again = studied(days, (0.5, 1))
    assert (again.resumed, again.failures, len(again.days)) == (5, (), 3)


def test_a_level_takes_the_cheaper_plan_of_a_stricter_one(monkeypatch):
    def unlucky(bookings, settings, **options):
        alone = settings.service.alpha < 1
        plan = solve([replace(b, private=alone) for b in bookings], settings, **options)
        return replace(plan, lower_bound=15 if alone else None)

    monkeypatch.setattr(studying, "solve", unlucky)
    (day,) = studied([private_day(0, 2)], (0.5, 1)).days
    assert [(r.point.alpha, r.point.cost, r.point.lower_bound) for r in day] == [
        (0.5, 19, 15),
        (1, 19, 15),
    ]


def test_a_stopped_study_resumes_and_a_changed_or_damaged_run_is_done_again(home):
    days, cancel = [private_day(n, n) for n in (1, 2, 3)], threading.Event()
    stopped = studied(days, cancel=cancel, on_progress=lambda s: s.done == 2 and cancel.set())
    assert (stopped.done, stopped.total) == (2, 3)
    assert studied(days).resumed == 2
    assert studied([private_day(1, 1, beta=2), *days[1:]]).resumed == 2
    for path in (home / "study-runs").iterdir():
        path.write_bytes(path.read_bytes()[:20])
    assert studied(days).resumed == 0


def test_a_worker_that_dies_loses_only_its_own_run():
    with local_workers(1) as executor:
        dying, living = executor.submit(os._exit, 1), executor.submit(abs, -3)
        assert isinstance(dying.exception(), BrokenExecutor)
        assert living.result() == 3


def test_the_command_splits_a_file_into_days_and_reports_one_that_is_missing(two_days, capsys):
    path, dates = two_days
    assert main(["study", str(path), "missing.csv", *FLAGS, "--json"]) == 1
    out, err = capsys.readouterr()
    document = json.loads(out)
    assert [(run["file"], run["date"], run["alpha"]) for run in document["runs"]] == [
        (str(path), date, alpha) for date in dates for alpha in (0.5, 0.9)
    ]
    settings = read_settings(SETTINGS).with_service(alpha=0.5)
    plan = solve(read_bookings(SAMPLE, settings).bookings, settings)
    first = document["runs"][0]
    assert (first["cost"], first["lower_bound"]) == pytest.approx((plan.cost,) * 2, rel=2e-4)
    assert [failure["file"] for failure in document["failures"]] == ["missing.csv"]
    assert "4 of 4 runs" in err
    assert main(["study", str(path), *FLAGS]) == 0
    out, err = capsys.readouterr()
    assert "Resuming: 4 runs" in err
    assert f"{document['levels'][0]['cost']:,.0f} CNY" in out


def test_a_study_does_not_warn_that_its_days_are_past(tmp_path, capsys):
    (path := tmp_path / "old.csv").write_text("x,y,passengers,arrive_by\n5,5,1,2020-01-15 09:00\n")
    assert main(["study", str(path), *FLAGS]) == 0
    assert "in the past" not in capsys.readouterr().err


def test_an_interrupted_command_leaves_no_worker_and_keeps_its_runs(home, tmp_path):
    draw, unprovable = random.Random(0), tmp_path / "unprovable.csv"
    rows = (f"{n},{20 * draw.random():.3f},{20 * draw.random():.3f},1,9:00" for n in range(2_000))
    unprovable.write_text("\n".join(["id,x,y,passengers,arrive_by", *rows]))
    command = [sys.executable, "-m", "vspa_app", "study", SAMPLE, unprovable]
    command += ["--settings", SETTINGS, "--alphas", "0.3", "--time-limit", "600"]
    # A shell's background jobs ignore Ctrl-C, and pass that on.
    hear_it = partial(signal.signal, signal.SIGINT, signal.SIG_DFL) if os.name == "posix" else None
    with subprocess.Popen(
        command, cwd=ROOT, stderr=subprocess.PIPE, text=True, preexec_fn=hear_it
    ) as process:
        assert any(line.startswith("1 of 2") for line in process.stderr)
        process.send_signal(signal.SIGINT)
        # The pipe ends only once the worker, which shares it, has gone too.
        assert "resumes the study" in process.communicate(timeout=120)[1]
    assert (process.returncode, len([*(home / "study-runs").iterdir()])) == (130, 1)


def test_a_dask_cluster_gives_the_same_answer(two_days, capsys):
    command = ["study", str(two_days[0]), *FLAGS, "--json", "--fresh"]
    options = {"n_workers": 1, "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(host="127.0.0.1", **options) as cluster:
        assert main([*command, "--scheduler", cluster.scheduler_address]) == 0
        assert cluster.scheduler.n_tasks == 4
    there = json.loads(capsys.readouterr().out)
    main(command)
    here = json.loads(capsys.readouterr().out)
    far, near = ({(r["date"], r["alpha"]): r["cost"] for r in d["runs"]} for d in (there, here))
    assert far == pytest.approx(near, rel=2e-4)


def test_no_day_and_no_scheduler_are_errors(capsys, monkeypatch):
    monkeypatch.setattr("vspa_app.cli.workers._CONNECT_S", 0.2)
    assert main(["study", "missing.csv", *FLAGS]) == 2
    assert "missing.csv cannot be read" in capsys.readouterr().err
    assert main(["study", str(SAMPLE), *FLAGS, "--scheduler", f"127.0.0.1:{free_port()}"]) == 2
    assert "cannot be reached" in capsys.readouterr().err
