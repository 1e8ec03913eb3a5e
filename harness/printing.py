"""Aligned text tables for the commands."""

from collections.abc import Collection, Sequence


def aligned(
    header: Sequence[str], rows: Sequence[Sequence[str]], numeric: Collection[str] = ()
) -> str:
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]

    def line(row: Sequence[str]) -> str:
        cells = (
            cell.rjust(width) if title in numeric else cell.ljust(width)
            for cell, title, width in zip(row, header, widths, strict=True)
        )
        return "  ".join(cells).rstrip()

    return "\n".join(map(line, (header, *rows)))
