"""The `analysis:` key of the configuration: what is scored, what is shown, and how it looks."""

import re
from collections.abc import Iterable, Sequence
from typing import Annotated, Literal, TypeAlias, get_args

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator, model_validator

from ..formula.errors import InputError, unknown

Time: TypeAlias = Literal["total", "solve", "all"]
Score: TypeAlias = Literal["geomean", "par2"]

TABLES = (
    "median",
    "by-group",
    "ranking",
    "by-size",
    "configurations",
    "speedup",
    "suites",
    "time",
    "par2",
    "solved",
    "spread",
    "clauses",
    "auxiliaries",
    "encode-time",
    "cost",
)
FIGURES = (
    "forest",
    "time",
    "propagation",
    "cactus",
    "cdf",
    "clauses",
    "scatter",
    "heatmap",
    "size-time",
)

Latex = Literal["table", "tabular"]
Colouring = Literal["group", "answer", "encoding"]
_CHOICES = {"time": Time, "score": Score, "latex": Latex, "colour_by": Colouring}
_PER_INCH = {"in": 1.0, "cm": 2.54, "mm": 25.4, "pt": 72.27}
_Seconds = Annotated[float, Field(ge=0, allow_inf_nan=False)]


class Options(BaseModel):
    """None stands for a default that depends on the experiment's results."""

    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)

    tables: list[str] | None = None
    figures: list[str] | None = None
    baseline: str | None = None
    best: int | Literal["all"] = 8
    width: float = 6.3  # inches
    font_size: Annotated[float, Field(ge=4, le=24)] = 9
    show: list[str] = []
    highlight: list[str] = []
    style: dict[str, str] = {}  # the settings of the style file, as `read_style` gives them
    colour_order: list[str] = []  # `share_colours` adds every other encoding of the run
    remarks: bool = True
    transpose: bool = False
    noise_seconds: _Seconds = 0.005
    trivial_seconds: _Seconds | None = None
    time: Time = "total"
    score: Score = "geomean"
    latex: Latex = "table"
    colour_by: Colouring | None = None  # of the scatter plot
    tie_factor: Annotated[float, Field(ge=1, allow_inf_nan=False)] = 1.2

    @property
    def time_name(self) -> str:
        names = {"total": "CPU time", "solve": "solving time", "all": "encoding and solving time"}
        return names[self.time]

    @property
    def score_name(self) -> str:
        return "PAR-2" if self.score == "par2" else "geometric mean"

    def asked_for(self, labels: Sequence[str]) -> list[str]:
        """Those of the labels that `show` or `highlight` names."""
        return matching([*self.show, *self.highlight], labels)

    @model_validator(mode="before")
    @classmethod
    def _font_size_of_style(cls, keys: object) -> object:
        if isinstance(keys, dict) and isinstance(style := keys.get("style"), dict):
            return {"font_size": style["font.size"]} | keys if "font.size" in style else keys
        return keys

    @field_validator("tables", "figures", mode="before")
    @classmethod
    def _known_names(cls, value: object, info: ValidationInfo) -> list[str] | None:
        if value is None:
            return None
        kind, choices = ("table", TABLES) if info.field_name == "tables" else ("figure", FIGURES)
        names = [str(name).lower() for name in (value if isinstance(value, list) else [value])]
        if names == ["none"]:
            return []
        for name in names:
            if name not in (*choices, "all"):
                raise unknown(kind, name, (*choices, "all"))
        return list(choices if "all" in names else dict.fromkeys(names))

    @field_validator("show", "highlight", "colour_order", mode="before")
    @classmethod
    def _names(cls, value: object) -> list[object]:
        names = value if isinstance(value, list) else [] if value is None else [value]
        if any(isinstance(name, list | dict) for name in names):
            raise InputError("expected the label of an encoding, or a list of labels")
        return [] if [str(name).lower() for name in names] == ["none"] else names

    @field_validator(*_CHOICES, mode="before")
    @classmethod
    def _one_of(cls, value: object, info: ValidationInfo) -> str | None:
        if value is None and info.field_name == "colour_by":
            return None
        name, key = str(value).strip().lower(), str(info.field_name)
        if name not in (choices := get_args(_CHOICES[key])):
            raise unknown(key, name, choices)
        return name

    @field_validator("best", mode="before")
    @classmethod
    def _count_or_all(cls, value: object) -> int | str:
        text = str(value).strip().lower()
        if text == "all":
            return text
        if not text.isdecimal() or int(text) < 1:
            raise InputError(f"expected a whole number from 1, or 'all', not '{value}'")
        return int(text)

    @field_validator("width", mode="before")
    @classmethod
    def _inches(cls, value: object) -> float:
        match = re.fullmatch(r"(\d+\.?\d*)\s*(in|cm|mm|pt)?", str(value).strip().lower())
        if not match:
            raise InputError(f"expected a length such as 3.3in, 8.5cm or 240pt, not '{value}'")
        inches = float(match[1]) / _PER_INCH[match[2] or "in"]
        if not 2 <= inches <= 20:
            raise InputError(f"'{value}' is {inches:.3g} inches; the width must be 2 to 20 inches")
        return inches

    @field_validator("noise_seconds", "trivial_seconds", mode="before")
    @classmethod
    def _seconds(cls, value: object) -> object:
        match = re.fullmatch(r"(\d+\.?\d*)\s*(ms|s|min)", str(value).strip().lower())
        return float(match[1]) * {"ms": 0.001, "s": 1, "min": 60}[match[2]] if match else value


def matching(names: Iterable[str], labels: Sequence[str]) -> list[str]:
    """The labels that the user's names stand for, in the order of the names.

    Letter case and spaces do not matter. A name that is no label stands for all of its variants:
    `commander` for `commander(group_size=3)` and `commander(group_size=4)`.
    """
    plain = {label: label.lower().replace(" ", "") for label in labels}
    found = []
    for name in names:
        wanted = name.lower().replace(" ", "")
        found += (
            [label for label in labels if label == name]
            or [label for label in labels if plain[label] == wanted]
            or [label for label in labels if plain[label].startswith(f"{wanted}(")]
        )
    return list(dict.fromkeys(found))


def share_colours(experiments: Sequence[tuple[Options, Iterable[str]]]) -> list[Options]:
    """Give all experiments of a run one `colour_order`, so that an encoding has one colour.

    Each experiment comes as its options and its labels. The encodings that the user names get the
    first colours, which are the easiest to tell apart. A name that fits no label is refused.
    """
    labels = list(dict.fromkeys(label for _, own in experiments for label in own))
    names = []
    for key in "colour_order", "highlight", "show":
        for name in (name for options, _ in experiments for name in getattr(options, key)):
            if not matching([name], labels):
                raise InputError(f"analysis.{key}: {unknown('encoding', name, labels)}")
            names.append(name)
    order = matching([*names, *labels], labels)
    return [options.model_copy(update={"colour_order": order}) for options, _ in experiments]
