"""`cardlab run`: the workflow, from any folder."""

import os
import sys

import typer

from ...formula.errors import InputError
from ..storage import FILES_KEY, PACKAGE, packed

_FILE_OPTIONS = ("--configfile", "--configfiles")
_CONFIG_OPTIONS = ("--config", "-C")


def run(context: typer.Context) -> None:
    """Run the experiments of a configuration file.

    The default file is config/config.yaml, and the results go to ./results.

    All options are passed to Snakemake. Useful ones are
    --cores 8, --configfile FILE, --config scale=0.1, --dry-run, --profile FOLDER.
    """
    snakefile = str(PACKAGE / "Snakefile")
    options = snakemake_options(context.args)
    program = "from cardlab.harness.cli import snakemake; snakemake()"
    os.execv(sys.executable, [sys.executable, "-P", "-c", program, "-s", snakefile, *options])


def snakemake_options(given: list[str]) -> list[str]:
    """The same options, with configuration files passed so that cardlab alone reads them."""
    files: list[str] = []
    settings: list[str] = []
    others: list[str] = []
    target = others
    for word in given:
        option, _, attached = word.partition("=")
        if option in (*_FILE_OPTIONS, *_CONFIG_OPTIONS):
            target = files if option in _FILE_OPTIONS else settings
            target += [attached] if attached else []
        else:
            target = others if word.startswith("-") else target
            target.append(word)
    if not files and any(word.partition("=")[0] in _FILE_OPTIONS for word in given):
        raise InputError("--configfile needs the name of a YAML file")
    if files:
        settings.append(f"{FILES_KEY}={packed([os.path.abspath(file) for file in files])}")
    return [*others, "--config", *settings] if settings else others
