"""Problems and stand-in programs for the tests of solvers."""

import itertools
import sys
import time
from contextlib import suppress

import numpy as np
import psutil
from small_problems import formula_of

from cardlab.formula.problem import Problem
from cardlab.solvers.catalogue import make_solver
from cardlab.solvers.limits import lifeline, processes
from cardlab.solvers.solver import Limits

AMPLE = Limits(cpu_seconds=60, wall_seconds=300, memory_mb=2048)
ONE_MODEL = Problem(formula_of(3, [[1], [-2], [-1, 3]]))

# Each process that calls `sign()` leaves a file named by its id, once it is in position.
PRELUDE = """
import os, signal, sys, time
def sign(): open(os.path.join({folder!r}, f"{{os.getpid()}}.pid"), "w").close()
def say(text): os.write(1, text.encode() + b"\\n")
def spin(seconds=float("inf")):
    end = time.process_time() + seconds
    while time.process_time() < end: pass
def sleep(): time.sleep(600)
def child(work, escape=False):
    reader, writer = os.pipe()
    if not os.fork():
        if escape:
            os.setsid()
            if os.fork(): os._exit(0)
        sign()
        os.write(writer, b".")
        work()
        os._exit(0)
    os.read(reader, 1)
sign()
say("c started")
"""


def source(folder, body):
    return PRELUDE.format(folder=str(folder)) + body


def stand_in(folder, body, *words, **keys):
    """A solver that runs the Python source."""
    script = folder / "the solver's script.py"
    script.write_text(source(folder, body))
    return make_solver({"command": [sys.executable, "-SI", script, "{cnf}", *words], **keys})


def signed(folder):
    return [int(file.stem) for file in folder.glob("*.pid")]


def survivors(folder):
    found = []
    for pid in signed(folder):
        with suppress(psutil.NoSuchProcess):
            if psutil.Process(pid).status() != psutil.STATUS_ZOMBIE:
                found.append(pid)
    return found


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.01)
    return condition()


def without_linux(assign=setattr):
    """Take the paths that macOS takes."""
    assign(processes, "_CAN_ADOPT", False)
    assign(lifeline, "_KERNEL_DOES_IT", False)


def pigeonhole(holes, native=False):
    places = np.arange(1, holes * (holes + 1) + 1).reshape(holes + 1, holes)
    problem = Problem(formula_of(places.size, places.tolist()))
    for hole in places.T:
        if native:
            problem.at_most(hole, 1)
        else:
            problem.cnf.add_rows(list(itertools.combinations(-hole, 2)))
    return problem
