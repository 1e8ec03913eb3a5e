"""What `recommend` needs to know of the user's work, be it formulas or a whole program."""

from abc import ABC, abstractmethod
from pathlib import Path
from typing import NamedTuple

from ...encoders.per_tag import TagUse
from ...encoders.specs import Spec
from ...instances.family import Case
from ..config.experiment import ExperimentConfig
from ..racing.workers import Measuring
from ..specs import EncodingSpec


class RaceInputs(NamedTuple):
    cases: list[Case]  # those of one problem have the same `problem_of`
    measuring: Measuring
    spent: float  # the CPU time that preparing took


class Workload(ABC):
    noun: str  # for one of the things that the user gave
    shapes: set[str]  # the shape tags of all that gets encoded
    shared_shapes: set[str]  # those that every problem has
    baseline: tuple[str, EncodingSpec]  # with its label, unless the user names another
    detection = "none"

    @abstractmethod
    def prepare(self, experiment: ExperimentConfig, folder: Path) -> RaceInputs:
        """Make the instances. Runs may be kept in `folder`."""

    @abstractmethod
    def tags_to_vary(self) -> dict[str, TagUse]:
        """The tags that may each get an encoding of their own, the most promising first."""

    @abstractmethod
    def usage(self, spec: Spec, solver: str) -> tuple[str, str | None]:
        """A line of Python, and perhaps a command, in which the encoding takes effect."""

    @abstractmethod
    def remarks(self) -> list[str]:
        """What was timed."""

    def refusal(self, spec: EncodingSpec) -> str:
        """Why the encoding cannot take one of the problems, if that is known without a run."""
        return ""


def problem_of(case: Case) -> str:
    return case.suite or case.name
