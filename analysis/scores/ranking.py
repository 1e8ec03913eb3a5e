"""The encodings of one configuration in order of PAR-2, and the answer that follows."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..text import listed, plural, seconds
from .statistics import Scores

VIRTUAL_BEST = "\0virtual best"  # no user's label


@dataclass(frozen=True, eq=False)
class Ranking:
    configuration: str
    ranked: list[str]  # best first; all on the same instances
    partial: dict[str, int]  # the others, with the number of instances that each supports
    scores: Scores  # of the ranked encodings and the virtual best
    rows: pd.DataFrame  # their runs

    @property
    def any_solved(self) -> bool:
        return bool(self.rows["solved"][self.rows["encoding"] != VIRTUAL_BEST].any())

    def twins(self) -> list[str]:
        """The encodings that built the very formulas of the best one, and so are no rivals."""
        hashes = self.rows.pivot(
            index=["instance", "repetition"], columns="encoding", values="formula_hash"
        )
        best = hashes[self.ranked[0]]
        if (best == "").all():
            return []
        return [label for label in self.ranked[1:] if (hashes[label] == best).all()]


def rank(rows: pd.DataFrame, size: str | None, labels: list[str]) -> Ranking:
    """Rank the encodings that support the widest set of instances; `labels` breaks ties."""
    rows = rows[rows["status"] != "unsupported"]
    covers = pd.pivot(rows, index=["instance", "repetition"], columns="encoding", values="par2")
    covers = covers[[label for label in labels if label in covers]].notna()
    reference = covers[covers.sum().idxmax()]
    full = [label for label in covers.columns if covers[label].equals(reference)]
    instances = rows.groupby("encoding")["instance"].nunique()
    partial = {label: int(instances[label]) for label in covers.columns if label not in full}

    compared = rows[rows["encoding"].isin(full)]
    shared = rows[rows["instance"].isin(compared["instance"].unique())]
    fastest = shared.sort_values("par2", kind="stable").drop_duplicates(["instance", "repetition"])
    compared = pd.concat([compared, fastest.assign(encoding=VIRTUAL_BEST)], ignore_index=True)
    scores = Scores(compared, size, ceiling=2 * float(rows["cpu_limit"].max()))
    means = scores.table.mean()
    ranked = sorted(full, key=lambda label: means[label])
    return Ranking(str(rows["configuration"].iloc[0]), ranked, partial, scores, compared)


def answer(ranking: Ranking, group: str, noise_seconds: float) -> dict[str, Any]:
    """The entry for analysis.json. A lead is beyond the noise only if it is so over every rival."""
    entry = {"solver": ranking.configuration, "group": group}
    entry |= dict.fromkeys(["best", "par2", "low", "high", "runner_up", "beyond_noise"])
    where = f"With {ranking.configuration}{f' ({group})' if group else ''}"
    unranked = listed(ranking.partial)
    unranked = unranked and f" Not ranked, as they support other or fewer instances: {unranked}."
    if not ranking.any_solved:
        subject = "no ranked encoding" if unranked else "no encoding"
        return entry | {"text": f"{where}, {subject} solved any instance.{unranked}"}

    best, scores, twins = ranking.ranked[0], ranking.scores, ranking.twins()
    rivals = [label for label in ranking.ranked[1:] if label not in twins]
    own = ranking.rows[ranking.rows["encoding"] == best]
    par2, low, high = scores.mean(best)
    score = f"{seconds(par2)} s, {own['solved'].sum():,} of {plural(len(own), 'run')} solved"
    entry |= {"best": best, "par2": par2} | (
        {"low": low, "high": high} if scores.replicated else {}
    )
    if rivals:
        leads = scores.faster if scores.replicated else scores.above_floor
        close = [label for label in rivals if not leads(best, label, noise_seconds)]
        known = scores.replicated or close
        entry |= {"runner_up": rivals[0], "beyond_noise": not close if known else None}
        second = seconds(scores.mean(rivals[0]).estimate)
        text = f"{where}, {best} has the lowest PAR-2 ({score}); next is {rivals[0]} ({second} s). "
        if not known:
            text += "Whether the lead is beyond the noise is unknown: add repetitions or seeds."
        elif close:
            text += f"Its lead over {listed(close, 3)} is within the noise."
        else:
            text += "The lead is beyond the noise."
    else:
        text = f"{where}, {best} has a PAR-2 of {score}, and nothing to be compared with."
    if twins:
        text += f" The same formulas come from {listed(twins)}."
    if (own["status"] == "wrong").any():
        text += f" Do not rely on this: {best} also gave wrong answers."
    return entry | {"text": text + unranked}
