"""The ``backlit`` command."""

import gc
import importlib
import io
import sys
from collections.abc import Callable, Sequence
from typing import Annotated, NoReturn

import typer

from backlit import ParameterError, ToolError

from .commands import COMMANDS

__all__ = ["main"]

# Imports and elaboration make objects that last, so looking for garbage as often as usual is waste.
_YOUNG_OBJECTS = 200_000


def _show_version(asked: bool) -> None:
    if asked:
        print(f"backlit {importlib.import_module('importlib.metadata').version('backlit')}")
        raise typer.Exit


def _overview(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    """From the parts round an obsolete backlight controller to iCE40 gateware that replaces it.

    Write your panel's figures into a file, and start with `backlit design FILE > panel.toml`; or,
    for a stage that exists, with `backlit new CHIP > panel.toml`. Then `backlit run panel.toml`.

    Exit status: 0 good, 1 the design failed a check, 2 bad input, 3 a tool is missing or broke.
    """


def _command(name: str) -> Callable[..., None]:
    command: Callable[..., None] = importlib.import_module(f"{__package__}.commands.{name}").command
    return command


def _status(error: Exception) -> int | None:
    """The exit status for an error that is not a fault in this program."""
    errors = importlib.import_module("backlit_design.errors")
    kinds = (errors.CheckFailed, (errors.InputError, ParameterError, OSError), ToolError)
    return next((n for n, kind in enumerate(kinds, start=1) if isinstance(error, kind)), None)


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run the command line and exit."""
    gc.set_threshold(_YOUNG_OBJECTS)
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace", encoding=None if stream.isatty() else "utf-8")
    app = typer.Typer(
        callback=_overview,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    called = next((word for word in arguments if not word.startswith("-")), None)
    for name, summary in COMMANDS.items():
        app.command(name, short_help=summary)(_command(name) if name == called else lambda: None)
    try:
        app(arguments, prog_name="backlit")
    except Exception as error:
        if (status := _status(error)) is None:
            raise
        print(f"error: {error}", file=sys.stderr)
        sys.exit(status)
    sys.exit(0)
