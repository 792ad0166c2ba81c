"""From the options of a command that runs the stand, to a run and its exit status."""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import typer

import pulsestand

from .. import InputError, Operator, Run, Stand, StandFault
from .._basics import units
from .._inputs.injection import parse_faults
from . import options
from .terminal import output, signals
from .terminal.operator import confirmed_port
from .terminal.progress import showing_progress
from .terminal.run_table import show_run


@dataclass
class Connecting:
    port: str | None
    plant: str | None
    rate: str | None
    seed: int | None
    faults: list[str] | None
    drive: Path | None
    stand: Path | None
    assignments: list[str] | None
    calibration: Path | None
    as_json: bool
    yes: bool = False

    @property
    def no_run(self) -> dict[str, object]:
        """The JSON of a run that a fault ended before it began."""
        empty = {
            "points": [],
            "complete": False,
            "passed": False,
            "runs": [],
            "lost_samples": 0,
            "simulated": "sim" in (self.port, self.plant),
        }
        return empty | dict.fromkeys(("recording", "table", "report", "port", "board"))

    def open(self) -> Stand:
        parse_faults(self.faults)
        self.port = confirmed_port(self.port, self.yes)
        stand = pulsestand.connect(
            self.port,
            drive=self.drive,
            stand=self.stand,
            overrides=options.overrides(self.assignments),
            rate=None if self.rate is None else units.parse(self.rate, "Hz", "--rate", bare=True),
            seed=self.seed or 0,
            plant=self.plant,
            calibration=self.calibration,
        )
        try:
            pulsestand.inject(stand, *self.faults or ())
        except InputError:
            stand.close()
            raise
        return stand

    def run(self, work: Callable[[Operator], Run], stand: Stand | None = None) -> None:
        """Also closes the stand."""
        interrupted = False
        with (
            signals.deferred() as interruption,
            stand or contextlib.nullcontext(),
            showing_progress(interruption, self.yes) as operator,
        ):
            try:
                run = work(operator)
            except (StandFault, KeyboardInterrupt) as ending:
                interrupted = isinstance(ending, KeyboardInterrupt)
                if operator.run is None and interrupted:
                    raise typer.Exit(interruption.status) from None
                if operator.run is None:
                    raise
                run = operator.run
        show_run(run, self.as_json)
        if operator.run is None:  # nothing was left to measure
            return
        if run.fault:
            raise typer.Exit(output.FAULTED)
        interruption.exit_if_hung_up()
        if interrupted:
            raise typer.Exit(interruption.status)
        if not run.passed:
            raise typer.Exit(output.CHECK_FAILED)
