"""What the report says about each term and each encoding, wherever the reader points at one."""

from collections.abc import Sequence
from pathlib import PurePath

from ..description import Description, EncodingUsed

TERMS = {
    "PAR-2": "The mean CPU time of the runs, with an unsolved run counted as twice the time limit.",
    "virtual best": "What one would get by taking the fastest encoding for each single run.",
    "arc consistent": "Once k inputs of an at-most-k are true, unit propagation makes all other "
    "inputs false.",
    "AC+": "Arc consistent; and once all inputs have values, unit propagation assigns every "
    "auxiliary variable.",
    "conflict only": "Unit propagation finds a conflict once k + 1 inputs are true, but the "
    "encoding is not arc consistent.",
    "auxiliaries": "The variables that an encoding adds to the formula.",
    "TO": "Timeout: the run reached its time limit.",
    "MO": "The run reached its memory limit.",
    "TL": "Too large: the formula has more clauses than max_clauses, or does not fit in memory.",
    "†": "This score includes unsolved runs, each counted as twice the time limit.",
    "‡": "This score comes from other runs than the leader's, so compare the factor instead.",
}
# Ordinary words, which are explained only where they fill a whole cell.
CELL_TERMS = {
    "factor (95% interval)": "An encoding's PAR-2 divided by the leader's, on the runs that both "
    "have. An interval from 0 to ∞ means that there are too few runs to tell.",
    "best": "The leader: the lowest PAR-2 among the encodings with the most runs.",
    "behind": "Shown to be slower than the leader, with 95% confidence.",
    "tied": "Shown to be about as fast as the leader, or it builds the same formulas.",
    "undecided": "The runs so far cannot tell it apart from the leader.",
    "skip": "Not run, because smaller instances had already failed.",
}


def encoding_notes(summaries: dict[str, str], experiments: Sequence[Description]) -> dict[str, str]:
    """A line for each label of the run, and for the rest of the catalogue, which claims name."""
    notes = {}
    for experiment in experiments:
        for label, used in experiment.encodings.items():
            if note := _note(label, used, summaries.get(used.catalogue_name, "")):
                notes.setdefault(label, note)
    return dict(sorted((summaries | notes).items()))


def _note(label: str, used: EncodingUsed, summary: str) -> str:
    settings = ", ".join(f"{key}: {value}" for key, value in used.parameters.items())
    renamed = f"{used.name}{f' with {settings}' if settings else ''}. " * (label != used.name)
    if not used.catalogue_name:
        return f"{renamed}Your own encoding, from {PurePath(str(used.source)).name}."
    return f"{renamed}{summary}{f' ({used.source})' if summary and used.source else ''}".strip()
