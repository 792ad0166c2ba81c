"""The command that learns a stand."""

from pathlib import Path
from typing import Annotated, Unpack

import typer
from typer import Option

import pulsestand
from pulsesim.wording import joined, tr, trc

from ..._basics.keywords import spelt_out
from .. import options
from ..terminal import output, signals


@spelt_out
def tune(
    out: Annotated[
        Path | None, Option(metavar="FILE", help="The stand file to write. Default: stand-DATE.toml.")
    ] = None,
    as_json: options.Json = False,
    **given: Unpack[options.Connection],
) -> None:
    """Learn the stand's valve and noise, and write a stand file. It runs the drive up to the pump's whole flow."""
    from ..._report.tuned import tuned_facts, tuned_remarks, tuned_rows
    from ..._storage.folders import checked_file
    from ..connecting import Connecting
    from ..terminal.progress import showing_progress

    connecting = Connecting(given, as_json)
    with output.reporting_errors(as_json, {"stand": None, "plot": None}):
        if out:  # before a board is touched
            checked_file(out)
        with (
            signals.deferred() as interruption,
            connecting.open() as connected,
            showing_progress(interruption, yes=True) as operator,
        ):
            try:
                result = pulsestand.tune(connected, out=out, operator=operator)
            except KeyboardInterrupt:
                output.tell(tr("Tuning was stopped. RV is open, and nothing was written."))
                raise typer.Exit(interruption.status) from None
    if as_json:
        output.print_json(tuned_facts(result))
    else:
        output.print_table([tr("Found"), ""], tuned_rows(result))
        if result.changes:
            changes = [
                [key, tr("{new} (was {old})", new=new, old=old)] for key, (old, new) in result.changes.items()
            ]
            output.show()
            output.print_table([trc("keys that tuning has set", "Set"), ""], changes)
        output.show(joined(["", *tuned_remarks(result)], "\n"))
        if result.file:
            output.show()
            output.show(tr("Plot: {file}", file=str(result.plot)) if result.plot else tr("Plot: none"))
            output.show(tr("Use it with --stand {file}, or store it on the board:", file=str(result.file)))
            command = f"pulsestand flash --stand {result.file}"
            output.show(command)
    if not result.file:
        output.tell(tr("The valve could not be learnt, so nothing was written. RV is open."))
        raise typer.Exit(output.CHECK_FAILED)
