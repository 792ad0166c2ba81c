"""Goes through a recording once, and analyses each point as the live run did."""

import copy
import json
from collections.abc import Generator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from pulsefw import protocol
from pulsesim.wording import joined, stored, tr

from ..._analysis.chirp.tracking import ChirpTracker
from ..._analysis.point.point import Point, analyse_point, as_plain_turning
from ..._analysis.whole_log import Timeline, WholeLog
from ..._basics.errors import StandFault
from ..._basics.notices import Notice, notice
from ..._basics.samples import Acquisition, RawBlock, Trace, Turn, trace_of, zeroed
from ..._inputs.calibration import Calibration
from ..._inputs.plausibility import check_calibration, objection
from ..._inputs.readings import Reading
from ..._inputs.steps import Log, Step
from ..._inputs.target import Direction
from . import layout, stored_texts
from .losses import Losses
from .reader import NONSENSE, Recording

Span = tuple[int, int, int]  # a connection, and the first sample and the end in it
AnyStep = TypeVar("AnyStep", Step, Log)

_LONGEST_HELD = 30  # s of blocks; past that, it pays to look ahead for those that the point needs
_UNSETTLED = tr("The recording is too short to show that the drive had settled.")
_OF_DAMAGE = ("recording.damaged", "recording.unreadable_part", "recording.missing_part")
_THINNED = tr("The recording is damaged here, and some of this point's samples are lost.")


class Verdict(NamedTuple):
    """The outcome of one check, with its finding in words."""

    name: str
    passed: bool
    finding: str


@dataclass
class Findings:
    """All that a replay has found in a recording so far."""

    header: layout.Header
    connections: list[layout.Connection] = field(default_factory=list)
    points: dict[int, Point] = field(default_factory=dict)  # by their place among the targets
    spans: dict[int, Span] = field(default_factory=dict)  # that each point's figures come from
    directions: dict[int, Direction] = field(default_factory=dict)  # in which each was really approached
    logs: dict[int, WholeLog] = field(default_factory=dict)
    logged: dict[int, float] = field(default_factory=dict)  # s for which each log has held its target
    logged_cycles: dict[int, int] = field(default_factory=dict)
    timeline: Timeline = field(default_factory=Timeline)  # of a run without a log
    open_logs: set[int] = field(default_factory=set)  # those that have not come to their end
    chirp: ChirpTracker | None = None  # of the latest try
    chirp_ended: bool = False
    fault: StandFault | None = None
    before_fault: Trace | None = None  # time is zero at the trip
    earlier_faults: list[StandFault] = field(default_factory=list)  # after which the run was resumed
    interrupted: bool = False
    unattended: str = ""  # the interruption's cause, if that was not the operator
    error: str = ""  # in the user's program or in ours, if one ended the run
    checks: dict[str, Verdict] = field(default_factory=dict)  # the latest of each name
    samples: int = 0  # that were kept
    thinned_samples: int = 0  # that arrived, and were left out on purpose
    kept: list[tuple[float, float]] = field(default_factory=list)  # from and to which second, between those
    cycles: int = 0
    ends_at: int = 0  # ns: the log time at the end of the latest block
    lost_samples: int = 0
    warnings: list[Notice] = field(default_factory=list)

    @property
    def damage(self) -> list[Notice]:
        """The warnings that no use of the run may keep from the user."""
        return [said for said in self.warnings if said.code in _OF_DAMAGE]

    @property
    def finished(self) -> set[int]:
        """The points that need no more work."""
        return self.points.keys() - self.open_logs

    def rest_of(self, step: AnyStep) -> AnyStep:
        """A log without what it has logged, and any other step as it is."""
        if not isinstance(step, Log) or step.point not in self.logged:
            return step
        return step.without(self.logged[step.point], self.logged_cycles[step.point])

    @property
    def complete(self) -> bool:
        return len(self.finished) == len(self.header.points) and (self.chirp_ended or not self.header.chirp)


def replay(recording: Recording, calibration: Calibration | None = None, analysing: bool = True) -> Findings:
    """`calibration` replaces the recording's own."""
    player = Player(recording, calibration, analysing)
    for _ in player.blocks():
        pass
    return player.findings


def _measured_samples(recording: Recording) -> dict[int, range]:
    """The samples of each `measured` event. Those count from 0."""
    spans: dict[int, range] = {}
    for topic, _, data in copy.deepcopy(
        recording
    ).messages():  # the original is in the middle of its own pass
        if topic == layout.EVENTS:
            event = json.loads(data)
            if event["event"] == "measured":
                spans[len(spans)] = range(event["first"], event["end"])
    return spans


def _noted(point: Point, *sentences: str) -> Point:
    return replace(point, note=joined(filter(None, sentences)))


def _worth(point: Point) -> tuple[bool, int]:
    return point.reached, point.frequency.count if point.frequency else 0


class Player:
    """Replays a recording block by block. Without `analysing` it only follows the events, which is faster."""

    def __init__(self, recording: Recording, calibration: Calibration | None, analysing: bool) -> None:
        header = recording.header
        self.findings = Findings(replace(header, calibration=calibration) if calibration else header)
        self.findings.warnings += recording.warnings
        if calibration:
            check_calibration(calibration, header.setup)
        elif found := objection(header.calibration, header.setup):
            self.findings.warnings.append(notice("recording.bad_calibration", objection=found))
        self._recording, self._recalibrating, self._analysing = recording, calibration is not None, analysing
        self.history: list[RawBlock] = []
        self._blocks: list[RawBlock] | None = None  # those of the point under way
        self._end = self._measurements = 0
        self.losses = Losses(header)
        self._turns: list[Turn] = []  # they are stored just before their block
        self._needed: dict[int, range] | None = None  # once it has looked ahead
        self._number = 0  # of the point under way
        self._logging = False  # that point is a log, and its target is held
        self._log: WholeLog | None = None  # once its first figures have been taken
        self._chirp: ChirpTracker | None = None  # while one is under way
        self._previous: int | None = None  # the last point, unless RV has opened since
        self._opened_at = -1  # the end of the last block with RV open
        self._thinned = True  # whether the latest block was, so that the next whole one starts a stretch
        self._without_logs = analysing and not any(isinstance(step, Log) for step in header.points)
        self.time = 0  # ns: the log time of the latest block

    def blocks(self) -> Generator[tuple[RawBlock, Acquisition, int], None, None]:
        """Each with the number of its connection. `findings` grows meanwhile. To stop early, close it."""
        recording = self._recording
        try:
            for topic, time, data in recording.messages():
                if topic == layout.EVENTS:
                    self._event(json.loads(data))
                elif topic in layout.STREAM:
                    self.time = time
                    block = layout.decode_stream(topic, data)
                    if self._turns:
                        block, self._turns = block._replace(turns=tuple(self._turns)), []
                    self._block(block)
                    yield block, self._acquisition, len(self.findings.connections)
                elif topic == layout.TURNS:
                    self._turns.append(layout.decode_turn(data))
                elif topic == layout.HISTORY:
                    self.history.append(layout.decode_block(data))
        except GeneratorExit:
            self._warn_of_damage(to_the_end=False)
            raise
        except NONSENSE as error:
            raise recording.unreadable(error) from None
        if recording.damaged and not self.findings.connections:
            raise recording.unreadable(tr("its sampling rate and its sensors' scales are lost"))
        if not (self.findings.fault or self.findings.error or recording.cut_short):
            self._close_endless_logs()
        if recording.cut_short and not self.losses.open:  # a damaged end does not show how the run ended
            self.findings.warnings.append(notice("recording.cut_short"))
        self.losses.disconnected()
        self._warn_of_damage(to_the_end=True)

    def _warn_of_damage(self, to_the_end: bool) -> None:
        findings, recording = self.findings, self._recording
        with_figures = findings.points if self._analysing else findings.spans
        said = self.losses.warning(with_figures if to_the_end else range(len(findings.header.points)))
        if recording.damaged and not recording.header_checked:
            said = (said or notice("recording.damaged")) + notice("recording.unchecked_header")
        elif recording.damaged and not said:
            said = notice("recording.damaged") + notice("recording.nothing_lost")
        if said:
            findings.warnings.append(said + notice("recording.damage_remedy"))

    @property
    def _acquisition(self) -> Acquisition:
        return self.findings.connections[-1].acquisition

    @property
    def _origin(self) -> float:
        """The recording's time at this connection's sample 0."""
        return self.losses.clock - self._end / self._acquisition.rate

    def _block(self, block: RawBlock) -> None:
        missing = range(self._end, block.first)
        findings, samples, rate = self.findings, len(block.counts), self._acquisition.rate
        self.losses.block(missing, samples, rate)
        cycles = int(np.count_nonzero(block.cycles["period"])) if len(block.cycles) else 0
        findings.lost_samples += len(missing)
        findings.cycles += cycles
        findings.ends_at = self.time + round(samples / rate * 1e9)
        if block.thinned:
            findings.thinned_samples += samples
        else:
            findings.samples += samples
            start = self.losses.clock - samples / rate if self._thinned else findings.kept.pop()[0]
            findings.kept.append((start, self.losses.clock))
        self._end, self._thinned = block.end, block.thinned
        if block.mode == protocol.OPEN:
            self._opened_at = block.end
        elif self._logging:
            findings.logged[self._number] += samples / rate
            findings.logged_cycles[self._number] += cycles
        if self._without_logs:
            findings.timeline.add(block)
        if self._log:
            self._log.add(block)
        if self._chirp:
            self._chirp.add(block)
        if self._analysing and self._blocks is not None and not block.thinned:
            self._hold(self._blocks, block)

    def _hold(self, held: list[RawBlock], block: RawBlock) -> None:
        """Only a point's `measured` event says which blocks it needs, and a crash or damage may have taken that."""
        if self._needed is None:
            held.append(block)
            if block.end - held[0].first > _LONGEST_HELD * self._acquisition.rate:
                self._needed = _measured_samples(self._recording)
                held[:] = [kept for kept in held if kept.first in self._needed.get(self._measurements, ())]
        elif block.first in self._needed.get(self._measurements, ()):
            held.append(block)

    def _event(self, event: dict[str, Any]) -> None:
        findings, name = self.findings, event["event"]
        if name == "connected":
            self.losses.disconnected()
            findings.connections.append(layout.Connection.from_json(event))
            self._warn(findings.connections[-1].notices)
            if self._recalibrating:
                pressure, displacement = findings.header.instruments.scales
                self._rescale(replace(self._acquisition, pressure=pressure, displacement=displacement))
            self._end, self._blocks = findings.connections[-1].first_index, None
            self.history, self._turns = [], []
            self._log = self._chirp = self._previous = None
            self._logging = False  # a resumed plan warms up first
            findings.timeline.begin(self._acquisition, self._origin)
            if findings.fault:
                findings.earlier_faults.append(findings.fault)
            findings.fault, findings.before_fault, findings.interrupted = None, None, False
            findings.error = findings.unattended = ""
        elif name == "damaged":
            self.losses.damage(bool(event["events_too"]))
            self._turns = []
            if self._blocks is None and event["events_too"]:  # a `setting` may be among them
                self._blocks = []
        elif name == "setting":
            self._setting(event["point"])
        elif name == "measured":
            self._measured(event)
        elif name == "logged":
            findings.open_logs.discard(event["point"])
            self._log, self._logging = None, False
        elif name == "readings" and event["point"] in findings.points:
            readings = {
                name: Reading(float(value), str(unit)) for name, (value, unit) in event["readings"].items()
            }
            findings.points[event["point"]] = replace(findings.points[event["point"]], readings=readings)
        elif name == "chirp" and findings.header.chirp and self._analysing:
            findings.chirp = self._chirp = ChirpTracker(
                findings.header.chirp, event["first"], self._acquisition
            )
        elif name == "chirped":
            findings.chirp_ended, self._chirp = True, None
        elif name == "fault":
            findings.fault = StandFault(
                event["code"], stored_texts.fault(str(event["code"]), str(event["message"])), event["time"]
            )
            findings.before_fault = self._before_fault(event)
            self.history = []
            if event["code"] == "rv-stuck" and findings.points:
                number, last = findings.points.popitem()
                doubt = tr("RV was found stuck after this point, so its flow may be wrong.")
                findings.points[number] = _noted(last, last.note, doubt)
        elif name == "zeroed":
            self.losses.zeroed()
            self._rescale(zeroed(self._acquisition, event["counts"]))
            findings.timeline.begin(self._acquisition, self._origin)
        elif name == "check":
            check = stored_texts.check_name(str(event["name"]))
            findings.checks[check] = Verdict(check, event["passed"], stored(str(event["finding"])))
        elif name == "notices":
            self._warn(event["notices"])
        elif name == "interrupted":
            findings.interrupted, findings.unattended = True, stored(str(event.get("cause", "")))
        elif name == "error":
            findings.error = stored(str(event["message"]))

    def _warn(self, texts: list[str]) -> None:
        said = [notice("text.verbatim", text=stored(str(text))) for text in texts]
        self.findings.warnings += [each for each in said if each not in self.findings.warnings]

    def _setting(self, number: int) -> None:
        findings = self.findings
        self._blocks, self._number, self._log = [], number, None
        self._logging = isinstance(findings.header.points[number], Log)
        if self._previous is not None and self._opened_at > findings.spans[self._previous][2]:
            self._previous = None
        if self._logging:
            findings.open_logs.add(number)
            findings.logged.setdefault(number, 0.0)
            findings.logged_cycles.setdefault(number, 0)

    def _measured(self, event: dict[str, Any]) -> None:
        findings, number, first, end = self.findings, event["point"], event["first"], event["end"]
        step, held, self._blocks = findings.header.points[number], self._blocks or [], None
        blocks = [block for block in held if first <= block.first < end and block.mode != protocol.OPEN]
        findings.directions[number] = event.get("direction") or self._old_direction(number)
        self._previous, self._measurements = number, self._measurements + 1
        thinned = self.losses.measured(number, range(first, end), self._end)
        if isinstance(step, Log) and self._analysing:
            self._log = findings.logs.setdefault(number, WholeLog(step.target))
            self._log.begin(self._acquisition, self._origin)
            for block in blocks:
                self._log.add(block)
        span = len(findings.connections), first, end
        if not blocks:
            findings.spans.setdefault(number, span)
            return
        instruments = replace(findings.header.instruments, board=findings.connections[-1].sampled_by)
        settled = event.get("settled", True)
        point = analyse_point(blocks, step.target, step.repeats, self._acquisition, instruments, settled)
        if findings.header.series_at(number).plain_turning:
            point = as_plain_turning(point)
        if point.reached and not (settled or step.target.regulated):  # there is no target to miss
            point = _noted(point, _UNSETTLED, point.note)
        if thinned and not point.frequency:  # the pulses may be in what is lost
            findings.spans.setdefault(number, span)
            return
        if thinned:
            point = _noted(point, _THINNED, point.note)
        # A resumed log keeps its first figures, unless the fault had spoilt them.
        if number not in findings.points or _worth(point) > _worth(findings.points[number]):
            findings.points[number], findings.spans[number] = point, span

    def _old_direction(self, number: int) -> Direction:
        """Formats 1 to 3 do not store it, but their blocks show whether RV opened on the way."""
        if self._previous is None:
            return "up"
        before, target = (self.findings.header.points[n].target for n in (self._previous, number))
        return target.approached_from(before, self.findings.directions[self._previous])

    def _close_endless_logs(self) -> None:
        steps = self.findings.header.points
        self.findings.open_logs -= {
            n for n, step in enumerate(steps) if isinstance(step, Log) and step.endless
        }

    def _rescale(self, acquisition: Acquisition) -> None:
        self.findings.connections[-1] = replace(self.findings.connections[-1], acquisition=acquisition)

    def _before_fault(self, event: dict[str, Any]) -> Trace | None:
        if not self.history:
            return None
        taken = self._acquisition
        return trace_of(self.history, Acquisition(event["history_rate"], taken.pressure, taken.displacement))
