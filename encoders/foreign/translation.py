"""Running a program that turns OPB into DIMACS CNF, and checking what it wrote.

The program has no limits of its own. An experiment limits the process that calls it.
"""

import os
import re
import resource
import select
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from io import FileIO
from itertools import islice
from pathlib import Path

import numpy as np

from ...formula.cnf import Formula
from ...formula.errors import InputError
from ...formula.formats.files import read_problem, write_problem
from ...formula.formats.opb.labels import untagged
from ...formula.problem import Problem
from ...programs.excerpt import Excerpt, complaint, ending, with_complaint
from ...programs.template import CommandTemplate

OPB_DIALECTS = ("opb", "opb-old")
_NORMAL_EXITS = (0, 10, 20)  # programs that also solve end with 10 or 20
_POLL_SECONDS = 0.1  # no delay as a rule, since the pipe closes when the program ends
_REFUTED = re.compile(r"^(\x1b\[[0-9;]*m)*s UNSATISFIABLE", re.MULTILINE)  # perhaps in colour


def translated(problem: Problem, template: CommandTemplate, same_variables: bool) -> Formula:
    """The program's formula for the clauses and constraints. Raises InputError if it fails."""
    (dialect,) = template.placeholders.intersection(OPB_DIALECTS)
    with tempfile.TemporaryDirectory(prefix="cardlab-") as folder:
        opb, dimacs = Path(folder, "problem.opb"), Path(folder, "formula.cnf")
        write_problem(untagged(problem), opb, dialect)
        variables = problem.cnf.num_variables
        mentioned = _largest_mentioned(opb.read_bytes(), variables)
        exit_code, printed = _run(
            template, template.arguments({dialect: opb, "cnf": dimacs}), dimacs
        )
        try:
            cnf = _formula(dimacs, exit_code, printed)
        except InputError as error:
            cause = str(error).replace(str(dimacs), "wrote a broken formula")
            head = "\n".join(islice(_lines(dimacs), 20))  # without {cnf}, its message may be there
            said = complaint(printed) or ("" if "p cnf" in head else complaint(head))
            raise InputError(with_complaint(f"{program_name(template)} {cause}", said)) from None
    return _with_variables(cnf, mentioned, variables) if same_variables else cnf


def program_name(template: CommandTemplate) -> str:
    """The name of the script, if the program is only its interpreter."""
    scripts = (word for word in template.words if word.endswith((".py", ".jar", ".sh")))
    return Path(next(scripts, template.words[0])).name


def _run(template: CommandTemplate, arguments: list[str], dimacs: Path) -> tuple[int, str]:
    """Returns the exit code, and what the program printed beside its formula."""
    program = str(template.program())
    reader, writer = os.pipe()
    with open(reader, "rb", buffering=0) as messages:
        with (
            open(writer, "wb") as pipe,
            pipe if "cnf" in template.placeholders else dimacs.open("wb") as output,
        ):
            try:
                process = subprocess.Popen(
                    [program, *arguments],
                    cwd=template.folder,
                    env={**os.environ, "TMPDIR": str(dimacs.parent)},
                    stdin=subprocess.DEVNULL,
                    stdout=output,
                    stderr=pipe,
                )
            except OSError as error:
                if error.filename != program:
                    raise
                raise InputError(f"cannot start {program}: {error.strerror}") from None
        try:
            _spare_the_disk(process.pid, dimacs.parent)
            return _watched(process, messages)
        finally:
            process.kill()
            process.wait()


def _watched(process: "subprocess.Popen[bytes]", messages: FileIO) -> tuple[int, str]:
    """Pass the messages on as they come, so that they can be shown if the program hangs."""
    printed, ended = Excerpt(), False
    while not ended:
        ended = process.poll() is not None  # a child that it leaves behind keeps the pipe open
        if select.select([messages], [], [], 0 if ended else _POLL_SECONDS)[0]:
            if not (data := messages.read(1 << 20)):
                break
            print(data.decode(errors="replace"), end="", file=sys.stderr, flush=True)
            printed.add(data)
    return process.wait(), printed.text()


def _spare_the_disk(pid: int, folder: Path) -> None:
    """A program that writes without end must not fill the disk for the other runs."""
    largest = shutil.disk_usage(folder).free // 4
    with suppress(AttributeError, OSError):  # only Linux can do this, and the program may be over
        resource.prlimit(pid, resource.RLIMIT_FSIZE, (largest, largest))


def _formula(dimacs: Path, exit_code: int, printed: str) -> Formula:
    """The program's formula. An error's message continues a sentence about the program."""
    if exit_code not in _NORMAL_EXITS:
        raise InputError(ending(exit_code))
    first = next((line for line in _lines(dimacs) if line and line[0] != "c"), "")
    if _REFUTED.search(first or printed):  # as MiniSat+ does, when it refutes while it parses
        refutation = Formula()
        refutation.add_clause([])
        return refutation
    if not first:
        raise InputError("wrote no formula")
    if not (header := re.fullmatch(r"p\s+cnf\s+\S+\s+([0-9]+)", first)):
        raise InputError(f"wrote {first[:80]!r} where the header 'p cnf ...' belongs")
    written = read_problem(dimacs, "cnf")
    if written.constraints:
        raise InputError("wrote constraints that are not clauses")
    # The reader only warns of this, but a formula that was cut short would give wrong answers.
    if (found := written.cnf.num_clauses) != int(header[1]):
        raise InputError(f"wrote {found:,} clauses under a header that says {int(header[1]):,}")
    return written.cnf


def _lines(dimacs: Path) -> Iterator[str]:
    if dimacs.is_file():
        with dimacs.open(encoding="utf-8-sig", errors="replace") as file:
            yield from map(str.strip, iter(lambda: file.readline(1 << 20), ""))


def _largest_mentioned(opb: bytes, variables: int) -> int:
    if b" x%d " % variables in opb:  # the usual case, and much quicker
        return variables
    return max(map(int, re.findall(rb" x([0-9]+) ", opb)), default=0)


def _with_variables(cnf: Formula, mentioned: int, variables: int) -> Formula:
    """The same clauses, with every auxiliary above the problem's variables.

    A program that ignores the OPB header numbers its auxiliaries from the largest variable that it
    has seen. But the variables after that one may be in the objective, or in later constraints.
    """
    literals = cnf.flat()
    auxiliary = np.abs(literals) > mentioned
    first = int(np.abs(literals[auxiliary]).min(initial=variables + 1))
    shift = variables + 1 - first
    result = Formula(max(cnf.num_variables + shift, variables))
    result.add_block(literals + np.sign(literals) * auxiliary * np.int32(shift))
    return result
