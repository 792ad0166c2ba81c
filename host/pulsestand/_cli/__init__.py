"""The command line. It alone prints. Commands import what they need when they run, so that --help is instant."""

import atexit
import gc
import logging
import sys
from typing import Annotated

import typer

from .._basics.language import speaking
from .commands import (
    analysis,
    boards,
    calibrating,
    dashboard,
    designing,
    files,
    model,
    results,
    runs,
    stands,
    tuning,
)
from .terminal import shell, streams
from .terminal.output import WarningHandler, reporting_errors, show

app = typer.Typer(
    help="A test stand for hydraulic pulse drives. Without hardware, try: "
    "pulsestand sweep --port sim --drive cavity --freq 10:100:10",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    *(runs.sweep, runs.record, runs.report, dashboard.live, model.simulate),
    *(analysis.analyze, analysis.fit, results.regress, results.runs, files.export, files.example),
    *(boards.boards, boards.flash, boards.firmware, boards.doctor, calibrating.calibrate, tuning.tune),
    *(stands.clear, stands.sim, designing.spindle),
):
    app.command()(command)
app.add_typer(designing.app, name="design")
shell.expand_paths(app, patterns=sys.platform == "win32")
shell.offer_languages(app)


def _print_version(wanted: bool) -> None:
    if wanted:
        from .._basics.version import version

        show(version())
        raise typer.Exit


@app.callback()
def _options(
    context: typer.Context,
    language: shell.LanguageOption = None,
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    if language is not None:
        with reporting_errors(as_json=False):
            context.with_resource(speaking(language))


def main() -> None:
    """The entry point of the `pulsestand` command."""
    gc.set_threshold(50_000)  # imports make many objects, and no garbage
    atexit.register(gc.freeze)  # or Python searches all of numba's objects for garbage as it leaves
    shell.write_every_symbol()
    logging.getLogger("pulsestand").addHandler(WarningHandler())
    with streams.forgiving():
        app(prog_name="pulsestand", windows_expand_args=False)
