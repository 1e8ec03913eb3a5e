"""A table as booktabs floats, split into parts that fit the page."""

import itertools
import math
import re
import textwrap
import zlib
from collections.abc import Iterator, Sequence

from ..text import file_stem, for_latex, one_line
from .table import Cell, Table, column_blocks

Rows = list[list[Cell]]

_LINES_PER_PAGE = 42
_CHARACTERS_PER_INCH = 17  # digits in \footnotesize
_CHARACTERS_PER_CELL = 44
_LINES_PER_CELL = 10
_FLOATS_AT_ONCE = 8  # LaTeX fails if too many floats wait to be placed
_WIDEST_COLUMN_INCHES = 4  # of a two-column paper; up to here, the columns stand closer


def floats(table: Table, experiment: str, width: float) -> str:
    """One float for each part that fits a page `width` inches wide."""
    headings, sides = _headings(table), ["l" if left else "r" for left in table.flush_left]
    parts = list(itertools.product(_pages(table), _column_blocks(table, headings, width)))
    gap = 3 if width <= _WIDEST_COLUMN_INCHES else 4
    lines = [r"% Needs \usepackage{booktabs,graphicx}"]
    for number, (rows, columns) in enumerate(parts, 1):
        part = f" (part {number} of {len(parts)})" if len(parts) > 1 else ""
        suffix = f":part-{number}" if number > 1 else ""
        lines += [
            r"\begin{table}[tp]",
            rf"\caption{{{for_latex(table.caption(experiment))}{part}}}",
            rf"\label{{tab:{_label_part(experiment)}:{table.name}{suffix}}}",
            rf"\smallskip\centering\footnotesize\setlength{{\tabcolsep}}{{{gap}pt}}",
            r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
            rf"\begin{{tabular}}{{@{{}}{''.join(sides[j] for j in columns)}@{{}}}}",
            r"\toprule",
            *_spans([headings[j][0] for j in columns]),
            " & ".join(_stacked(headings[j][1], sides[j], "b") for j in columns) + r" \\",
            *_body(table, rows, columns, sides),
            r"\bottomrule",
            r"\end{tabular}}",
        ]
        if table.note:
            note = for_latex(table.note)
            lines.append(rf"\par\smallskip\parbox{{\linewidth}}{{\sloppy\scriptsize {note}}}")
        lines.append(r"\end{table}")
        if number % _FLOATS_AT_ONCE == 0:
            lines.append(r"\clearpage")
    return "\n".join(lines) + "\n"


def _label_part(experiment: str) -> str:
    """The name itself if a label can hold it. Otherwise a checksum keeps similar names apart."""
    if re.fullmatch(r"[A-Za-z0-9_.+=-]+", experiment):
        return experiment
    return f"{file_stem(experiment)}-{zlib.crc32(experiment.encode()):08x}"


def _headings(table: Table) -> list[tuple[str, list[str]]]:
    """For each column: the first words that it shares with its neighbours, and its own lines."""
    headings = [("", _two_lines(name)) for name in table.header[: table.keys]]
    for shared, run in itertools.groupby(table.header[table.keys :], _all_but_last_word):
        names = list(run)
        if shared and len(names) > 1:
            headings += [(shared, _wrapped(name[len(shared) + 1 :])) for name in names]
        else:
            headings += [("", _two_lines(name)) for name in names]
    return headings


def _all_but_last_word(name: str) -> str:
    return name.rpartition(" ")[0]


def _two_lines(name: str) -> list[str]:
    """A long heading is broken at the space nearest its middle."""
    spaces = [at for at, character in enumerate(name) if character == " "]
    if len(name) < 7 or not spaces:
        return _wrapped(name)
    at = min(reversed(spaces), key=lambda at: abs(2 * at - len(name)))
    return [*_wrapped(name[:at]), *_wrapped(name[at + 1 :])]


def _wrapped(text: str) -> list[str]:
    if len(text) <= _CHARACTERS_PER_CELL:
        return [text]
    wrapped = textwrap.wrap(one_line(text), _CHARACTERS_PER_CELL, max_lines=_LINES_PER_CELL)
    return wrapped or [""]


def _pages(table: Table) -> list[Rows]:
    """The rows of each page. A section is broken only if it is longer than a page."""
    pages: list[Rows] = [[]]
    used = 0
    for _, section in _sections(table, table.cells):
        heights = [max(len(_wrapped(c.text)) for c in row[table.sections :]) for row in section]
        share = math.ceil(sum(heights) / math.ceil(sum(heights) / _LINES_PER_PAGE))
        if used and used + share > _LINES_PER_PAGE:
            pages.append([])
            used = 0
        own = 0
        for row, height in zip(section, heights, strict=True):
            if own and own + height > share:
                pages.append([])
                used = own = 0
            pages[-1].append(row)
            used, own = used + height, own + height
        used += 2
    return pages


def _sections(table: Table, rows: Rows) -> Iterator[tuple[str, Rows]]:
    for heading, run in itertools.groupby(rows, lambda row: row[0].text * table.sections):
        yield heading, list(run)


def _column_blocks(
    table: Table, headings: list[tuple[str, list[str]]], width: float
) -> list[list[int]]:
    widths = [
        2 + min(max(map(len, [*own, *(row[j].text for row in table.cells)])), _CHARACTERS_PER_CELL)
        for j, (_, own) in enumerate(headings)
    ]
    room = table.may_shrink * width * _CHARACTERS_PER_INCH
    return column_blocks(widths, range(table.sections, table.keys), room)


def _spans(shared: Sequence[str]) -> Iterator[str]:
    cells, rules, first = [], [], 1
    for words, run in itertools.groupby(shared):
        count = len(list(run))
        cells.append(rf"\multicolumn{{{count}}}{{c}}{{{for_latex(words)}}}")
        rules += [rf"\cmidrule(l){{{first}-{first + count - 1}}}"] * bool(words)
        first += count
    if rules:
        yield " & ".join(cells) + r" \\ " + "".join(rules)


def _body(table: Table, rows: Rows, columns: list[int], sides: list[str]) -> Iterator[str]:
    def written(cell: Cell, side: str) -> str:
        text = _stacked(_wrapped(cell.text), side, "t")
        return rf"\textbf{{{text}}}" if cell.best else text

    for heading, section in _sections(table, rows):
        yield r"\midrule"
        if heading:
            text = for_latex(heading)
            yield rf"\multicolumn{{{len(columns)}}}{{@{{}}l}}{{\textit{{{text}}}}} \\"
        for row in section:
            yield " & ".join(written(row[j], sides[j]) for j in columns) + r" \\"


def _stacked(lines: list[str], side: str, anchor: str) -> str:
    text = r"\\".join(map(for_latex, lines))
    if len(lines) > 1:
        return rf"\begin{{tabular}}[{anchor}]{{@{{}}{side}@{{}}}}{text}\end{{tabular}}"
    # booktabs would read a bracket as an argument of the rule above.
    return "{}" + text if text.startswith("(") else text
