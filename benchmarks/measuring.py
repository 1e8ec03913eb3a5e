"""What the benchmarks share: measuring in a new interpreter, and printing a table."""

import json
import subprocess
import sys
from collections.abc import Iterable, Sequence
from typing import NamedTuple

# VmHWM starts afresh at exec, whereas ru_maxrss would carry over the parent's peak.
_PROGRAM = """
import json, time
{setup}
start = time.perf_counter()
{work}
seconds = time.perf_counter() - start
peak = next(line for line in open("/proc/self/status") if line.startswith("VmHWM"))
print(json.dumps([seconds, int(peak.split()[1]) / 1024]))
"""


class Measured(NamedTuple):
    seconds: float
    peak_mb: float  # of the whole interpreter, imports included


def measure(setup: str, work: str, repeats: int = 3, timeout: float = 600) -> Measured:
    """The best time of `work` after `setup`, both Python source, each time in a new process."""
    command = [sys.executable, "-P", "-c", _PROGRAM.format(setup=setup, work=work)]
    outputs = [subprocess.check_output(command, timeout=timeout) for _ in range(repeats)]
    return min(Measured(*json.loads(output.splitlines()[-1])) for output in outputs)


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A Markdown table, printed a row at a time as the rows are measured."""
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
