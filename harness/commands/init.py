"""`cardlab init`: a starter configuration to edit."""

import shutil
import sys
from pathlib import Path
from typing import Annotated

import typer

from ...formula.errors import InputError
from ..storage import PACKAGE


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to set up.")] = Path(),
) -> None:
    """Set up a folder for your own experiments.

    This writes a starter configuration, the papers' configurations and a SLURM profile.
    """
    starter = folder / "config" / "config.yaml"
    if starter.exists():
        raise InputError(f"{starter} exists already, and was left as it is")
    starter.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(PACKAGE / "config" / "starter.yaml", starter)
    for pattern in ("config/README.md", "config/papers/**/*.yaml", "profiles/slurm/*.yaml"):
        for source in PACKAGE.glob(pattern):
            copy = folder / source.relative_to(PACKAGE)
            if not copy.exists():
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(source, copy)
    where = "" if folder == Path() else f" in {folder}"
    print(f"Edit {starter}, then run `cardlab run --cores 8`{where}.", file=sys.stderr)
