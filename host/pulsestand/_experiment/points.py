"""The steps that make a run's points: approaching a target, measuring there, typing its readings, and logging."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from pulsesim.wording import joined, tr

from .._analysis.endurance.slices import FREQUENCY
from .._analysis.point.point import Point, analyse_point, as_plain_turning
from .._inputs.planned.endurance import SHORTEST_LOG
from .._inputs.readings import Reading, parse_readings
from .._inputs.steps import Hold, Log, Measure, Read
from .._inputs.target import Target
from .._stand.log_segment import LogSegment
from .._stand.log_watch import LogWatch
from .._stand.measuring import Measuring
from .._stand.station import Station
from .._storage.recording.replay import Findings
from .._storage.recording.writer import Recorder
from .manual import manual_steps
from .operator import Operator, Progress, has_own
from .recording import record_check

_TELL_EVERY = 600.0  # s of a log
_UNMOVED = 0.25  # of the change of flow, as a change of frequency
_LEAST_CHANGE = 0.02  # of the flow, that must show in the frequency


class PointSteps:
    """`earlier` is what the run has found before this connection."""

    def __init__(self, stand: Station, earlier: Findings, recorder: Recorder, operator: Operator) -> None:
        self._stand, self._recorder, self._operator = stand, recorder, operator
        self._header, self._earlier = earlier.header, earlier
        self._pulsed = {number for number, point in earlier.points.items() if point.frequency}
        self._readings = {number: point.readings for number, point in earlier.points.items()}
        self._units = {name: own.unit for each in self._readings.values() for name, own in each.items()}
        self._units |= self._header.plan.readings
        self._manual = manual_steps(stand, operator)
        self._previous: tuple[Measure, Point] | None = None
        self.endless = False  # a log is under way, and an interruption is its proper end
        self.ended = False  # a log has failed, and the run must not go on

    def do(self, step: Hold | Measure | Read) -> None:
        if isinstance(step, Hold):
            self._approach(step)
        elif step.point is None:
            raise ValueError(f"{step} has no number.")
        elif isinstance(step, Read):
            self._type_readings(step.point)
        elif isinstance(step, Log):
            self._log(step, step.point)
        else:
            self._measure(step, step.point)

    def _approach(self, step: Hold) -> None:
        """RV has hysteresis, so a point is worth its label only if it was approached from that side."""
        stand, target = self._stand, step.target
        if step.direction == "down" and stand.target is None and step.point is not None:
            self._lead_in(step.point)
        elif stand.target and (
            stand.target.kind != target.kind or (step.direction, stand.direction_to(target)) == ("up", "down")
        ):
            stand.stop()
        if step.point is not None:
            self._recorder.event("setting", point=step.point)
        stand.hold(target)

    def _lead_in(self, number: int) -> None:
        """RV was opened on the way down. Go back up to the top of that way, or leave RV open if that cannot be."""
        steps, first = self._header.points, number
        while first and steps[first - 1].series == steps[number].series:
            if steps[first - 1].target.value < steps[first].target.value:
                break
            first -= 1
        target = steps[number].target
        higher = [n for n in range(first, number) if steps[n].target.value > target.value]
        if not higher:
            return
        pulsed = [steps[n].target for n in higher if n in self._pulsed]
        lead = (
            pulsed[0] if pulsed else Target(target.kind, (steps[higher[-1]].target.value + target.value) / 2)
        )
        self._recorder.event("lead-in", target=lead._asdict())
        self._stand.hold(lead)
        if not self._stand.settle(lead, self._operator.attend).pulsing:
            self._stand.stop()  # a flooded generator would stay open

    def _measure(self, step: Measure, number: int) -> None:
        stand, operator, total = self._stand, self._operator, len(self._header.points)
        series = self._header.series_at(number)
        progress = partial(Progress, number + 1, total, series.label(step.target), step.repeats)
        # What is typed comes from a cut, and the figures must be those of the same cut.
        cutting = series.plain_turning or (self._header.plan.readings and has_own(operator, "type_reading"))

        def watch(measuring: Measuring) -> None:
            operator.attend()
            operator.show(progress(measuring.count if measuring.settled else None))

        direction = stand.direction
        if cutting:
            self._manual.ask_meanwhile(
                tr("{point}: the stand is set. Start the cut.", point=self._place(number))
            )
        point, blocks = stand.measure(step.repeats, watch)
        point = as_plain_turning(point) if series.plain_turning else point
        point = replace(point, readings=self._read_instruments(point))
        if cutting:
            self._manual.ask_meanwhile(tr("The point is measured. Finish the cut."))
            with stand.turn() as session:
                session.check()  # a cut during which RV opened must be made again
        # A stuck RV looks like a target out of reach. Only a stop tells them apart, and the next point
        # then starts from rest rather than from a flooded generator.
        before = self._previous[1] if self._previous and self._previous[0].series == step.series else None
        if not point.reached or _ignores_flow(before, point):
            stand.stop()
        self._previous = step, point
        if point.frequency:
            self._pulsed.add(number)
        self._recorder.event(
            "measured", point=number, first=blocks[0].first, end=blocks[-1].end, direction=direction
        )
        self._record_readings(number, point.readings)
        operator.show(progress(step.repeats, point, series.name))

    def _place(self, number: int) -> str:
        series = self._header.series_at(number)
        setting = series.label(self._header.points[number].target)
        place = tr("Point {number}, {setting}", number=number + 1, setting=setting)
        return joined([place, " (", series.name, ")"], "") if series.name else place

    def _type_readings(self, number: int) -> None:
        """Each is recorded as soon as it is typed."""
        known = self._readings.get(number, {})
        lacking = {name: unit for name, unit in self._header.plan.readings.items() if name not in known}
        if not (lacking and has_own(self._operator, "type_reading")):
            return
        self._stand.stop()  # hands go to the workpiece now
        self._operator.tell(tr("RV is open."))
        for name, reading in self._manual.type_readings(self._place(number), lacking):
            self._record_readings(number, self._readings.get(number, {}) | {name: reading})

    def _log(self, step: Log, number: int) -> None:
        assert step.seconds is not None
        stand, self.endless = self._stand, step.endless
        before = self._earlier.logged.get(number, 0.0)
        end = stand.time + max(step.seconds - before, SHORTEST_LOG)
        watch = LogWatch(step, stand.session.acquisition, self._earlier.logged_cycles.get(number, 0), before)
        told = before

        def attend() -> None:
            nonlocal told
            self._operator.attend()
            if watch.seconds >= told + _TELL_EVERY:
                told += _TELL_EVERY
                self._operator.tell(watch.news())

        with stand.listening(watch.add):
            self._start_log(step, number, end, watch, attend)
            with self._recorder.thinning(step.waveforms_every):
                stand.dwell(end - stand.time, attend, lambda: watch.over)
        self.ended, earlier = bool(watch.failed), self._earlier.logs.get(number)
        for name, passed, finding in watch.checks(judged_before=bool(earlier and earlier.trend.rows)):
            if self._header.points[1:]:
                name = tr("{check} at point {number:d}", check=name, number=number + 1)
            record_check(self._recorder, self._operator, name, passed, finding)
        self._recorder.event("logged", point=number)
        if watch.latest and watch.latest.means[FREQUENCY]:
            self._pulsed.add(number)

    def _start_log(
        self, step: Log, number: int, end: float, watch: LogWatch, attend: Callable[[], None]
    ) -> None:
        """The part that its figures come from."""
        stand, segment = self._stand, LogSegment(self._stand, step.target)
        try:
            segment.take(end, watch, attend)
        finally:
            if segment.blocks:
                span = {"first": segment.blocks[0].first, "end": segment.blocks[-1].end}
                self._recorder.event(
                    "measured", point=number, **span, settled=segment.settled, direction=stand.direction
                )
        if has_own(self._operator, "read_instruments"):
            session = stand.session
            point = analyse_point(
                segment.blocks,
                step.target,
                step.repeats,
                session.acquisition,
                session.instruments,
                segment.settled,
            )
            self._record_readings(number, self._read_instruments(point))

    def _read_instruments(self, point: Point) -> dict[str, Reading]:
        if not has_own(self._operator, "read_instruments"):
            return {}
        readings = parse_readings(self._operator.read_instruments(point), self._units)
        with self._stand.turn() as session:
            session.check()  # RV may have opened while a slow instrument was read
        return readings

    def _record_readings(self, number: int, readings: dict[str, Reading]) -> None:
        self._readings[number] = readings
        if readings:
            self._recorder.event("readings", point=number, readings=readings)


def _ignores_flow(before: Point | None, after: Point) -> bool:
    if not (before and before.frequency and after.frequency and before.flow.mean):
        return False
    asked = abs(after.flow.mean / before.flow.mean - 1)
    return asked > _LEAST_CHANGE and abs(after.frequency.mean / before.frequency.mean - 1) < _UNMOVED * asked
