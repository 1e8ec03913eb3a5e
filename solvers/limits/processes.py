"""Finding, reading and killing a tree of processes: through /proc, or else through psutil."""

import ctypes
import os
import resource
import signal
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

import psutil

MB = 2**20
_PR_SET_CHILD_SUBREAPER, _PR_GET_CHILD_SUBREAPER = 36, 37
_PF_FORKNOEXEC = 0x40
_TICKS_PER_SECOND = os.sysconf("SC_CLK_TCK")
_prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None
_CAN_ADOPT = bool(_prctl and _prctl(_PR_GET_CHILD_SUBREAPER, ctypes.byref(ctypes.c_int())) == 0)
_LISTS_CHILDREN = os.path.exists(f"/proc/self/task/{os.getpid()}/children")


class Reading(NamedTuple):
    pid: int
    own_cpu: float
    waited_cpu: float  # of the ended descendants that it has waited for
    memory_mb: float  # resident; the highest so far, where the system keeps that
    forked: bool  # a plain fork, which has not called exec
    alive: bool


class Tree:
    """The process group leader `top` and its descendants, on any Unix.

    An orphan is recognised by its process group, or because it was seen before.
    """

    def __init__(self, top: int) -> None:
        self.top = top
        self._seen: set[psutil.Process] = set()

    def pids(self) -> list[int]:
        """The descendants. Parents come first, so that a child that ends is not counted twice."""
        self._seen.update(_descendants(self.top))
        for pid in psutil.pids():
            with suppress(OSError, psutil.Error):
                if pid != self.top and os.getpgid(pid) == self.top:
                    self._seen.add(psutil.Process(pid))
        self._seen = {process for process in self._seen if _is_alive(process)}
        return [p.pid for p in sorted(self._seen, key=lambda p: (p.create_time(), p.pid))]

    def readings(self, pids: Iterable[int]) -> Iterator[Reading]:
        own_command = psutil.Process().cmdline()
        for pid in pids:
            with suppress(psutil.Error):
                process = psutil.Process(pid)
                forked = process.cmdline() in (own_command, [])
                cpu = process.cpu_times()
                own, waited = cpu.user + cpu.system, cpu.children_user + cpu.children_system
                memory = process.memory_info().rss / MB
                yield Reading(pid, own, waited, memory, forked, _is_alive(process))

    def share_mb(self, reading: Reading) -> float:
        """The memory of a process, with each page divided among those that share it."""
        return reading.memory_mb

    def top_has_ended(self) -> bool:
        return not any(each.alive for each in self.readings([self.top]))

    def kill(self) -> tuple[float, int, resource.struct_rusage]:
        """Kill and reap all. Returns the descendants' CPU time, and `top`'s status and usage."""
        cpu = 0.0
        if self.top != os.getpid():
            _kill([self.top], signal.SIGSTOP)  # killed last, because it adopts the orphans
        while pids := self.pids():
            readings = list(self.readings(pids))
            cpu = max(cpu, total_cpu(readings))
            living = [each.pid for each in readings if each.alive]
            if not living and self.pids() == pids:
                break
            _kill(living)
            time.sleep(0.001)
        # Adopt the dead processes, so that their time is counted and no zombie remains.
        adopted_before = not pids or adopt_orphans()
        _kill([-self.top, self.top])
        _, status, usage = os.wait4(self.top, 0)
        for pid in pids:
            with suppress(ChildProcessError):
                os.waitpid(pid, os.WNOHANG)
        if not adopted_before:
            adopt_orphans(False)
        return cpu, status, usage


class AdoptingTree(Tree):
    """On Linux, where `top` adopts the orphans below it, so that none is missed."""

    def pids(self) -> list[int]:
        if not _LISTS_CHILDREN:
            return [process.pid for process in _descendants(self.top)]
        found = [self.top]
        for pid in found:
            with suppress(OSError):
                for thread in os.listdir(f"/proc/{pid}/task"):
                    found += map(int, _read(f"/proc/{pid}/task/{thread}/children").split())
        return list(dict.fromkeys(found[1:]))

    def readings(self, pids: Iterable[int]) -> Iterator[Reading]:
        for pid in pids:
            if fields := _read(f"/proc/{pid}/stat").rpartition(b")")[2].split():
                user, system, *waited = (int(ticks) / _TICKS_PER_SECOND for ticks in fields[11:15])
                memory = _megabytes(f"/proc/{pid}/status", b"VmHWM:")
                forked = bool(int(fields[6]) & _PF_FORKNOEXEC)
                alive = fields[0] not in b"ZX" or int(fields[17]) > 1  # other threads may run on
                yield Reading(pid, user + system, sum(waited), memory, forked, alive)

    def share_mb(self, reading: Reading) -> float:
        return _megabytes(f"/proc/{reading.pid}/smaps_rollup", b"Pss:")


def adopt_orphans(adopting: bool = True) -> bool:
    """Start or stop adopting orphaned descendants. Returns the previous setting."""
    before = ctypes.c_int()
    if _prctl and _CAN_ADOPT:
        _prctl(_PR_GET_CHILD_SUBREAPER, ctypes.byref(before))
        _prctl(_PR_SET_CHILD_SUBREAPER, adopting, 0, 0, 0)
    return bool(before)


def tree_below(top: int) -> Tree:
    return AdoptingTree(top) if _CAN_ADOPT else Tree(top)


def may_have_children() -> bool:
    if sys.platform == "linux":
        try:
            os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
        except ChildProcessError:
            return False
    return True


def total_cpu(readings: list[Reading]) -> float:
    return sum(each.own_cpu + each.waited_cpu for each in readings)


def _kill(pids: Iterable[int], number: int = signal.SIGKILL) -> None:
    """A negative number is a process group."""
    for pid in pids:
        with suppress(OSError):
            os.kill(pid, number)


def _descendants(pid: int) -> list[psutil.Process]:
    try:
        return psutil.Process(pid).children(recursive=True)
    except psutil.Error:
        return []


def _is_alive(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False


def _read(path: str) -> bytes:
    try:
        with open(path, "rb", buffering=0) as file:
            return file.readall()
    except OSError:  # the process has ended
        return b""


def _megabytes(path: str, key: bytes) -> float:
    words = _read(path).partition(b"\n" + key)[2].split(maxsplit=1)
    return int(words[0]) / 1024 if words else 0.0
