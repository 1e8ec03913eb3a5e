"""A table for booktabs: a bare tabular, or floats that each fit the page."""

import itertools
import math
import re
import textwrap
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..text import file_stem, for_latex, one_line
from .table import TOTAL, Cell, Row, Table, column_blocks

Rows = list[list[Cell]]
Part = tuple[Rows, list[int]]  # the rows and columns of one float

_LINES_PER_PAGE = 42  # in \footnotesize, leaving room on an article's page for caption and note
_CHARACTERS_PER_INCH = 17  # digits in \footnotesize
_CHARACTERS_PER_CELL = 44  # two such cells and their keys fit a page of 6.3 inches
_LINES_PER_CELL = 10  # of a solver's error message; the CSV file has the rest
_NEVER_SPLIT = 3  # so many columns of numbers, or groups of them, are scaled down instead
_FLOATS_AT_ONCE = 8  # LaTeX fails if too many floats wait to be placed
_WIDEST_COLUMN_INCHES = 4  # of a two-column paper; up to here, the columns stand closer


def tabular(table: Table, width: float) -> str:
    """The whole table, for a float of the author's own. Its title and note are comments."""
    table, _ = _fitted(table, width)
    comments = [r"Needs \usepackage{booktabs}", table.title, table.note]
    lines = [f"% {one_line(comment)}" for comment in comments if comment]
    columns = list(range(table.sections, len(table.header)))
    # A heading for the only section would say what the author's caption says.
    headed = bool(table.in_heading) or len({row[0].text for row in table.cells}) > 1
    return "\n".join([*lines, _tabular(table, table.cells, columns, headed)]) + "%\n"


def floats(table: Table, experiment: str, width: float) -> str:
    """One float for each part that fits a page `width` inches wide."""
    table, parts = _fitted(table, width)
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
            _tabular(table, rows, columns) + "}",
        ]
        if table.note:
            note = for_latex(table.note)
            lines.append(rf"\par\smallskip\parbox{{\linewidth}}{{\sloppy\scriptsize {note}}}")
        lines.append(r"\end{table}")
        if number % _FLOATS_AT_ONCE == 0:
            lines.append(r"\clearpage")
    return "\n".join(lines) + "\n"


def _tabular(table: Table, rows: Rows, columns: list[int], headed: bool = True) -> str:
    headings, sides = _headings(table), ["l" if left else "r" for left in table.flush_left]
    lines = [
        rf"\begin{{tabular}}{{@{{}}{''.join(sides[j] for j in columns)}@{{}}}}",
        r"\toprule",
        *_spans([headings[j][0] for j in columns]),
        " & ".join(_stacked(headings[j][1], sides[j], "b") for j in columns) + r" \\",
        *_body(table, rows, columns, sides, headed),
        r"\bottomrule",
        r"\end{tabular}",
    ]
    return "\n".join(lines)


def _fitted(table: Table, width: float) -> tuple[Table, list[Part]]:
    """The table and its parts. It is turned if that keeps it in one piece."""
    table = _folded(table)
    parts = _parts(table, width)
    if len(parts) > 1 and (turned := _turned(table)) and len(whole := _parts(turned, width)) == 1:
        return turned, whole
    return table, parts


def _folded(table: Table) -> Table:
    """With the columns `in_heading` added to the first, as in "minisat, size 9, against bdd"."""
    moved = [j for j, name in enumerate(table.header) if name in table.in_heading]
    if not moved:
        return table
    kept = [j for j in range(1, len(table.header)) if j not in moved]
    rows: list[Row] = []
    for name, section in _sections(table, table.cells):
        facts: dict[int, str] = {}  # an empty cell leaves the row under the heading above
        for cells in section:
            facts |= {j: f"{table.header[j]} {cells[j].text}" for j in moved if cells[j].text}
            rows.append(
                [", ".join([name, *facts.values()]), *(table.rows[len(rows)][j] for j in kept)]
            )
    header, keys = [table.header[j] for j in (0, *kept)], 1 + sum(j < table.keys for j in kept)
    return replace(table, header=header, rows=rows, keys=keys)


def _turned(table: Table) -> Table | None:
    """With a column for each encoding. A table of few encodings and many columns then fits."""
    at = int(table.sections)
    if table.header[at] != "encoding":
        return None
    labels = list(dict.fromkeys(row[at].text for row in table.cells))
    rows: list[Row] = []
    for heading, section in _sections(table, table.cells):
        lines = {row[at].text: row for row in section}
        if len(lines) < len(section):
            return None
        for j in range(at + 1, len(table.header)):
            cells = (lines[label][j] if label in lines else Cell("") for label in labels)
            rows.append([*[heading] * at, table.header[j], *cells])
    header = [*table.header[:at], "", *labels]
    return replace(table, header=header, rows=rows, keys=at + 1, column_groups=())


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


def _parts(table: Table, width: float) -> list[Part]:
    widths = [
        2 + min(max(map(len, [*own, *(row[j].text for row in table.cells)])), _CHARACTERS_PER_CELL)
        for j, (_, own) in enumerate(_headings(table))
    ]
    room = table.may_shrink * width * _CHARACTERS_PER_INCH
    units = len(table.column_groups) or len(table.header) - table.keys
    if units <= _NEVER_SPLIT and not any(table.flush_left[table.keys :]):
        room = math.inf
    blocks = column_blocks(widths, range(table.sections, table.keys), room, table.column_groups)
    return list(itertools.product(_pages(table), blocks))


def _spans(shared: Sequence[str]) -> Iterator[str]:
    cells, rules, first = [], [], 1
    for words, run in itertools.groupby(shared):
        count = len(list(run))
        cells.append(rf"\multicolumn{{{count}}}{{c}}{{{for_latex(words)}}}")
        rules += [rf"\cmidrule(l){{{first}-{first + count - 1}}}"] * bool(words)
        first += count
    if rules:
        yield " & ".join(cells) + r" \\ " + "".join(rules)


def _body(
    table: Table, rows: Rows, columns: list[int], sides: list[str], headed: bool
) -> Iterator[str]:
    def written(cell: Cell, side: str) -> str:
        text = _stacked(_wrapped(cell.text), side, "t")
        return rf"\textbf{{{text}}}" if cell.best else text

    for heading, section in _sections(table, rows):
        yield r"\midrule"
        if heading and headed:
            text = for_latex(heading)
            yield rf"\multicolumn{{{len(columns)}}}{{@{{}}l}}{{\textit{{{text}}}}} \\"
        for row in section:
            if row is not section[0] and row[table.sections].text == TOTAL:
                yield r"\midrule"
            yield " & ".join(written(row[j], sides[j]) for j in columns) + r" \\"


def _stacked(lines: list[str], side: str, anchor: str) -> str:
    text = r"\\".join(map(for_latex, lines))
    if len(lines) > 1:
        return rf"\begin{{tabular}}[{anchor}]{{@{{}}{side}@{{}}}}{text}\end{{tabular}}"
    # booktabs would read a bracket as an argument of the rule above.
    return "{}" + text if text.startswith("(") else text
