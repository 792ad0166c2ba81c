"""The commands that set up and check a board."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

import pulsestand

from .. import options
from ..terminal import output


def flash(
    port: options.Port = None,
    stand: options.StandFile = None,
    assignments: options.Set = None,
    image: Annotated[
        Path | None,
        Option(metavar="FILE", help="First install this MicroPython image: .uf2, or an ESP32's .bin."),
    ] = None,
    yes: options.Yes = False,
    as_json: options.Json = False,
) -> None:
    """Install the firmware and the stand's description on a board."""
    from ..terminal.operator import AtTerminal, confirmed_port

    with output.reporting_errors(as_json):
        overrides = options.overrides(assignments)
        port = confirmed_port(port, yes)
        flashed = pulsestand.flash(port, stand=stand, overrides=overrides, image=image, operator=AtTerminal())
    if as_json:
        facts = {"port": flashed.port, "board": flashed.board, "micropython": flashed.micropython}
        facts |= {"firmware": flashed.firmware}
        output.print_json(
            facts | {"free_memory_bytes": flashed.free_memory, "pins": flashed.pins, "fault": None}
        )
        return
    print(f"The {flashed.board} on {flashed.port} runs firmware {flashed.firmware}.")
    if flashed.free_memory is not None:
        print(f"Free memory: {flashed.free_memory // 1000} kB.")
    print("Pins (GPIO): " + ", ".join(f"{job} {number}" for job, number in flashed.pins.items()) + ".")
    print("Next, run `pulsestand doctor`.")


def doctor(
    port: options.Port = None,
    stand: options.StandFile = None,
    assignments: options.Set = None,
    rough: options.Rough = None,
    as_json: options.Json = False,
) -> None:
    """Check the port, the firmware, both sensors, the link and the memory. RV stays open."""
    with output.reporting_errors(as_json):
        checkup = pulsestand.doctor(port, stand=stand, overrides=options.overrides(assignments, rough))
    if as_json:
        output.print_json({"passed": checkup.passed, "checks": [check._asdict() for check in checkup.checks]})
    else:
        for check in checkup.checks:
            print(f"{'ok' if check.passed else 'FAILED':<8}{check.name:<24}{check.finding}")
            if not check.passed:
                print(f"{'':<8}{check.remedy}")
    if not checkup.passed:
        raise typer.Exit(output.CHECK_FAILED)
