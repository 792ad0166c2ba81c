"""Holds a calibration against its sensors' data sheets. One slip of the pen would scale every figure of a run."""

import numpy as np

from pulsesim.config.scaling import displacement_scale, pressure_scale
from pulsesim.config.stand import Setup
from pulsesim.units import LPM
from pulsesim.wording import figures, joined, tr, unit_symbol

from .._basics import units
from .._basics.errors import InputError
from .calibration import PARTS, UNITS, Calibration, RvCurve, SensorFit

_MOST_SLOPE = 1.3  # times the data sheet's, either way
_MOST_OFFSET = {"pressure": 0.1, "displacement": 0.25}  # of the span; a rest gap is set by hand
_LEAST_BEND, _MOST_BEND = 0.02, 0.1  # of the span: the bounds of the residual that is allowed
_MOST_FLOW = 1.5  # times the pump's


def check_calibration(calibration: Calibration, setup: Setup) -> None:
    """Raise InputError if this stand cannot have this calibration."""
    if found := objection(calibration, setup):
        raise InputError(found)


def objection(calibration: Calibration, setup: Setup) -> str:
    """Why this stand cannot have this calibration, or an empty string."""
    for name, fit in (("pressure", calibration.pressure), ("displacement", calibration.displacement)):
        if fit and name in setup.sensors and (found := sensor_objection(name, fit, setup)):
            return found
    return _rv_objection(calibration.rv, setup) if calibration.rv else ""


def sensor_objection(name: str, fit: SensorFit, setup: Setup) -> str:
    """Why the sensor of that name cannot have this fit, or an empty text."""
    found = _Sensor(name, setup).objection(fit)
    return found and joined([tr("The {part} calibration cannot be right.", part=PARTS[name]), found])


class _Sensor:
    """A sensor as its data sheet has it."""

    def __init__(self, name: str, setup: Setup) -> None:
        scale = pressure_scale(setup) if name == "pressure" else displacement_scale(setup)
        sensor = getattr(setup, f"{name}_sensor")
        self._name, self._accuracy = name, sensor.accuracy
        self._slope, self._intercept = scale.gain / scale.per_count, scale.offset
        self._output = sensor.signal
        self._span = abs(self._slope) * self._output.span

    def objection(self, fit: SensorFit) -> str:
        if fit.unit != self._output.unit:
            return tr(
                "Its readings are in {unit}, and {key} is {output}. "
                "Correct that key, or calibrate this sensor anew.",
                unit=unit_symbol(fit.unit),
                key=f"{self._name}_sensor.output",
                output=self._output,
            )
        if fit.uncertainty > _MOST_BEND * self._span:
            return tr(
                "Its uncertainty is {uncertainty}, and the sensor's whole span is {span}. Check "
                "{name}.uncertainty and its unit.",
                uncertainty=self._shown(fit.uncertainty),
                span=self._shown(self._span),
                name=self._name,
            )
        if 1 / _MOST_SLOPE <= -fit.slope / self._slope <= _MOST_SLOPE:
            opens = fit.slope > 0
            seen = (
                tr("By its readings the gap opens as the cutter goes out.")
                if opens
                else tr("By its readings the gap closes as the cutter goes out.")
            )
            remedy = tr(
                'If it does, set displacement_sensor.direction = "{direction}". '
                "If not, the shims went in the wrong way.",
                direction="opens" if opens else "closes",
            )
            return joined([seen, remedy])
        flaw = self._flaw(fit)
        if not flaw:
            return ""
        odd = self._odd_reading(fit)
        current, reference = fit.currents[odd], fit.references[odd]
        remedy = tr(
            "Look first at the reading of {reference} at {output}, where the data sheet gives {expected}. "
            "Correct the readings and their units. If they are right, correct [{section}] in the stand file.",
            reference=self._shown(reference),
            output=fit.written(current, 2),
            expected=self._shown(self._slope * current + self._intercept),
            section=f"{self._name}_sensor",
        )
        return joined([flaw, remedy])

    def _flaw(self, fit: SensorFit) -> str:
        if not 1 / _MOST_SLOPE <= fit.slope / self._slope <= _MOST_SLOPE:
            one = units.size(fit.unit)
            return tr(
                "Its slope is {slope} per {unit}, and the data sheet's is {expected} per {unit}.",
                slope=self._shown(fit.slope * one),
                expected=self._shown(self._slope * one),
                unit=unit_symbol(fit.unit),
            )
        residual = float(abs(fit.residuals).max())
        bend = max(_LEAST_BEND, 3 * self._accuracy) * self._span + 2 * fit.uncertainty
        if residual > (allowed := min(bend, _MOST_BEND * self._span)):
            return tr(
                "Its readings lie up to {residual} off their straight line, and this sensor's should be within "
                "{allowed}.",
                residual=self._shown(residual),
                allowed=self._shown(allowed),
            )
        offset = fit.intercept - fit.slope * self._intercept / self._slope
        if abs(offset) > (allowed := _MOST_OFFSET[self._name] * self._span):
            return tr(
                "It gives {offset} where the data sheet gives zero, and this sensor's offset should be within "
                "{allowed}.",
                offset=self._shown(offset),
                allowed=self._shown(allowed),
            )
        return ""

    def _odd_reading(self, fit: SensorFit) -> int:
        """The farthest from the data sheet, of those without which the rest would do; or else of all."""
        currents, references = np.array(fit.currents), np.array(fit.references)
        distances = abs(self._slope * currents + self._intercept - references)

        def spoils(number: int) -> bool:
            others, theirs = np.delete(currents, number), np.delete(references, number)
            return len(set(others)) > 1 and not self._flaw(
                SensorFit(tuple(others), tuple(theirs), fit.uncertainty, fit.unit)
            )

        return max(range(len(currents)), key=lambda number: (spoils(number), distances[number]))

    def _shown(self, value: float) -> str:
        unit = UNITS[self._name]
        return figures(f"{round(value / units.size(unit), 3) + 0.0:.4g} {unit}")


def _rv_objection(curve: RvCurve, setup: Setup) -> str:
    if curve.driver not in ("", setup.rv.driver):
        return tr(
            'RV\'s calibration was taken with rv.driver "{taken_with}", and this stand has "{driver}". The same duty '
            "gives another current there. Take it again with `pulsestand calibrate --rv`, or delete the section "
            "[rv] from that file.",
            taken_with=curve.driver,
            driver=setup.rv.driver,
        )
    if curve.flows[-1] <= _MOST_FLOW * setup.pump.flow:
        return ""
    return tr(
        "RV's calibration cannot be right. It has {flow:.4g} L/min at {duty:.4g} %, and the pump delivers "
        "{delivery:g} L/min. Correct that reading and its unit. If it is right, correct pump.flow in the stand file.",
        flow=curve.flows[-1] / LPM,
        duty=curve.duties[-1] * 100,
        delivery=setup.pump.flow / LPM,
    )
