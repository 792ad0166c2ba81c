"""The options that several commands share."""

from pathlib import Path
from typing import Annotated, TypedDict

from typer import Option

from pulsesim.wording import tr

from .._basics.errors import InputError

Json = Annotated[bool, Option("--json", help="Print the result as one JSON object.")]
Port = Annotated[
    str | None,
    Option(
        "--port",
        metavar="PORT",
        help="sim, a device such as COM5, a board's name or serial number, or a URL. Default: the one board.",
    ),
]
DriveFile = Annotated[
    Path | None,
    Option(
        "--drive",
        metavar="FILE",
        help="A drive file, or cavity for that model's drive. Default: the thesis model's.",
    ),
]
StandFile = Annotated[
    Path | None,
    Option("--stand", metavar="FILE", help="A stand file. Default: the one flashed to the board."),
]
Set = Annotated[
    list[str] | None,
    Option(
        "--set",
        metavar="KEY=VALUE",
        help='Change one key of the drive or the stand: "chamber.volume=200 cm^3". Repeatable.',
    ),
]
Firmware = Annotated[
    str | None,
    Option(
        "--firmware", metavar="DIR", help="Your copy of the firmware, from `pulsestand firmware`, or stock."
    ),
]
Seed = Annotated[
    int | None, Option("--seed", metavar="N", help="Repeats the virtual stand's noise and sensor errors.")
]
Rough = Annotated[
    int | None,
    Option(
        "--rough",
        metavar="SEED",
        min=0,
        help="Make the virtual stand differ from what the host is told, as a lab's would.",
    ),
]
Fault = Annotated[
    list[str] | None,
    Option("--fault", metavar="NAME@SECONDS", help="Break the model at that time: estop@3. Repeatable."),
]
Change = Annotated[
    list[str] | None,
    Option(
        "--change",
        metavar="KEY=VALUE@SECONDS",
        help='Change the model at that time: "head.cutting_force=800 N@3", @3:8 for a ramp, or "@0:5000 cycles" '
        "for wear. Repeatable.",
    ),
]
Out = Annotated[
    Path | None, Option("--out", metavar="DIR", help="The run's folder. Default: a new one under runs/.")
]
CalibrationFile = Annotated[
    Path | None, Option("--calibration", metavar="FILE", help="A file from `pulsestand calibrate`.")
]
From = Annotated[
    str | None,
    Option("--from", metavar="TIME", help='Start this long after the first sample: 90 or "1.5 min".'),
]
To = Annotated[str | None, Option("--to", metavar="TIME", help="End this long after the first sample.")]
Note = Annotated[str, Option("--note", metavar="TEXT", help="Kept with the recording.")]
Serial = Annotated[str, Option("--serial", metavar="TEXT", help="The serial number of the drive under test.")]
Yes = Annotated[bool, Option("--yes", "-y", help="Go on without asking.")]


class Reading(TypedDict):
    """The options of each command that reads a file of waveforms. They are the library's keywords."""

    channel: Annotated[
        str | None,
        Option("--channel", metavar="NAME|N", help="The signal, such as CH1; N counts from 1, without time."),
    ]
    unit: Annotated[
        str | None, Option("--unit", metavar="UNIT", help="The unit of the channel's values, such as bar.")
    ]
    sheet: Annotated[
        str | None,
        Option("--sheet", metavar="NAME|N", help="A workbook's sheet, or a group of a TDMS or MAT file."),
    ]
    rate: Annotated[
        str | None,
        Option(
            "--rate",
            metavar="HZ|NAME",
            help="The sampling rate, or the variable or column that holds it, in place of the file's time base.",
        ),
    ]
    time_unit: Annotated[
        str | None, Option("--time-unit", metavar="UNIT", help="The unit of the file's time, such as ms.")
    ]
    time_column: Annotated[
        str | None,
        Option("--time-column", metavar="NAME|N", help="The column that holds the time, or none."),
    ]
    resample: Annotated[bool, Option("--resample", help="Interpolate a file whose time is uneven.")]
    decimal: Annotated[
        str | None, Option("--decimal", metavar=".|,", help="The decimal mark, if the file leaves it open.")
    ]


class Connection(TypedDict):
    """The options of each command that runs the stand."""

    port: Port
    rate: Annotated[
        str | None,
        Option(
            "--rate",
            metavar="HZ",
            help="Samples a second in each channel. Default: 10000; 1000 on an ESP32.",
        ),
    ]
    drive: DriveFile
    stand: StandFile
    assignments: Set
    calibration: CalibrationFile
    firmware: Firmware
    seed: Seed
    rough: Rough
    plant: Annotated[
        str | None,
        Option(
            "--plant", metavar="sim", help="Let a real board regulate the model. Its real RV pin stays safe."
        ),
    ]
    fault: Fault
    change: Change
    yes: Yes


def overrides(assignments: list[str] | None, rough: int | None = None) -> dict[str, object]:
    """The library's `overrides`, from --set and --rough."""
    values: dict[str, object] = {}
    for assignment in assignments or []:
        key, equals, value = assignment.partition("=")
        if not equals:
            raise InputError(
                tr('--set {given!q} has no value. Write --set "chamber.volume=200 cm^3".', given=assignment)
            )
        values[key.strip()] = value.strip().strip("\"'")
    return values if rough is None else values | {"hidden.rough": str(rough)}
