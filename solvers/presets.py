"""Solver programs whose command lines and output cardlab knows."""

import os
import subprocess
import zipfile
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from ..formula.errors import InputError
from ..formula.problem import Problem
from .command import CommandSolver
from .proof import ProofChecker
from .solver import Limits, Outcome, stopped

_DEBIAN_JARS = [Path("/usr/share/java", f"org.sat4j.{part}.jar") for part in ("pb", "core")]
_HEAP_SHARE = 0.8  # of the memory limit, not tuned; Java needs the rest for itself


class Minisat(CommandSolver):
    how_to_get = "apt-get install minisat, or set `path`"

    def __init__(self, folder: Path, path: str | None, options: Mapping[str, str]) -> None:
        switches = {"true": "-{}", "false": "-no-{}"}
        flags = [switches.get(value, "-{}={}").format(key, value) for key, value in options.items()]
        super().__init__([path or "minisat", *flags, "{cnf}", "{result}"], folder)

    def release(self) -> str:
        # MiniSat cannot tell its version, but Debian's package can.
        packaged = self.program().resolve() == Path("/usr/bin/minisat")
        query = ["dpkg-query", "--show", "--showformat=${source:Upstream-Version}", "minisat"]
        return f"MiniSat {_first_line(query) if packaged else ''}".strip()


class Cadical(CommandSolver):
    how_to_get = "apt-get install cadical, or set `path`"

    def __init__(
        self,
        folder: Path,
        path: str | None,
        options: Mapping[str, str],
        checker: ProofChecker | None,
    ) -> None:
        flags = [f"--{key}={value}" for key, value in options.items()]
        words = [path or "cadical", *flags, "-c", "{conflicts}", "{cnf}"]
        super().__init__([*words, "{proof}"] if checker else words, folder, checker)

    def release(self) -> str:
        return f"CaDiCaL {_first_line([str(self.program()), '--version'])}".strip()

    def run(self, problem: Problem, limits: Limits) -> Outcome:
        outcome = super().run(problem, limits)
        if "propagations" not in outcome.statistics:
            return outcome
        # It prints no line for these two while they are 0.
        return replace(outcome, statistics={"conflicts": 0, "restarts": 0, **outcome.statistics})


class Sat4j(CommandSolver):
    """The cutting-planes solver of Sat4j (Le Berre and Parrain 2010)."""

    how_to_get = "Sat4j needs Java; apt-get install sat4j default-jre-headless"
    adapts_to_memory_limit = True

    def __init__(self, folder: Path, path: str | None) -> None:
        self._jars = [folder.absolute() / os.path.expanduser(path)] if path else _DEBIAN_JARS
        # One thread collects garbage, and Java keeps no file of its own in /tmp.
        java = ["java", "-XX:+UseSerialGC", "-XX:-UsePerfData"]
        jars = ["-cp", os.pathsep.join(map(str, self._jars))]
        solver = ["org.sat4j.pb.LanceurPseudo2007", "CuttingPlanes", "{opb}"]
        super().__init__([*java, *jars, *solver], folder)
        self.name = "sat4j"

    def program(self) -> Path:
        for jar in self._jars:
            if not zipfile.is_zipfile(jar):
                raise InputError(
                    f"the solver Sat4j is missing (no jar at {jar}): apt-get install sat4j, "
                    "or set `path` to sat4j-pb.jar"
                )
        return super().program()

    def release(self) -> str:
        versions = (zipfile.Path(jar, "sat4j.version") for jar in self._jars)
        number = next((file.read_text().strip() for file in versions if file.exists()), "")
        return " ".join(filter(None, ["Sat4j", number, "CuttingPlanes"]))

    def arguments(self, values: dict[str, object], limits: Limits) -> list[str]:
        # By default Java sizes its heap by the machine and garbage alone exceeds the limit.
        heap = max(16, int(min(limits.memory_mb, 2**20) * _HEAP_SHARE))
        return [f"-Xmx{heap}m", *super().arguments(values, limits)]

    def run(self, problem: Problem, limits: Limits) -> Outcome:
        outcome = super().run(problem, limits)
        if outcome.status == "error" and "java.lang.OutOfMemoryError" in outcome.log:
            return stopped(outcome, "memory_mb")
        return outcome


def _first_line(command: list[str]) -> str:
    try:
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=30)
    except (OSError, subprocess.TimeoutExpired):
        return ""
    return done.stdout.decode(errors="replace").partition("\n")[0].strip()[:80]
