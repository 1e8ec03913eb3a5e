"""The `cardlab` command."""

import importlib
import os
import sys

import typer

from ..formula.errors import CardlabError

# Each is the function of that name in the module of that name under commands/.
COMMANDS = ("init", "run", "recommend", "encodings", "size", "encode", "verify", "detect", "solve")
# `run` hands every option that it does not know to Snakemake.
_SETTINGS = {"run": {"allow_extra_args": True, "ignore_unknown_options": True}}


def _overview() -> None:
    """Compare CNF encodings of cardinality constraints."""


def main() -> None:
    app = typer.Typer(
        callback=_overview,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    # Importing the one command that was asked for keeps start-up short.
    for name in [name for name in COMMANDS if [name] == sys.argv[1:2]] or COMMANDS:
        module = importlib.import_module(f".commands.{name}", __package__)
        app.command(name, context_settings=_SETTINGS.get(name))(getattr(module, name))
    try:
        app(prog_name="cardlab")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except (CardlabError, OSError) as error:
        sys.exit(f"cardlab: {error}")
    except MemoryError:
        sys.exit("cardlab: out of memory")


if __name__ == "__main__":
    main()
