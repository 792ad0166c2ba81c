"""The command that guides a calibration."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Option

import pulsestand
from pulsesim.wording import tr

from .. import options
from ..terminal import output, signals


def calibrate(
    port: options.Port = None,
    pressure: Annotated[
        str | None, Option(metavar="LIST", help="Gauge pressures in MPa. Default: 0:10:2.")
    ] = None,
    displacement: Annotated[
        str | None, Option(metavar="LIST", help="Shims in mm. Default: 0:2.5:0.5.")
    ] = None,
    rv: Annotated[
        str | None, Option(metavar="PAIRS", help='Measured flows at duties: "40%=2.3; 60%=6.4; 90%=12.9".')
    ] = None,
    gauge_error: Annotated[str, Option(metavar="MPA", help="The gauge's uncertainty.")] = "0.04",
    shim_error: Annotated[str, Option(metavar="MM", help="The shims' uncertainty.")] = "0.005",
    flow_error: Annotated[str, Option(metavar="L/MIN", help="The measured flows' uncertainty.")] = "0.1",
    calibration: Annotated[
        Path | None, Option(metavar="FILE", help="Keep the other parts of this calibration.")
    ] = None,
    out: Annotated[Path | None, Option(metavar="FILE", help="Default: calibration-DATE.toml.")] = None,
    stand: options.StandFile = None,
    assignments: options.Set = None,
    seed: options.Seed = None,
    rough: options.Rough = None,
    as_json: options.Json = False,
) -> None:
    """Calibrate the sensors against a gauge and shims, or take RV's curve. Without options, both sensors."""
    from ..terminal.operator import AtTerminal

    with output.reporting_errors(as_json), signals.ending_at_once():
        result = pulsestand.calibrate(
            port,
            pressure=pressure,
            displacement=displacement,
            rv=rv,
            gauge_error=gauge_error,
            shim_error=shim_error,
            flow_error=flow_error,
            calibration=calibration,
            out=out,
            stand=stand,
            overrides=options.overrides(assignments, rough),
            seed=seed or 0,
            operator=AtTerminal(),
        )
    if as_json:
        facts = asdict(result)
        output.print_json({"calibration": str(facts.pop("file").absolute()), **facts})
    else:
        output.show(result.file.read_text(encoding="utf-8").split("\n", 3)[3].strip())
        output.show("\n" + tr("Use it with --calibration {file}", file=str(result.file)))
