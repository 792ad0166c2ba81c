"""`calibrate`: takes the sensors' readings against a reference, with RV open, and writes the file."""

import datetime
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pulsesim.config.stand import Setup
from pulsesim.wording import joined, tr

from .._analysis.point.aux_sensor import in_words, read_third
from .._basics import units
from .._basics.arguments import plain_arguments
from .._basics.errors import InputError, PulsestandError
from .._inputs.calibration import UNITS, Calibration, SensorFit, checked_curve, checked_fit, read_calibration
from .._inputs.descriptions import ConfigSources, Overrides
from .._inputs.plausibility import sensor_objection
from .._inputs.toml import FilePath
from .._stand.connecting import open_stand
from .._stand.station import Station
from .._storage.atomic_write import write_text
from .._storage.folders import checked_file, checked_folder
from .manual import Abandoned, manual_steps
from .operator import Operator

CHANNELS = ("pressure", "displacement")

_SETTLING, _READING = 0.2, 1.0  # s
_MOST_SCATTER = 0.0125  # rms, of the output's span
_USUAL = {"pressure": "0:10:2", "displacement": "0:2.5:0.5"}


@dataclass(frozen=True)
class SensorLine:
    """A sensor's reading from its output, in SI: the slope is per ampere, or per volt."""

    slope: float
    intercept: float
    residuals: list[float]
    error: float


@dataclass(frozen=True)
class Calibrated:
    """The file that `calibrate` wrote, and its lines. A sensor that is None goes by its data sheet."""

    file: Path
    pressure: SensorLine | None
    displacement: SensorLine | None


@plain_arguments
def calibrate(
    port: str | None = None,
    *,
    pressure: str | Iterable[float | str] | None = None,
    displacement: str | Iterable[float | str] | None = None,
    rv: str | Mapping[float | str, float | str] | None = None,
    gauge_error: float | str = 0.04,
    shim_error: float | str = 0.005,
    flow_error: float | str = 0.1,
    calibration: FilePath | None = None,
    out: FilePath | None = None,
    stand: FilePath | None = None,
    overrides: Overrides | None = None,
    seed: int = 0,
    operator: Operator | None = None,
) -> Calibrated:
    """Calibrate the sensors at these gauge pressures (MPa) and shims (mm), or take RV's flows (L/min) by duty.

    With none of them, it does both sensors. The other parts of `calibration` are kept.
    On a real stand, the operator's `read` sets up each value.
    """
    operator = operator or Operator()
    config, old = ConfigSources.read(None, stand, overrides), read_calibration(calibration)
    if out:
        checked_file(out)
    else:
        checked_folder(".")
    lists = {
        name: values if isinstance(values, str) else "".join(f"{value};" for value in values)
        for name, values in (("pressure", pressure), ("displacement", displacement))
        if values is not None
    }
    lists = {name: text for name, text in lists.items() if text}
    planned = {
        name: units.parse_list(text, UNITS[name], f"--{name}", several=True)
        for name, text in (lists if lists or rv else _USUAL).items()
    }
    texts = zip(UNITS, (gauge_error, shim_error, flow_error), strict=True)
    errors = {
        name: abs(units.parse(text, UNITS[name], tr("An uncertainty"), bare=True)) for name, text in texts
    }
    parts: dict[str, Any] = {}
    if rv:
        parts["rv"] = checked_curve(*_rv_readings(rv), errors["rv"], _stated_driver(config.setup()))
    try:
        if planned:
            with open_stand(port, config, None, seed) as connected:
                if rv:
                    parts["rv"] = replace(parts["rv"], driver=_stated_driver(connected.session.setup))
                if not connected.session.setup.displacement_sensor.present:
                    if "displacement" in lists:
                        raise InputError(
                            tr(
                                'displacement_sensor.output is "none", so there is no sensor to calibrate. Leave out '
                                "--displacement."
                            )
                        )
                    planned.pop("displacement", None)
                _tell_of_the_third(connected, operator)
                for name, values in planned.items():
                    parts[name] = _calibrate_sensor(connected, name, values, errors[name], operator)
    except PulsestandError as error:
        # A sensor that is done is not lost because the next one fails.
        if parts.keys() & planned.keys() and not isinstance(error, Abandoned):
            _save(old, parts, out, operator)
        raise
    return _save(old, parts, out, operator)


def _stated_driver(setup: Setup) -> str:
    """Only revision B's: "coil" may be a mere default, and other files stay in a format that older releases read."""
    return "current" if setup.rv.driver == "current" else ""


def _tell_of_the_third(stand: Station, operator: Operator) -> None:
    sensor = stand.session.setup.third_sensor
    if not sensor.name:
        return
    reading = read_third(stand.collect(_READING), stand.session.instruments, pulsing=False)
    if reading.value:
        advice = tr("It is not calibrated here: if it is off, correct third_sensor.range.")
        operator.tell(joined([in_words(reading.value, sensor), advice], ". "))
    else:
        operator.tell(reading.trouble.as_text() if reading.trouble else "")


def _save(old: Calibration, parts: dict[str, Any], out: FilePath | None, operator: Operator) -> Calibrated:
    result = old.renewed(datetime.date.today().isoformat(), parts)
    try:
        path = write_text(
            Path(out or f"calibration-{result.date}.toml"),
            result.as_toml(),
            "refuse" if out else "number each",
        )
    except InputError as error:
        rescue = joined(
            [tr("Save these lines as a file, so that the readings are not lost:"), result.as_toml()], "\n\n"
        )
        operator.tell(rescue)
        error.add_note(rescue)
        raise
    operator.tell(tr("Calibration: {path}", path=path.absolute()))
    return Calibrated(path, _line(result.pressure), _line(result.displacement))


def _line(fit: SensorFit | None) -> SensorLine | None:
    return SensorLine(fit.slope, fit.intercept, fit.residuals.tolist(), fit.error) if fit else None


def _rv_readings(given: str | Mapping[float | str, float | str]) -> tuple[list[float], list[float]]:
    text = given if isinstance(given, str) else "".join(f"{duty}={flow};" for duty, flow in given.items())
    pairs = [pair.partition("=") for pair in text[:10_000].split(";" if ";" in text else ",") if pair.strip()]
    if not pairs or not all(equals for _, equals, _ in pairs):
        raise InputError(
            tr(
                '--rv {text!q} is not a list of duty=flow. Write --rv "40%=2.3; 60%=6.4; 90%=12.9".',
                text=text,
            )
        )
    return [units.parse(duty, "%", "--rv") for duty, _, _ in pairs], [
        units.parse(flow, "L/min", "--rv", bare=True) for *_, flow in pairs
    ]


def _instruction(name: str, value: float, setup: Setup) -> str:
    """`value` is in that sensor's unit of `UNITS`."""
    if name == "pressure":
        return tr("Bring the sensor to {pressure:g} MPa by the gauge.", pressure=value)
    if setup.displacement_sensor.direction == "closes":
        return tr("Narrow the sensor's gap by {shim:g} mm from rest, with shims.", shim=value)
    return tr("Widen the sensor's gap by {shim:g} mm from rest, with shims.", shim=value)


def _calibrate_sensor(
    stand: Station, name: str, planned: list[float], uncertainty: float, operator: Operator
) -> SensorFit:
    channel, manual = CHANNELS.index(name), manual_steps(stand, operator)
    instruments, per_count = stand.session.instruments, getattr(stand.session.acquisition, name).per_count
    output, (low, high) = instruments.setup.sensors[name].signal, instruments.sound_range(name)
    unit, size = UNITS[name], units.size(UNITS[name])
    currents, references = [], []
    for value in planned:
        reference = manual.apply_reference(
            channel, _instruction(name, value / size, instruments.setup), value, unit
        )
        stand.rest_readings(_SETTLING)
        count, rms = (float(reading[channel]) for reading in stand.rest_readings(_READING))
        level, scatter = output.shown(count * per_count), output.shown(rms * per_count)
        if not low <= count <= high or rms * per_count > _MOST_SCATTER * output.span:
            known = {"level": level, "scatter": scatter}
            finding = {
                ("pressure", True): tr(
                    "The pressure loop carries {level}, and wavers by {scatter}.", **known
                ),
                ("pressure", False): tr(
                    "The pressure sensor gives {level}, and wavers by {scatter}.", **known
                ),
                ("displacement", True): tr(
                    "The displacement loop carries {level}, and wavers by {scatter}.", **known
                ),
                ("displacement", False): tr(
                    "The displacement sensor gives {level}, and wavers by {scatter}.", **known
                ),
            }[name, output.is_loop]
            remedy = tr("Hold the reference still, and check the sensor with `pulsestand doctor`.")
            raise InputError(joined([finding, remedy]))
        if instruments.hides(count):
            operator.tell(
                tr("That reading is left out: this board reads {level} for anything less, too.", level=level)
            )
            continue
        currents.append(count * per_count)
        references.append(reference)
    manual.remove_reference(channel)
    stand.session.latch.accept()
    fit = checked_fit(name, currents, references, uncertainty, output.unit)
    if found := sensor_objection(name, fit, stand.session.setup):
        readings = ", ".join(
            f'["{fit.written(current)}", "{reference / size:.7g} {unit}"]'
            for current, reference in zip(currents, references, strict=True)
        )
        raise InputError(
            joined([found, tr("For a calibration file, its readings were: [{readings}]", readings=readings)])
        )
    return fit
