"""Misbehaving programs and functions. The limits that a test is not about are ample."""

import errno
import os
import signal
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from stand_ins import (
    AMPLE,
    ONE_MODEL,
    eventually,
    pigeonhole,
    signed,
    source,
    stand_in,
    survivors,
    without_linux,
)

from cardlab.formula.errors import InputError
from cardlab.solvers.catalogue import make_solver
from cardlab.solvers.limits.limited import call_limited
from cardlab.solvers.limits.machine import cpu_quotas
from cardlab.solvers.limits.meter import Meter

pytestmark = pytest.mark.usefixtures("scratch")
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's subreaper")

LITTLE_CPU = replace(AMPLE, cpu_seconds=0.25)
LITTLE_MEMORY = replace(AMPLE, memory_mb=80)
HOLD = "def hold(): data = b'x' * (30 << 20); sleep()\n"

# The source, the limits, and the limit that it must reach.
UNRULY = {
    "ignores SIGTERM": (
        "signal.signal(signal.SIGTERM, signal.SIG_IGN); spin()",
        LITTLE_CPU,
        "cpu_seconds",
    ),
    "answers and spins": ("say('s UNSATISFIABLE'); spin()", LITTLE_CPU, "cpu_seconds"),
    "lets a child spin": ("child(spin); sleep()", LITTLE_CPU, "cpu_seconds"),
    "has many short children": (
        "while True: child(lambda: spin(0.02)); os.wait()",
        LITTLE_CPU,
        "cpu_seconds",
    ),
    "sleeps": ("sleep()", replace(AMPLE, wall_seconds=1), "wall_seconds"),
    "allocates": (
        "held = []\nfor _ in range(1000): held.append(b'x' * (1 << 20))\nsleep()",
        LITTLE_MEMORY,
        "memory_mb",
    ),
    "spreads memory over children": (
        HOLD + "for _ in range(5): child(hold)\nsleep()",
        LITTLE_MEMORY,
        "memory_mb",
    ),
}


@pytest.fixture(params=["this system", "fallback"])
def system(request, monkeypatch):
    if request.param == "fallback":
        without_linux(monkeypatch.setattr)


def as_program(folder, body, limits):
    return stand_in(folder, body).run(ONE_MODEL, limits)


def as_function(folder, body, limits):
    return call_limited(lambda: exec(source(folder, body), {}), limits)


either_way = pytest.mark.parametrize("run", [as_program, as_function])


@either_way
@pytest.mark.parametrize("name", UNRULY)
def test_a_limit_ends_the_whole_tree(tmp_path, system, run, name):
    body, limits, limit = UNRULY[name]
    ended = run(tmp_path, body, limits)
    assert ended.usage.reached == limit
    used = getattr(ended.usage, "peak_memory_mb" if limit == "memory_mb" else limit)
    assert used > getattr(limits, limit)
    if run is as_program:
        assert ended.status == ("memout" if limit == "memory_mb" else "timeout")
    # On a loaded machine the wall limit may come before the first line.
    assert "c started" in ended.log or limit == "wall_seconds"
    assert not survivors(tmp_path)


@either_way
def test_a_child_that_is_left_behind_is_ended(tmp_path, system, run):
    ended = run(tmp_path, "child(sleep); say('s UNSATISFIABLE')", AMPLE)
    assert ended.usage.reached is None and "s UNSAT" in ended.log
    assert run is as_function or ended.status == "unsat"
    assert len(signed(tmp_path)) == 2 and not survivors(tmp_path)


@linux_only
@either_way
def test_a_daemon_is_counted_and_ended(tmp_path, run):
    ended = run(tmp_path, "child(spin, escape=True); sleep()", LITTLE_CPU)
    assert ended.usage.reached == "cpu_seconds"
    assert not survivors(tmp_path)


@linux_only
@either_way
def test_killed_processes_are_reaped_and_their_time_reaches_the_caller(tmp_path, run):
    before = sum(os.times()[2:4])
    run(tmp_path, "child(spin); sleep()", LITTLE_CPU)
    assert sum(os.times()[2:4]) - before > 0.2
    assert not any(Path(f"/proc/{pid}").exists() for pid in signed(tmp_path))


@linux_only
@either_way
def test_the_cpu_time_of_waited_and_abandoned_children_adds_up(tmp_path, run):
    body = """
child(lambda: spin(0.1)); os.wait()
done, tell = os.pipe()
child(lambda: (spin(0.1), os.write(tell, b"."), sleep()), escape=True)
spin(0.1); os.read(done, 1)
"""
    assert run(tmp_path, body, AMPLE).usage.cpu_seconds >= 0.28


@either_way
def test_a_crash_is_an_error_with_its_log(tmp_path, system, run):
    body = "child(sleep); say('s UNSATISFIABLE'); os.write(2, b'oops'); os.abort()"
    if run is as_function:
        body = "import faulthandler; faulthandler.disable(); " + body
    ended = run(tmp_path, body, AMPLE)
    assert run is as_function or ended.status == "error"
    assert "killed by signal 6" in (ended.error if run is as_function else ended.detail)
    assert "oops" in ended.log
    assert eventually(lambda: not survivors(tmp_path))


def test_gigabytes_of_output_leave_a_short_log_and_the_answer(tmp_path):
    body = """
block = (b"c " + b"." * 1021 + b"\\n") * 1024
for _ in range(2048): sys.stdout.buffer.write(block)
print("s SATISFIABLE\\nv 1 -2 3 0")
"""
    outcome = as_program(tmp_path, body, AMPLE)
    assert outcome.status == "sat" and outcome.model.tolist() == [False, True, False, True]
    assert outcome.log.startswith("c started") and outcome.log.endswith("3 0\n")
    assert len(outcome.log) < 40_000 and "bytes left out" in outcome.log


@either_way
def test_endless_output_does_not_hold_off_the_limit(tmp_path, run):
    ended = run(tmp_path, "while True: os.write(1, b'v' * 4096)", LITTLE_CPU)
    assert ended.usage.reached == "cpu_seconds" and len(ended.log) < 40_000


def test_a_solvers_own_temporary_files_are_removed(tmp_path):
    body = "open(os.environ['TMPDIR'] + '/litter', 'w'); sys.exit(20)"
    assert as_program(tmp_path, body, AMPLE).status == "unsat"


@either_way
def test_other_children_of_the_caller_are_left_alone(tmp_path, system, run):
    with subprocess.Popen(["/bin/sh", "-c", "read line; exit 7"], stdin=subprocess.PIPE) as other:
        run(tmp_path, "child(sleep)", AMPLE)
    assert other.returncode == 7


@either_way
def test_peak_memory_is_what_the_run_added(tmp_path, run):
    _callers_own = np.ones(100 << 20, np.int8)
    peak = run(tmp_path, "data = b'x' * (50 << 20); del data; time.sleep(0.2)", AMPLE)
    assert 45 < peak.usage.peak_memory_mb < 75


def test_preparing_and_handing_back_are_not_measured():
    def spin():
        end = time.process_time() + 0.3
        while time.process_time() < end:
            pass

    class SlowToSend:
        def __reduce__(self):
            spin()
            return str, ("sent",)

    finished = call_limited(SlowToSend, LITTLE_CPU, prepare=spin)
    assert finished.value == "sent" and finished.usage.reached is None


def test_a_large_value_comes_back_whole():
    value = call_limited(lambda: np.arange(3_000_000), AMPLE).value
    assert np.array_equal(value, np.arange(3_000_000))


def test_limited_calls_nest():
    assert call_limited(lambda: call_limited(lambda: 7, AMPLE).value, AMPLE).value == 7


def raising(error):
    def function():
        raise error

    return function


def test_failures_of_a_function():
    assert call_limited(raising(InputError("bad k")), AMPLE).error == "bad k"
    bug = call_limited(raising(KeyError("k")), AMPLE)
    assert bug.error == "KeyError: 'k'" and "Traceback" in bug.log
    assert call_limited(raising(MemoryError()), AMPLE).usage.reached == "memory_mb"
    assert call_limited(lambda: os._exit(3), AMPLE).error == "ended with exit code 3"
    assert "pickle" in call_limited(lambda: lambda: 0, AMPLE).error.lower()
    assert call_limited(int, AMPLE, prepare=raising(InputError("early"))).error == "early"
    with pytest.raises(OSError, match="full"):
        call_limited(raising(OSError(errno.ENOSPC, "full")), AMPLE)


def test_a_pysat_solver_is_stopped_in_its_search():
    outcome = make_solver("minisat22").run(pigeonhole(13), LITTLE_CPU)
    assert (outcome.status, outcome.usage.reached) == ("timeout", "cpu_seconds")


CALLER = """
import pathlib, sys
from stand_ins import *
from cardlab.solvers.limits.limited import call_limited
folder, kind, system = pathlib.Path(sys.argv[1]), *sys.argv[2:]
if system == "fallback":
    without_linux()
body = "signal.signal(signal.SIGTERM, signal.SIG_IGN); child(sleep, %s); sleep()"
body %= kind == "program with a daemon"
if kind != "function":
    stand_in(folder, body).run(ONE_MODEL, AMPLE)
else:
    call_limited(lambda: exec(source(folder, body), {}), AMPLE)
"""


@pytest.mark.parametrize(
    ("kind", "number", "system"),
    [
        *(
            (kind, *way)
            for kind in ("program", "function")
            for way in [
                (signal.SIGINT, "own"),
                (signal.SIGKILL, "own"),
                (signal.SIGKILL, "fallback"),
            ]
        ),
        pytest.param("program with a daemon", signal.SIGKILL, "own", marks=linux_only),
    ],
)
def test_nothing_outlives_a_stopped_caller(tmp_path, scratch, kind, number, system):
    command = [sys.executable, "-c", CALLER, tmp_path, kind, system]
    tests = Path(__file__).parents[2]
    quiet = subprocess.DEVNULL
    with subprocess.Popen(command, cwd=tests, stderr=quiet, start_new_session=True) as caller:
        running = eventually(lambda: len(survivors(tmp_path)) == 2)
        os.killpg(caller.pid, number)  # as a terminal or a scheduler does
    assert running and caller.returncode == -number
    assert eventually(lambda: not survivors(tmp_path) and not list(scratch.iterdir()))


@linux_only
def test_a_program_dies_with_its_supervisor(tmp_path):
    body = """
import fcntl
def tied(fd):
    try: return fcntl.fcntl(fd, fcntl.F_GETFL) & os.O_ASYNC
    except OSError: return False
while not any(map(tied, range(256))): time.sleep(0.01)
os.kill(os.getppid(), signal.SIGKILL); sleep()
"""
    with pytest.raises(OSError, match="supervisor was killed"):
        as_program(tmp_path, body, AMPLE)
    assert eventually(lambda: not survivors(tmp_path))


def test_cpu_quotas_of_both_cgroup_versions(tmp_path):
    files = {
        "a/cpu.max": "150000 100000",
        "a/b/cpu.max": "max 100000",
        "cpu/c/cpu.cfs_quota_us": "400000",
        "cpu/c/cpu.cfs_period_us": "100000",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert list(cpu_quotas("0::/a/b\n3:cpu,cpuacct:/c\n2:memory:/a", tmp_path)) == [1.5, 4]


def test_a_sleeping_run_is_seldom_read(monkeypatch):
    readings, check = [], Meter.check
    monkeypatch.setattr(Meter, "check", lambda *given: readings.append(1) or check(*given))
    slept = call_limited(lambda: time.sleep(600), replace(AMPLE, wall_seconds=1))
    assert slept.usage.reached == "wall_seconds" and len(readings) < 20  # a busy one: 50
