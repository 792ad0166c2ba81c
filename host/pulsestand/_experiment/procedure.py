"""The steps of a run that make no point: dwelling, zeroing, the idle check, the trial, and manual changes."""

import numpy as np

from pulsesim.drive import Drive
from pulsesim.wording import joined, tr

from .._analysis.point.adc_reference import suspect_reference
from .._analysis.point.point import Point
from .._inputs.descriptions import build
from .._inputs.steps import Ask, CheckIdle, Dwell, Step, Stop, Trial, Zero
from .._inputs.target import Target
from .._stand.link import trips
from .._stand.station import Station
from .._storage.recording.stored_texts import p1_check
from .._storage.recording.writer import Recorder
from .manual import manual_steps
from .operator import Operator
from .recording import record_check

_PUMP_RUN_DOWN = 1.0  # s
_MOST_ZERO_SHIFT = 0.05  # of a sensor's span
_P1_TOLERANCE = 0.03
_P1_FREQUENCY = 10.0  # Hz: slow enough for the sensor to see the whole peak


class Procedure:
    """`drive` is the run's, before any change by hand."""

    def __init__(self, stand: Station, drive: Drive, recorder: Recorder, operator: Operator) -> None:
        self._stand, self._drive, self._recorder, self._operator = stand, drive, recorder, operator
        self._manual = manual_steps(stand, operator)

    def do(self, step: Step) -> bool:
        """Returns whether the stand is fit to go on."""
        match step:
            case Dwell(seconds, message):
                if message:
                    self._operator.tell(message)
                self._stand.dwell(seconds, self._operator.attend)
            case Stop():
                self._stand.stop()
            case Ask():
                self._set_up(step)
            case Zero():
                return self._zero()
            case CheckIdle():
                return self._check_idle()
            case Trial(target):
                return self._trial(target)
            case _:
                raise TypeError(f"There is no way to do {step}.")
        return True

    def _set_up(self, step: Ask) -> None:
        """Have the operator make the changes, with RV open, and check p1."""
        instruction, wanted = step.instruction, step.opening_pressure
        drive = build(self._drive, step.changes)
        for _ in range(self._manual.attempts):
            if instruction:
                self._stand.stop()
                self._ask(instruction)
            self._manual.set_drive(drive)
            if not wanted:
                return
            peak = self._quick_point(Target("frequency", _P1_FREQUENCY)).pressure_max
            finding = (
                tr(
                    "p1 is {peak:.2f} MPa, and {wanted:g} MPa is wanted.",
                    peak=peak.mean / 1e6,
                    wanted=wanted / 1e6,
                )
                if peak
                else tr("There are no pulses, and {wanted:g} MPa is wanted.", wanted=wanted / 1e6)
            )
            if passed := bool(peak and abs(peak.mean / wanted - 1) <= _P1_TOLERANCE):
                break
            instruction = joined([finding, tr("Correct the screw.")])
        self._check(p1_check(step.name), passed, finding)

    def _ask(self, instruction: str) -> None:
        self._recorder.event("manual step", instruction=instruction)
        self._manual.ask(instruction)

    def _switch_pump(self, on: bool) -> None:
        self._ask(tr("Start the pump.") if on else tr("Stop the pump, to zero the sensors."))
        self._manual.set_pump(on)
        self._stand.dwell(_PUMP_RUN_DOWN, self._operator.attend)

    def _readings(self) -> tuple[float, float]:
        pressure, displacement = self._stand.session.acquisition.convert(
            self._stand.rest_readings(1.0)[0][np.newaxis]
        )
        return float(pressure[0]), float(displacement[0])

    def _zero(self) -> bool:
        session = self._stand.session
        self._switch_pump(on=False)
        pressure, displacement = self._readings()
        gaps, instruments, taken = session.setup.displacement_sensor, session.instruments, session.acquisition
        allowed = (
            _MOST_ZERO_SHIFT * session.setup.pressure_sensor.range,
            2 * _MOST_ZERO_SHIFT * gaps.span,
        )
        passed = abs(pressure) < allowed[0] + instruments.zero_error("pressure")
        passed &= abs(displacement) < allowed[1] + instruments.zero_error("displacement")
        remedy = tr("That is too far from zero: check the pump, the gap and the calibration.")
        counts = [
            taken.pressure.count(pressure),
            taken.displacement.count(displacement) if gaps.present else 0.0,
        ]
        doubt = suspect_reference(instruments, counts, pump_stopped=True)
        if doubt and doubt.strong:  # a new zero would hide the wrong scale
            passed, remedy = False, tr("Nothing was zeroed.")
        if passed:
            remedy = tr("Both are now zero.") if gaps.present else tr("It is now zero.")
            for channel, name in enumerate(session.setup.sensors):
                if instruments.hides(counts[channel]):
                    counts[channel] = getattr(taken, name).count(0.0)
                    remedy = (
                        tr("The pressure keeps its zero, which lies under the lowest that this board reads.")
                        if name == "pressure"
                        else tr(
                            "The displacement keeps its zero, which lies under the lowest that this board reads."
                        )
                    )
            session.zero(counts)
            self._recorder.event("zeroed", counts=counts)
            self._switch_pump(on=True)
            levels = _shown(*trips.levels(instruments, session.acquisition))
            remedy += " " + (
                tr(
                    "The trips have not moved: they act at {pressure:.2f} MPa and {displacement:.2f} mm "
                    "from this zero.",
                    **levels,
                )
                if gaps.present
                else tr("The trips have not moved: they act at {pressure:.2f} MPa from this zero.", **levels)
            )
        read = _shown(pressure, displacement)
        finding = (
            tr("The sensors read {pressure:.3f} MPa and {displacement:.3f} mm.", **read)
            if gaps.present
            else tr("The sensor reads {pressure:.3f} MPa.", **read)
        )
        doubts = [doubt.finding, doubt.remedy] if doubt else []
        return self._check(tr("zero"), passed, finding, remedy, *doubts)

    def _check_idle(self) -> bool:
        pressure, displacement = self._readings()
        instruments = self._stand.session.instruments
        passed = pressure < instruments.largest_at_rest("pressure")
        passed &= abs(displacement) < instruments.largest_at_rest("displacement")
        read = _shown(pressure, displacement)
        finding = (
            tr("With RV open: {pressure:.2f} MPa, {displacement:.2f} mm.", **read)
            if instruments.setup.displacement_sensor.present
            else tr("With RV open: {pressure:.2f} MPa.", **read)
        )
        remedy = "" if passed else tr("Check that RV opens fully, and that the cutter is home.")
        return self._check(tr("idle"), passed, finding, remedy)

    def _trial(self, target: Target) -> bool:
        point, finding = self._quick_point(target), ""
        if point.frequency and point.stroke:
            finding = tr(
                "{frequency:.2f} Hz, {stroke:.2f} mm.",
                frequency=point.frequency.mean,
                stroke=point.stroke.mean * 1e3,
            )
        elif point.frequency:
            finding = tr("{frequency:.2f} Hz.", frequency=point.frequency.mean)
        return self._check(tr("trial record"), point.reached, finding, point.note)

    def _quick_point(self, target: Target) -> Point:
        self._stand.hold(target)
        point = self._stand.measure(2, lambda _: self._operator.attend())[0]
        self._stand.stop()
        return point

    def _check(self, name: str, passed: bool, *sentences: str) -> bool:
        record_check(self._recorder, self._operator, name, passed, joined(filter(None, sentences)))
        return passed


def _shown(pressure: float, displacement: float) -> dict[str, float]:
    return {"pressure": pressure / 1e6, "displacement": displacement * 1e3}
