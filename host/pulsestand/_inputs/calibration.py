"""Calibration files. They hold the readings, not the fits, so that a corrected reading corrects the fit."""

import math
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from pulsesim.arrays import Floats
from pulsesim.config.supply import DRIVERS
from pulsesim.wording import tr, trc

from .._basics import units
from .._basics.errors import InputError
from .toml import FilePath, naming, no_choice, read_toml, table_with

# 2 gives a part a date of its own; 3 has readings in volts, and those of a gap that closes; 4 names RV's driver.
FORMAT = 4
UNITS = {"pressure": "MPa", "displacement": "mm", "rv": "L/min"}

PARTS = {
    "pressure": trc("calibrated", "pressure"),
    "displacement": trc("calibrated", "displacement"),
    "rv": trc("calibrated", "rv"),
}

_MOST_READINGS = 200
_SPREADS = {"mA": (1e-4, 0.1), "V": (0.01, 100.0)}  # in SI: what a sensor's readings may span


@dataclass(frozen=True)
class SensorFit:
    """A straight line through readings of a sensor's output against a reference, in SI."""

    currents: tuple[float, ...]  # or voltages
    references: tuple[float, ...]
    uncertainty: float  # of the reference
    unit: str = "mA"  # of the output, or "V"

    def written(self, level: float, decimals: int = 5) -> str:
        return units.amount(level, self.unit, f".{decimals}f")

    @property
    def slope(self) -> float:
        return float(np.polyfit(self.currents, self.references, 1)[0])

    @property
    def intercept(self) -> float:
        return float(np.mean(self.references) - self.slope * np.mean(self.currents))

    @property
    def residuals(self) -> Floats:
        """The fitted reading minus the reference."""
        return np.asarray(self.slope * np.array(self.currents) + self.intercept - self.references)

    @property
    def error(self) -> float:
        return math.hypot(self.uncertainty, abs(self.residuals).max())


@dataclass(frozen=True)
class RvCurve:
    """Flows in m³/s that were measured at rising duties, which are shares of 1."""

    duties: tuple[float, ...]
    flows: tuple[float, ...]
    uncertainty: float
    driver: str = ""  # the rv.driver that it was taken with, if that is known

    def extended(self) -> tuple[list[float], list[float]]:
        """The curve, carried straight on to no flow and to full duty."""
        duties, flows = list(self.duties), list(self.flows)
        start = duties[0] - flows[0] * (duties[1] - duties[0]) / (flows[1] - flows[0])
        top = flows[-1] + (1 - duties[-1]) * (flows[-1] - flows[-2]) / (duties[-1] - duties[-2])
        return [max(start, 0), *duties, 1], [0, *flows, top]


@dataclass(frozen=True)
class Calibration:
    """A part that is None goes by the data sheet."""

    date: str = ""
    pressure: SensorFit | None = None
    displacement: SensorFit | None = None
    rv: RvCurve | None = None
    carried: tuple[tuple[str, str], ...] = ()  # the name and date of each part from another day

    def renewed(self, date: str, parts: dict[str, Any]) -> "Calibration":
        """With these parts taken anew. The others keep their dates."""
        kept = [name for name in UNITS if getattr(self, name) and name not in parts]
        dates = [(name, dict(self.carried).get(name, self.date)) for name in kept]
        return replace(self, date=date, carried=tuple(pair for pair in dates if pair[1] != date), **parts)

    def as_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Calibration":
        def part(name: str) -> Any:
            if not (found := stored.get(name)):
                return None
            return (checked_curve if name == "rv" else partial(checked_fit, name))(*found.values())

        carried = tuple((str(name), str(date)) for name, date in stored.get("carried", ()))
        return cls(str(stored.get("date", "")), part("pressure"), part("displacement"), part("rv"), carried)

    @property
    def _format(self) -> int:
        """The oldest that can hold it."""
        if self.rv and self.rv.driver:
            return 4
        if any(fit and (fit.unit == "V" or fit.slope < 0) for fit in (self.pressure, self.displacement)):
            return 3
        return 2 if self.carried else 1

    def as_toml(self) -> str:
        lines = [
            "# Correct a reading here, and the fit follows.",
            f"format = {self._format}",
            f'date = "{self.date}"',
        ]
        for name, unit in UNITS.items():
            if not (part := getattr(self, name)):
                continue
            size = units.size(unit)
            lines += [
                "",
                f"[{name}]",
                *(f'date = "{date}"  # carried over' for own, date in self.carried if own == name),
                *([f'driver = "{part.driver}"'] if name == "rv" and part.driver else []),
                f'uncertainty = "{part.uncertainty / size:.7g} {unit}"  # of the reference',
                "readings = [",
            ]
            if name == "rv":
                lines += [
                    f'  ["{d * 100:.7g} %", "{q / size:.7g} {unit}"],'
                    for d, q in zip(part.duties, part.flows, strict=True)
                ]
            else:
                for current, reference, residual in zip(
                    part.currents, part.references, part.residuals, strict=True
                ):
                    reading = f'["{part.written(current)}", "{reference / size:.7g} {unit}"]'
                    lines.append(f"  {reading},  # residual {residual / size:+.4f}")
            lines.append("]")
        return "\n".join(lines) + "\n"


def _in_order(
    name: str, inputs: list[float], references: list[float]
) -> tuple[tuple[float, ...], tuple[float, ...]]:
    if len(set(inputs)) < 2 or len(set(references)) < 2:
        raise InputError(
            tr("The {part} calibration needs at least two readings that differ. Add some.", part=PARTS[name])
        )
    first, second = zip(*sorted(zip(inputs, references, strict=True)), strict=True)
    return first, second


def checked_curve(
    duties: list[float], flows: list[float], uncertainty: float, driver: object = ""
) -> RvCurve:
    """RV's curve, from readings in any order."""
    known = {"".join(name.lower().split()): name for name in ("", *DRIVERS)}
    if (named := known.get("".join(str(driver)[:100].lower().replace("–", "-").split()))) is None:
        raise no_choice("rv.driver", driver, DRIVERS)
    curve = RvCurve(*_in_order("rv", duties, flows), uncertainty, named)
    if (
        min(np.diff(curve.duties)) <= 0
        or min(np.diff(curve.flows)) <= 0
        or not 0 <= curve.duties[0] < curve.duties[-1] <= 1
        or curve.flows[0] < 0
    ):
        raise InputError(
            tr("RV's flow must rise with its duty (0 to 100 %). Check the readings; omit flat ends.")
        )
    return curve


def checked_fit(
    name: str, inputs: list[float], references: list[float], uncertainty: float, unit: str = "mA"
) -> SensorFit:
    """A sensor's fit, from readings in any order."""
    fit = SensorFit(*_in_order(name, inputs, references), uncertainty, unit)
    least, most = _SPREADS[unit]
    # Whether a gap closes is for the stand file to say.
    if not least < np.ptp(inputs) < most or not (fit.slope > 0 or (name == "displacement" and fit.slope < 0)):
        raise InputError(
            tr(
                "The {part} sensor's voltage does not rise with the reference. Check the readings and the sensor.",
                part=PARTS[name],
            )
            if unit == "V"
            else tr(
                "The {part} sensor's current does not rise with the reference. Check the readings and the sensor.",
                part=PARTS[name],
            )
        )
    return fit


def read_calibration(path: FilePath | None) -> Calibration:
    """Parse and check a calibration file. None gives the empty calibration."""
    if path is None:
        return Calibration()
    content = read_toml(path, "calibration", FORMAT)
    with naming(path):
        table_with(content, "", ("date", *UNITS))
        parts = {name: _read_part(name, content[name]) for name in UNITS if name in content}
        if not parts:
            raise InputError(tr("It calibrates nothing. `pulsestand calibrate` writes such a file."))
    carried = tuple((name, _date(content[name]["date"])) for name in parts if "date" in content[name])
    return Calibration(_date(content.get("date", "")), carried=carried, **parts)


def _date(given: object) -> str:
    text = "".join(letter if letter.isprintable() else " " for letter in str(given)[:40])
    return " ".join(text.replace('"', "").replace("\\", "").split())


def _read_part(name: str, content: object) -> Any:
    table = table_with(
        content, name, ("date", "uncertainty", "readings", *(["driver"] if name == "rv" else []))
    )
    readings, unit = table.get("readings"), UNITS[name]
    if (
        not isinstance(readings, list)
        or not 2 <= len(readings) <= _MOST_READINGS
        or any(not isinstance(r, list) or len(r) != 2 for r in readings)
    ):
        raise InputError(
            tr(
                "{name}.readings must be 2 to {most_readings} pairs, and is {readings!q}.",
                name=name,
                most_readings=_MOST_READINGS,
                readings=readings,
            )
        )
    taken_in = "%" if name == "rv" else "V" if any(_is_voltage(r[0]) for r in readings[:2]) else "mA"
    inputs = [units.parse(reading[0], taken_in, f"{name}.readings") for reading in readings]
    references = [units.parse(reading[1], unit, f"{name}.readings") for reading in readings]
    uncertainty = units.parse(table.get("uncertainty", ""), unit, f"{name}.uncertainty")
    if name == "rv":
        return checked_curve(inputs, references, abs(uncertainty), table.get("driver", ""))
    return checked_fit(name, inputs, references, abs(uncertainty), taken_in)


def _is_voltage(reading: object) -> bool:
    try:
        units.parse(reading, "V", "")
    except InputError:
        return False
    return isinstance(reading, str) and any(letter.isalpha() for letter in reading)
