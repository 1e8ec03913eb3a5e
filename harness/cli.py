"""The `cardlab` command. It imports nothing slow until it is ready for a Ctrl-C."""

import importlib
import io
import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# Each is the function of that name in the module of that name under commands/.
COMMANDS = (
    "init",
    "run",
    "recommend",
    "encodings",
    "size",
    "encode",
    "verify",
    "detect",
    "solve",
    "analyse",
    "compare",
)
# `run` hands every option that it does not know to Snakemake.
_SETTINGS = {"run": {"allow_extra_args": True, "ignore_unknown_options": True}}
_INTERRUPTED = 128 + signal.SIGINT


def main() -> None:
    with _exiting_on_interrupt():
        from ..formula.errors import CardlabError

        app = _application()
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.encoding.lower() != "utf-8":
        sys.stdout.reconfigure(errors="backslashreplace")  # for names that the locale cannot show
    try:
        app(prog_name="cardlab")
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except (CardlabError, OSError) as error:
        sys.exit(f"cardlab: {error}")
    except MemoryError:
        sys.exit("cardlab: out of memory")


def snakemake() -> None:
    """What `cardlab run` starts: `python -m snakemake`, with a quiet Ctrl-C."""
    with _exiting_on_interrupt():
        from snakemake.cli import main as snakemake_main

        from .interrupts import INTERRUPTED, interrupt_workflow
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, interrupt_workflow)
    try:
        snakemake_main()
    finally:
        if INTERRUPTED.is_set():
            message = "interrupted. Finished runs are kept, and the same command resumes."
            print(f"\ncardlab: {message}", file=sys.stderr)
            sys.exit(_INTERRUPTED)


@contextmanager
def _exiting_on_interrupt() -> Iterator[None]:
    """For imports. Libraries turn a KeyboardInterrupt there into other errors, or swallow it."""
    before = signal.getsignal(signal.SIGINT)
    if before is signal.default_int_handler:  # a shell's background job ignores the signal
        signal.signal(signal.SIGINT, lambda *_: os._exit(_INTERRUPTED))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)


def _application() -> Callable[..., object]:
    import typer

    def print_version(wanted: bool) -> None:
        if wanted:
            from importlib.metadata import version

            print(f"cardlab {version('cardlab')}")
            raise typer.Exit

    version_option = typer.Option(
        False, "--version", callback=print_version, is_eager=True, help="Print cardlab's version."
    )

    def overview(version: bool = version_option) -> None:
        """Compare CNF encodings of cardinality constraints."""

    app = typer.Typer(
        callback=overview,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    # Importing only the command that was asked for keeps start-up short.
    first = sys.argv[1] if sys.argv[1:] else ""
    for name in [first] if first in COMMANDS else [] if first == "--version" else COMMANDS:
        module = importlib.import_module(f".commands.{name}", __package__)
        app.command(name, context_settings=_SETTINGS.get(name))(getattr(module, name))
    return app


if __name__ == "__main__":
    main()
