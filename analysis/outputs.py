"""What analysis.json holds: the index of an experiment's tables, figures, notes and answers.

All text in it is plain, and not escaped for any format. Reading it needs no pandas.
"""

from pathlib import Path

from .description import Record

SUFFIXES = {"tables": (".csv", ".md", ".tex"), "figures": (".pdf", ".png")}


class TableEntry(Record):
    name: str
    title: str
    note: str
    header: list[str]
    rows: list[list[str]]
    best: list[tuple[int, int]]  # row and column
    keys: int = 1  # how many of the first columns say what a row is about
    column_groups: list[int] = []  # how many columns in turn stay together, after the keys


class FigureEntry(Record):
    name: str
    title: str
    note: str
    svg: str = ""  # for the report, if the reader can choose among its curves


class RankingAnswer(Record):
    """What one ranking comes to. There is one for each solver and group of an experiment."""

    solver: str
    group: str  # "" if there is one group
    size: str = ""  # that the advice rests on, such as "holes 11"
    limit: float | None = None  # the CPU limit at that size
    best: str | None = None  # None if nothing was solved
    par2: float | None = None
    low: float | None = None  # of a 95% interval; None if nothing was replicated
    high: float | None = None
    runner_up: str | None = None
    beyond_noise: bool | None = None  # whether every rival is behind; None if nothing can tell
    slower: list[str] = []  # the rivals that are `behind`, closest first
    tied: list[str] = []
    undecided: list[str] = []
    stopped: list[str] = []  # at a smaller size, so they are in none of the lists above
    solve_more: list[str] = []  # the rivals that solved more runs than the leader
    mostly_loading: bool = False  # whether loading the formulas takes most of the time scored
    budget: float | None = None  # CPU seconds that would probably settle the undecided
    sentence: str = ""
    text: str  # the sentence, then the figures behind it


class Outputs(Record):
    tables: list[TableEntry] = []  # "failures" comes first, if there are any
    figures: list[FigureEntry] = []
    sentences: list[str] = []  # the names of the LaTeX files in tables/ that hold a sentence
    notes: list[str] = []  # to be read before the numbers, gravest first
    answers: list[RankingAnswer] = []
    findings: list[str] = []  # in the place of answers, for the kinds other than `runs`

    def files(self, folder: Path) -> list[Path]:
        """Every table and figure file that the analysis of `folder` wrote."""
        return [
            folder / kind / f"{entry.name}{suffix}"
            for kind, entries in (("tables", self.tables), ("figures", self.figures))
            for entry in entries
            for suffix in SUFFIXES[kind]
        ] + [folder / "tables" / f"{name}.tex" for name in self.sentences]


def read_outputs(folder: Path) -> Outputs:
    return Outputs.read(folder / "analysis.json")


def answer_sentences(folder: Path) -> list[str]:
    """One for each solver and group, short enough for a terminal."""
    return [answer.sentence or answer.text for answer in read_outputs(folder).answers]
