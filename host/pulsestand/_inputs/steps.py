"""A run as a list of typed steps. Its recording stores them, so that it can be resumed at the first unfinished one."""

from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from pulsesim.parameters import Value
from pulsesim.wording import Text, stored, tr

from .._basics import units
from .._basics.errors import InputError
from .limits import Limit
from .plan import Plan, Series
from .planned import labels
from .planned.endurance import LONGEST_LOG, Endurance
from .target import KINDS, Direction, Target, parse_targets

LOG_REPEATS = 9
ENDLESS_MODEL = tr("The model runs as fast as it can, and would soon fill the disk.")

_USUAL_CHIRP, _CHIRP_TIMES = 60.0, (2.0, 7200.0)  # s
_SLOWEST_CHIRP = 3.0  # Hz, so that each second has whole cycles


@dataclass(frozen=True, kw_only=True)
class Step:
    """One thing that a run does."""

    point: int | None = None  # that it leads to, from 0; None for one that prepares the whole run


@dataclass(frozen=True)
class Hold(Step):
    """Give the board a setpoint, approached in this direction, or from wherever the stand is."""

    target: Target
    direction: Direction | None = None


@dataclass(frozen=True)
class Dwell(Step):
    """Go on as before for some time."""

    seconds: float
    message: str = ""  # for the operator


@dataclass(frozen=True)
class Stop(Step):
    """Open RV, and watch the pressure go."""


@dataclass(frozen=True)
class Ask(Step):
    """Have the operator set the drive up for this point and the next ones, and check its opening pressure."""

    instruction: str
    changes: dict[str, Value] = field(default_factory=dict)  # to the run's drive
    opening_pressure: float | None = None
    name: str = ""


@dataclass(frozen=True)
class Zero(Step):
    """Zero the sensors, with the pump stopped."""


@dataclass(frozen=True)
class CheckIdle(Step):
    """See that the drive rests while RV is open."""


@dataclass(frozen=True)
class Trial(Step):
    """See that the drive reaches one target."""

    target: Target


@dataclass(frozen=True)
class Measure(Step):
    """Take a point at the target that is held. It carries all that the point's analysis needs."""

    target: Target
    repeats: int
    series: int = 0  # its place in the plan, which has its name and notes
    changes: dict[str, Value] = field(default_factory=dict)  # to the run's drive


@dataclass(frozen=True)
class Read(Step):
    """Have the operator type those of the plan's readings that the point still lacks, with RV open."""


@dataclass(frozen=True)
class Log(Measure):
    """Stay at the target for a time, and judge all of it. Its own fields are those of an `Endurance`."""

    seconds: float | None = None  # None in recordings before format 4, which did not store it
    cycles: int | None = None
    waveforms_every: float | None = None
    bands: tuple[Limit, ...] = ()

    @property
    def endless(self) -> bool:
        """Whether an interruption is its proper end."""
        return not self.cycles and (self.seconds is None or self.seconds >= LONGEST_LOG)

    @property
    def expected_seconds(self) -> float | None:
        """How long it takes at most. None if it is endless, or if the drive's own frequency decides."""
        ends = [self.seconds] if self.seconds is not None and self.seconds < LONGEST_LOG else []
        if self.cycles and self.target.kind == "frequency":
            ends.append(self.cycles / self.target.value)
        return min(ends, default=None)

    def without(self, seconds: float, cycles: int) -> "Log":
        """What is left of it after those."""
        timed = self.seconds is not None and self.seconds < LONGEST_LOG
        left = max((self.seconds or 0) - seconds, 0.0) if timed else self.seconds
        return replace(self, seconds=left, cycles=self.cycles and max(self.cycles - cycles, 1))


@dataclass(frozen=True)
class Chirp(Step):
    """Settle at one frequency, and ramp to another without stopping."""

    start: float  # Hz
    end: float
    seconds: float
    logarithmic: bool = False

    def __str__(self) -> str:
        return str(self.as_text())

    def as_text(self) -> Text:
        return tr(
            "{start:g} to {end:g} Hz in {seconds:g} s", start=self.start, end=self.end, seconds=self.seconds
        )

    def frequency_at(self, time: float) -> float:
        """`time` counts from the ramp's start. Before and after it, the frequency stays."""
        share = min(max(time / self.seconds, 0.0), 1.0)
        if self.logarithmic:
            return float(self.start * (self.end / self.start) ** share)
        return self.start + (self.end - self.start) * share


_TYPES: dict[str, type[Step]] = {
    "hold": Hold,
    "dwell": Dwell,
    "stop": Stop,
    "ask": Ask,
    "zero": Zero,
    "check-idle": CheckIdle,
    "trial": Trial,
    "measure": Measure,
    "read": Read,
    "log": Log,
    "chirp": Chirp,
}
_NAMES = {kind: name for name, kind in _TYPES.items()}


def retargeted(steps: Sequence[Step], instead: Mapping[Target, Target]) -> tuple[Step, ...]:
    """The same steps, with some of their targets replaced."""
    return tuple(
        replace(step, target=instead.get(step.target, step.target))
        if isinstance(step, Hold | Measure)
        else step
        for step in steps
    )


def sweep_steps(plan: Plan, targets: Sequence[Target], repeats: int) -> tuple[Step, ...]:
    """The plan's preparation, then each target, after any change by hand that it needs."""
    steps = list(_preparation(plan))
    before, last_group = Series("", 0), None
    direction: Direction = "up"
    for number, target in enumerate(targets):
        place, visit = plan.series_of(number), plan.visit_at(number)
        series, group = plan.series[place], (place, visit and visit.group)
        anew = group != last_group
        if anew and (series.instruction or series.opening_pressure or series.changes != before.changes):
            # A check is known by its name, and a later one must not hide one that failed.
            name = labels.at_point(series.name, number + 1) if visit else series.name
            steps.append(Ask(series.instruction, series.changes, series.opening_pressure, name, point=number))
        if visit:  # a replicate shares nothing with the point before it, not even RV's hysteresis
            steps.append(Stop(point=number))
        direction = "up" if anew or visit else target.approached_from(targets[number - 1], direction)
        steps.append(Hold(target, direction, point=number))
        kind, length = (Log, vars(series.endurance)) if series.endurance else (Measure, {})
        steps.append(kind(target, repeats, place, series.changes, **length, point=number))
        if plan.readings:
            steps.append(Read(point=number))
        before, last_group = series, group
    return tuple(steps)


def log_steps(target: Target, endurance: Endurance | None) -> tuple[Step, ...]:
    """Those of `record`."""
    return Hold(target, point=0), Log(target, LOG_REPEATS, **(vars(endurance) if endurance else {}), point=0)


def chirp_step(ends: str | Sequence[float | str], seconds: float | str | None) -> Chirp:
    """Of "10:100", "10:100:log", or the same parts as a tuple."""
    parts = [
        str(part).strip()
        for part in (ends if isinstance(ends, tuple | list | np.ndarray) else str(ends).split(":", 3))
    ]
    if len(parts) < 2 or [part.lower() for part in parts[2:]] not in ([], ["log"]):
        raise InputError(
            tr(
                "A chirp is its first and its last frequency, such as --chirp 10:100, or 10:100:log for a "
                "logarithmic ramp. --seconds gives its length."
            )
        )
    first, last, *more = parse_targets("frequency", f"{parts[0]};{parts[1]};", tr("The chirp"))
    if more or first == last or min(first, last).value < _SLOWEST_CHIRP:
        raise InputError(
            tr(
                "A chirp needs two different frequencies, of {slowest_chirp:g} Hz or more.",
                slowest_chirp=_SLOWEST_CHIRP,
            )
        )
    name = tr("The chirp's time")
    time = units.parse(_USUAL_CHIRP if seconds is None else seconds, "s", name, bare=True)
    return Chirp(first.value, last.value, units.within(time, *_CHIRP_TIMES, "s", name), bool(parts[2:]))


def _preparation(plan: Plan) -> Iterator[Step]:
    if plan.warm_up:
        flow, seconds = Target("flow", plan.warm_up[0]), plan.warm_up[1]
        message = tr("Warming up for {seconds:g} s at {flow}.", seconds=seconds, flow=flow)
        yield from (Hold(flow), Dwell(seconds, message), Stop())
    if plan.zero:
        yield Zero()
    if plan.idle_check:
        yield CheckIdle()
    if plan.trial_frequency:
        yield Trial(Target("frequency", plan.trial_frequency))


def unfinished(steps: Sequence[Step], finished: Container[int]) -> list[Step]:
    """The steps that lead to the other points.

    The stand has been switched off since, or may have. So the preparation is done again, and so is the last
    change by hand before each of those points.
    """
    left: list[Step] = []
    skipped: list[Step] = []
    for step in steps:
        if step.point is not None and step.point in finished:
            skipped = [step] if isinstance(step, Ask) else skipped
        else:
            left += [step] if isinstance(step, Ask) else [*skipped, step]
            skipped = []
    return left


def step_as_json(step: Step) -> dict[str, Any]:
    """As a recording stores it."""
    fields = asdict(step)
    if "target" in fields:
        fields["target"] = fields["target"]._asdict()
    return {"step": _NAMES[type(step)], **fields}


def step_from_json(kept: dict[str, Any]) -> Step:
    """Raises KeyError, TypeError or ValueError for what is no step."""
    fields = {key: value for key, value in kept.items() if key != "step"}
    if "target" in fields:
        fields["target"] = target_from_json(fields["target"])
    if fields.get("seconds") is not None:
        fields["seconds"] = float(fields["seconds"])
    for key, restored in (("instruction", labels.instruction), ("name", labels.name), ("message", stored)):
        if fields.get(key):
            fields[key] = restored(fields[key])
    if kept["step"] == "log":
        fields |= vars(Endurance.from_json(fields)) | {"seconds": fields.get("seconds")}
    return _TYPES[kept["step"]](**fields)


def target_from_json(kept: dict[str, Any]) -> Target:
    """Raises ValueError for an unknown kind."""
    return Target(KINDS[KINDS.index(kept["kind"])], float(kept["value"]))
