"""The commands that set up and check a board."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import pulsestand

from .. import options
from ..terminal import output


def boards(as_json: options.Json = False) -> None:
    """List the boards that are plugged in. Nothing moves."""
    from dataclasses import asdict

    found = pulsestand.boards()
    if as_json:
        output.print_json({"boards": [asdict(board) for board in found]})
    elif found:
        rows = [
            (each.port, each.chip, each.serial_number, each.name, each.firmware, each.description)
            for each in found
        ]
        header = ["port", "chip", "serial number", "name", "firmware", ""]
        output.print_table(header, [[cell or "-" for cell in row] for row in rows])
        for board in found:
            if board.note:
                print(f"{board.port}: {board.note}")
    else:
        print("No board is connected.")


def firmware(
    folder: Annotated[Path, Argument(metavar="DIR", help="A new or empty folder.")],
    as_json: options.Json = False,
) -> None:
    """Write a copy of the firmware to change. --firmware DIR then runs it, or flashes it."""
    with output.reporting_errors(as_json):
        written = pulsestand.write_firmware(folder).absolute()
    if as_json:
        output.print_json({"folder": str(written)})
    else:
        print(f'The copy is in {written}. Try it with: pulsestand doctor --port sim --firmware "{folder}"')


def flash(
    port: options.Port = None,
    stand: options.StandFile = None,
    assignments: options.Set = None,
    image: Annotated[
        Path | None,
        Option(metavar="FILE", help="First install this MicroPython image: .uf2, or an ESP32's .bin."),
    ] = None,
    firmware: options.Firmware = None,
    board: Annotated[
        str | None, Option(metavar="KIND", help="pico, pico2, esp32 or esp32s3. Another board is refused.")
    ] = None,
    dry_run: Annotated[
        bool, Option("--dry-run", help="Only check the stand file and build the firmware, for --board.")
    ] = False,
    yes: options.Yes = False,
    as_json: options.Json = False,
) -> None:
    """Install the firmware and the stand's description on a board."""
    from ..terminal.operator import AtTerminal, confirmed_port

    with output.reporting_errors(as_json):
        overrides = options.overrides(assignments)
        port = confirmed_port(port, yes or dry_run)
        flashed = pulsestand.flash(
            port,
            stand=stand,
            overrides=overrides,
            image=image,
            firmware=firmware,
            board=board,
            dry_run=dry_run,
            operator=AtTerminal(),
        )
    if as_json:
        facts = {
            "port": flashed.port or None,
            "board": flashed.board,
            "micropython": flashed.micropython or None,
        }
        facts |= {"firmware": flashed.firmware, "name": flashed.name or None}
        output.print_json(
            facts | {"free_memory_bytes": flashed.free_memory, "pins": flashed.pins, "fault": None}
        )
        return
    named = f'{flashed.board} "{flashed.name}"' if flashed.name else flashed.board
    state = "would take" if dry_run else f"on {flashed.port} runs"
    print(f"The {named} {state} firmware {flashed.firmware}.")
    if flashed.free_memory is not None:
        print(f"Free memory: {flashed.free_memory // 1000} kB.")
    print("Pins (GPIO): " + ", ".join(f"{job} {number}" for job, number in flashed.pins.items()) + ".")
    print("No board was touched." if dry_run else "Next, run `pulsestand doctor`.")


def doctor(
    port: options.Port = None,
    stand: options.StandFile = None,
    assignments: options.Set = None,
    rough: options.Rough = None,
    firmware: options.Firmware = None,
    shim: Annotated[
        bool,
        Option("--shim", help="Ask for a shim, to check that the displacement sensor passes a steady gap."),
    ] = False,
    bring_up: Annotated[
        bool,
        Option("--bring-up", help="Instead, walk through a new controller's test points, with a multimeter."),
    ] = False,
    as_json: options.Json = False,
) -> None:
    """Check the port, the firmware, both sensors, the link and the memory. RV stays open."""
    from ..._experiment.doctor.checks import verdict_of
    from ..terminal.operator import WithMeter

    with output.reporting_errors(as_json):
        if shim and bring_up:
            raise pulsestand.InputError(
                "--shim needs the real sensor, which comes after --bring-up. Give one of them."
            )
        checkup = pulsestand.doctor(
            port,
            stand=stand,
            overrides=options.overrides(assignments, rough),
            firmware=firmware,
            operator=WithMeter() if shim or bring_up else None,
            bring_up=bring_up,
        )
    if as_json:
        output.print_json({"passed": checkup.passed, "checks": [check._asdict() for check in checkup.checks]})
    else:
        width = max(24, *(len(check.name) + 1 for check in checkup.checks))
        for check in checkup.checks:
            print(f"{verdict_of(check):<8}{check.name:<{width}}{check.finding}")
            if not check.passed:
                print(f"{'':<8}{check.remedy}")
    if not checkup.passed:
        raise typer.Exit(output.CHECK_FAILED)
