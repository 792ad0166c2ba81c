"""Everything that a page shows, as JSON in the page's units. Its texts are English until they are sent."""

import time
from typing import Any

import numpy as np

from pulsesim.arrays import Floats
from pulsesim.config.stand import Setup
from pulsesim.units import LPM, RPM
from pulsesim.wording import figures, joined, text_of, tr, trc

from .._basics.samples import Trace
from .._report.tuned import tuned_remarks, tuned_rows
from .._stand.link.trips import checks_off
from .bench import Bench
from .headline import clock, holding
from .overlay import Overlay
from .scope import BEFORE_TRIGGER, COLUMNS, thinned

_READOUT_EVERY = 0.2  # s; faster figures cannot be read
_GAP_TOLERANCE = 0.1e-3
# The size of each readout's unit. The model predicts the first four.
_SIZES = {"frequency": 1.0, "p1": 1e6, "p2": 1e6, "stroke": 1e-3, "spindle_speed": RPM, "per_turn": 1.0}


class Frames:
    """Makes the dashboard's frames, in the server's thread."""

    def __init__(self, bench: Bench) -> None:
        self._bench = bench
        self.overlay = Overlay()
        self._readouts: dict[str, Any] = {}
        self._read_at = 0.0
        self._checks_off = joined(checks_off(bench.stand.session.instruments).values())

    def frame(self, span: float | None, hidden: bool) -> dict[str, Any]:
        """A page that is `hidden` gets no traces."""
        bench, stand = self._bench, self._bench.stand
        if time.monotonic() - self._read_at > _READOUT_EVERY:
            self._read_at, self._readouts = time.monotonic(), self._read()
        fault, plant = bench.fault, stand.plant
        return self._readouts | {
            "scope": None if hidden else self._scope(span),
            "state": self._state(),
            "source": trc("the stand, on the dashboard", "Simulated")
            if stand.simulated
            else stand.session.link.port.name,
            "rate": stand.rate,
            "has_displacement": stand.session.setup.displacement_sensor.present,
            "has_spindle": not stand.lack_of_spindle,
            "checks_off": self._checks_off,
            "lost": stand.lost_samples,
            "screw": bench.drive.opening_pressure / 1e6 if plant else None,
            "lathe": plant.spindle.lathe.spindle_speed / RPM if plant else None,
            "running": bench.running,
            "progress": self._progress(),
            "unattended": bench.unattended,
            "tuned": self._tuned(),
            "prompt": bench.prompt,
            "fault": fault and {"code": fault.code, "message": text_of(fault)},
            "messages": list(bench.messages.copy()),
            "curve": [
                (
                    series,
                    point.flow.mean / LPM,
                    point.frequency.mean,
                    point.stroke and point.stroke.mean * 1e3,
                )
                for series, point in bench.points
                if point.frequency
            ],
        }

    def _state(self) -> str:
        stand, read = self._bench.stand, self._readouts
        if fault := self._bench.fault:
            return tr("Fault: {code}", code=fault.code)
        most_flow = stand.session.instruments.flow_at(1)
        return holding(stand.target, read["readouts"], read.get("limited", False), most_flow)

    def _progress(self) -> str:
        bench, progress = self._bench, self._bench.progress
        if not bench.running:
            return ""
        if bench.ending:
            return trc("a run", "ending")
        parts = [clock(bench.stand.time - bench.started, bench.length)]
        if progress:
            parts.append(tr("point {number} of {total}", number=progress.number, total=progress.total))
        return joined(parts, " · ")

    def _tuned(self) -> dict[str, Any] | None:
        if not (tuned := self._bench.tuned):
            return None
        plot = tuned.plot and tuned.plot.name
        return {"rows": tuned_rows(tuned), "remarks": tuned_remarks(tuned), "plot": plot}

    def _read(self) -> dict[str, Any]:
        bench, session = self._bench, self._bench.stand.session
        setup = session.setup
        found = (
            {} if session.lost else bench.scope.readings(session.acquisition, setup.detector.max_frequency)
        )
        if not found:
            return {"readouts": {}, "loops": [], "gap": None}
        flow = session.instruments.flow_at(found["duty"])
        self.overlay.follow(bench.drive, setup, flow, bench.stand.rate)
        model = self.overlay.prediction
        loops: list[dict[str, Any]] = []
        for (name, sensor), count in zip(setup.sensors.items(), found["counts"], strict=False):
            low, high = session.instruments.sound_range(name)
            level = sensor.signal.shown(count * getattr(session.acquisition, name).per_count)
            loops.append({"level": figures(level), "sound": low <= count <= high})
        predicted = (model.frequency, model.pressure_max, model.pressure_min, model.stroke) if model else ()
        return {
            "readouts": {name: found[name] / size for name, size in _SIZES.items() if name in found},
            "predicted": {
                name: value / _SIZES[name] for name, value in zip(_SIZES, predicted, strict=False) if value
            },
            "duty": found["duty"] * 100,
            "flow": flow / LPM,
            "limited": found["limited"],
            "loops": loops,
            "gap": _gap_guide(setup, found["position"], "frequency" in found, loops[1]["sound"])
            if loops[1:]
            else None,
        }

    def _scope(self, wanted: float | None) -> dict[str, Any] | None:
        session = self._bench.stand.session
        if session.lost or not (view := self._bench.scope.view(session.acquisition, wanted)):
            return None
        trace, span, triggered = view
        start = -BEFORE_TRIGGER * span
        model = self.overlay.at(np.linspace(start, start + span, 2 * COLUMNS)) if triggered else None
        return {
            "start": start * 1e3,
            "span": span * 1e3,
            "triggered": triggered,
            "interval": max(span / COLUMNS, 1 / session.acquisition.rate) * 1e3,
            "limits": [session.setup.limits.pressure / 1e6, session.setup.limits.stroke * 1e3],
            "measured": _lines(trace, start, span),
            "model": model and _lines(model, start, span),
        }


def _lines(trace: Trace, start: float, span: float) -> list[list[list[float]]]:
    def line(signal: Floats) -> list[list[float]]:
        time, values = thinned(trace.time, signal, start, span)
        return [(time * 1e3).round(3).tolist(), values.round(3).tolist()]

    return [line(trace.pressure.astype(float) / 1e6), line(trace.displacement.astype(float) * 1e3)]


def _gap_guide(setup: Setup, position: float, pulsing: bool, sound: bool) -> dict[str, Any]:
    sensor = setup.displacement_sensor
    good = abs(position) <= _GAP_TOLERANCE and sound and not pulsing
    wider = position if sensor.direction == "opens" else -position
    distance = abs(position) * 1e3
    advice = (
        tr("Move the sensor {distance:.2f} mm closer.", distance=distance)
        if wider > 0
        else tr("Move the sensor {distance:.2f} mm away.", distance=distance)
    )
    if not sound:
        advice = tr("The sensor is out of range. Check its cable.")
    elif pulsing:
        advice = tr("Set the gap with RV open.")
    elif good:
        advice = tr("The gap is right.")
    return {
        "range": [sensor.min_gap * 1e3, sensor.max_gap * 1e3],
        "wanted": sensor.rest_gap * 1e3,
        "now": (sensor.rest_gap + wider) * 1e3 if sound and not pulsing else None,
        "good": good,
        "advice": advice,
    }
