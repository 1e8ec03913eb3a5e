"""The properties study: measured correctness and propagation, beside what the papers state."""

from typing import NamedTuple

import pandas as pd

from ..scores.records import Experiment
from ..tables.table import Row, Table
from ..text import listed
from .study import Study

_FLAGS = {
    "correct": "correct",
    "conflict": "conflict found",
    "arc_consistent": "arc consistent",
    "ac_plus": "AC+",
}
_AC_PLUS, _AC, _NOT_AC = "AC+", "arc consistent", "not arc consistent"
_FRISCH, _SINZ = "Frisch and Giannaros 2010", "Sinz 2005"
_ASIN, _KRAPIVIN = "Asín et al. 2011", "Krapivin et al. 2026"
# The published level for k = 1, that for larger k, and the source.
PUBLISHED = {
    "binomial": (_AC_PLUS, _AC_PLUS, _FRISCH),
    "binary": (_AC_PLUS, _NOT_AC, _FRISCH),
    "sequential": (_AC_PLUS, _AC_PLUS, _FRISCH),
    "commander": (_AC_PLUS, _AC_PLUS, _FRISCH),
    "product": (_AC, _AC, _FRISCH),
    "parallel": (_NOT_AC, _NOT_AC, _SINZ),
    "warners": (_NOT_AC, _NOT_AC, _SINZ),
    "adder": (_NOT_AC, _NOT_AC, _ASIN),
    **dict.fromkeys(("totalizer", "bdd", "sort3", "sort6", "card3", "card6"), (_AC, _AC, _ASIN)),
    "multipartite": (_AC, "", _KRAPIVIN),
    "disjunctive-product": ("", _NOT_AC, _KRAPIVIN),
}


class _Record(NamedTuple):
    encoding: str
    k: int
    status: str
    sizes: str
    claimed: str
    counterexample: str
    detail: str
    flags: dict[str, bool | None]
    published: str
    source: str


def _records(experiment: Experiment) -> list[_Record]:
    used = experiment.description.encodings
    return [
        _Record(
            row["encoding"],
            row["k"],
            row["status"],
            row["sizes"],
            row["claimed"],
            row["counterexample"],
            row["detail"],
            {flag: None if pd.isna(row[flag]) else bool(row[flag]) for flag in _FLAGS},
            *_published(used[row["encoding"]].catalogue_name, row["k"]),
        )
        for row in experiment.rows.to_dict("records")
        if row["status"] != "unsupported"
    ]


def properties(experiment: Experiment) -> Study:
    records = _records(experiment)
    measured = [record for record in records if record.status == "ok"]
    refuted = [record for record in measured if _agreement(record) == "no"]
    incorrect = [record for record in measured if record.flags["correct"] is False]
    findings = [
        f"Incorrect: {_cases(incorrect)}."
        if incorrect
        else f"No incorrect encoding in {len(measured)} checks of an encoding and a k."
    ]
    if refuted:
        findings.append(f"Weaker propagation than published: {_cases(refuted)}.")
    if in_base_case := [record for record in measured if record.detail]:
        findings.append(f"Only the base case was measured for: {_cases(in_base_case)}.")
    tables = [_levels(records), _property_table(measured), _counterexamples(records)]
    return Study(tables=tables, findings=findings)


def _published(name: str, k: int) -> tuple[str, str]:
    one, more, source = PUBLISHED.get(name, ("", "", ""))
    level = one if k == 1 else more
    return level, source if level else ""


def _level(record: _Record) -> str:
    if record.status != "ok":
        return record.status
    if record.flags["correct"] is False:
        return "INCORRECT"
    levels = ("ac_plus", _AC_PLUS), ("arc_consistent", _AC), ("conflict", "conflict only")
    return next((level for flag, level in levels if record.flags[flag]), "none")


def _agreement(record: _Record) -> str:
    if record.published == _NOT_AC:
        return "yes" if record.flags["arc_consistent"] is False else "no example found"
    flag = {_AC_PLUS: "ac_plus", _AC: "arc_consistent"}.get(record.published)
    return _yes_or_no(record.flags[flag]) if flag else ""


def _yes_or_no(flag: bool | None) -> str:
    return "–" if flag is None else "yes" if flag else "no"


def _by_encoding(records: list[_Record]) -> dict[str, dict[int, _Record]]:
    grouped: dict[str, dict[int, _Record]] = {}
    for record in records:
        grouped.setdefault(record.encoding, {})[record.k] = record
    return grouped


def _cases(records: list[_Record]) -> str:
    return listed(
        f"{label} (k = {', '.join(map(str, by_k))})"
        for label, by_k in _by_encoding(records).items()
    )


def _levels(records: list[_Record]) -> Table:
    bounds = sorted({record.k for record in records})
    lines: list[Row] = []
    for label, by_k in _by_encoding(records).items():
        stated = dict.fromkeys(by_k[k].published for k in sorted(by_k) if by_k[k].published)
        source = max(record.source for record in by_k.values())
        levels = [_level(by_k[k]) if k in by_k else "–" for k in bounds]
        lines.append([label, *levels, " for k = 1, else ".join(stated), source])
    return Table(
        "propagation",
        "Unit propagation: measured, and as published",
        ["encoding", *(f"k = {k}" for k in bounds), "published", "by"],
        lines,
        "Each cell is the strongest level that held for every n tried. With “conflict only”, k + 1 "
        "true inputs lead to a conflict. With “arc consistent”, k true inputs also make the others "
        "false. With “AC+”, assigning all inputs also assigns all auxiliaries. A dash means that "
        "the encoding does not apply.",
    )


def _property_table(records: list[_Record]) -> Table:
    lines: list[Row] = [
        [
            f"k = {record.k}",
            record.encoding,
            *(_yes_or_no(record.flags[flag]) for flag in _FLAGS),
            record.claimed,
            _agreement(record),
            ", ".join(record.sizes.split()),
        ]
        for record in sorted(records, key=lambda record: record.k)
    ]
    header = ["bound", "encoding", *_FLAGS.values(), "cardlab promises", "as published", "n tried"]
    note = "Each “no” has a counterexample. A “yes” holds for the sizes that were tried."
    return Table("properties", "Properties", header, lines, note, keys=2, sections=True)


def _counterexamples(records: list[_Record]) -> Table:
    lines: list[Row] = [
        [record.encoding, str(record.k), record.counterexample]
        for record in records
        if record.counterexample
    ]
    return Table("counterexamples", "Counterexamples", ["encoding", "k", "case"], lines, keys=2)
