"""What the report says about each term and each encoding, wherever the reader points at one."""

from collections.abc import Sequence
from pathlib import PurePath

from ..description import Description, EncodingUsed

TERMS = {
    "geometric mean": "The default score. On each instance, an encoding's time is divided by the "
    "leader's, and the factor is the geometric mean of these ratios. An unsolved run counts as "
    "twice the time limit.",
    "PAR-2": "The mean time of the runs, with an unsolved run counted as twice the time limit.",
    "virtual best": "What one would get by taking the fastest encoding for each single run.",
    "arc consistent": "Once k inputs of an at-most-k are true, unit propagation makes all other "
    "inputs false.",
    "AC+": "Arc consistent; and once all inputs have values, unit propagation assigns every "
    "auxiliary variable.",
    "conflict only": "Unit propagation finds a conflict once k + 1 inputs are true, but the "
    "encoding is not arc consistent.",
    "auxiliaries": "The variables that an encoding adds to the formula.",
    "TO": "Timeout: the run reached its time limit.",
    "ETO": "The formula was not built within the time limit for encoding.",
    "MO": "The run reached its memory limit.",
    "TL": "Too large: the formula has more clauses than max_clauses, or does not fit in memory.",
    "†": "This score includes unsolved runs, each counted as twice the time limit.",
    "‡": "This score rests on other runs than the scores beside it, so do not compare them.",
}
# Ordinary words, which are explained only where they fill a whole cell.
CELL_TERMS = {
    "factor (95% interval)": "How many times slower an encoding is than the one that it is "
    "against, on the instances that both ran. The table's title names the score.",
    "against": "The encoding that the factor compares with. After a race, it is the leader at the "
    "size of that row.",
    "best": "The leader, which has the best score among the encodings with the most runs.",
    "behind": "Shown to be slower than the leader. An encoding that is as good as the leader gets "
    "this verdict in at most 5% of comparisons.",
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
