"""A table as CSV, Markdown and LaTeX files."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from ...formula.formats.saving import save_text
from ..options import Options
from ..outputs import TableEntry
from ..text import csv_text, for_csv, for_latex, for_markdown
from .latex import floats, tabular
from .table import Cell, Table


def write_table(table: Table, folder: Path, options: Options) -> TableEntry:
    """`folder` is the tables/ of an experiment. The report gets the note even without `remarks`."""
    experiment, printed = folder.parent.name, table if options.remarks else replace(table, note="")
    texts = {
        "csv": _csv(table.csv or table),
        "md": _markdown(printed, experiment),
        "tex": tabular(printed, options.width)
        if options.latex == "tabular"
        else floats(printed, experiment, options.width),
    }
    for suffix, text in texts.items():
        save_text(folder / f"{table.name}.{suffix}", text)
    return TableEntry(
        name=table.name,
        title=table.title,
        note=table.note,
        header=list(table.header),
        rows=[[cell.text for cell in row] for row in table.cells],
        best=[(i, j) for i, row in enumerate(table.cells) for j, c in enumerate(row) if c.best],
        keys=table.keys,
        column_groups=list(table.column_groups),
    )


def write_sentences(name: str, sentences: list[str], folder: Path) -> str:
    """For the text of a paper."""
    save_text(folder / f"{name}.tex", "".join(f"{for_latex(each)}\n" for each in sentences))
    return name


def _csv(table: Table) -> str:
    header, rows, keys = list(table.header), list(map(list, table.cells)), table.keys
    if table.parts:
        header[keys:] = [f"{name} {part}" for name in header[keys:] for part in table.parts]
        for row in rows:
            row[keys:] = [p for c in row[keys:] for p in c.parts or [c] * len(table.parts)]
    return csv_text([map(for_csv, header), *(map(_csv_cell, row) for row in rows)])


def _csv_cell(cell: Cell) -> str:
    if cell.value is None:
        return for_csv(cell.text)
    return str(int(cell.value)) if float(cell.value).is_integer() else f"{cell.value:.12g}"


def _markdown(table: Table, experiment: str) -> str:
    def line(texts: Iterable[str]) -> str:
        return f"| {' | '.join(texts)} |"

    def marked(cell: Cell) -> str:
        return f"**{for_markdown(cell.text)}**" if cell.best else for_markdown(cell.text)

    lines = [f"### {for_markdown(table.caption(experiment))}", ""]
    lines.append(line(map(for_markdown, table.header)))
    lines.append(line(":--" if left else "--:" for left in table.flush_left))
    lines += [line(map(marked, row)) for row in table.cells]
    return "\n".join(lines + (["", for_markdown(table.note)] if table.note else [])) + "\n"
