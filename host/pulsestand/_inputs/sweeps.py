"""What a sweep is asked to do: a list of targets, a plan or a chirp. And how long that takes."""

import math
from collections.abc import Iterable, Sequence

from pulsesim.drive import Drive
from pulsesim.wording import figures, joined, tr, trn

from .._basics import units
from .._basics.errors import InputError
from .plan import Plan, read_plan
from .steps import Ask, CheckIdle, Dwell, Log, Measure, Step, Stop, Trial, Zero, chirp_step, sweep_steps
from .target import Kind, Target, check_repeats, in_direction, parse_target
from .toml import FilePath

Values = Iterable[float | str]

_REPEATS = 9
# Seconds, as the reference drive takes them on the virtual stand.
_SETTLING = {"flow": 1.0, "regulated": 2.2}
_USUAL_FREQUENCY = 30.0  # Hz, where the target does not tell it
_AT_REST = {Stop: 0.3, CheckIdle: 1.0, Zero: 3.0}
_BY_HAND = 60.0  # a guess, for a setting or a cut


def planned_sweep(
    drive: Drive,
    lists: Sequence[tuple[Kind, Values]],
    plan: FilePath | None,
    chirp: str | Sequence[float | str] | None,
    seconds: float | str | None,
    direction: str | None,
    repeats: int | None,
) -> tuple[Plan, tuple[Step, ...]]:
    """Refuses what does not go together."""
    if chirp is not None:
        if lists or plan is not None or direction is not None or repeats is not None:
            raise InputError(
                tr(
                    "A chirp has no points. Leave out the plan, the list, the direction and the repeats. For a ramp "
                    "down, write 100:10."
                )
            )
        step = chirp_step(chirp, seconds)
        title = (
            tr("Logarithmic chirp, {ramp}", ramp=step) if step.logarithmic else tr("Chirp, {ramp}", ramp=step)
        )
        return Plan(title), (step,)
    if seconds is not None:
        raise InputError(
            tr("Only a chirp has a length in seconds. A point takes as long as its measurements do.")
        )
    if plan is None:
        planned, targets, count = Plan(), listed_targets(lists, direction), _REPEATS
    elif lists or direction is not None:
        raise InputError(tr("A plan holds its own points. Leave out the list and the direction."))
    else:
        planned, targets, count = read_plan(plan, drive)
    check_repeats(count := count if repeats is None else repeats)
    return planned, sweep_steps(planned, targets, int(count))


def stand_time(steps: Iterable[Step]) -> float:
    """The seconds that a plan's steps take, without the operator's time."""

    def point(target: Target, repeats: int) -> float:
        period = 1 / (target.value if target.kind == "frequency" else _USUAL_FREQUENCY)
        settling = _SETTLING["regulated" if target.regulated else "flow"]
        return max(settling, 25 * period) + repeats * (max(0.25 + period, 4 * period) + 0.1 + period / 2)

    def seconds(step: Step) -> float:
        match step:
            case Log():
                return step.expected_seconds or (step.cycles or 0) / _USUAL_FREQUENCY
            case Measure(target, repeats):
                return point(target, repeats)
            case Trial(target):
                return point(target, 2)
            case Ask() if step.opening_pressure:
                return point(Target("frequency", 10), 2)
            case Dwell():
                return step.seconds
        return _AT_REST.get(type(step), 0.0)

    return sum(map(seconds, steps))


def length_in_words(steps: Sequence[Step], plan: Plan, simulated: bool) -> str:
    """An empty text if the steps measure nothing."""
    if not (points := [step for step in steps if isinstance(step, Measure)]):
        return ""
    settings = sum(
        isinstance(step, Zero) or (isinstance(step, Ask) and bool(step.instruction)) for step in steps
    )
    cuts = sum(bool(plan.readings) or plan.series[step.series].plain_turning for step in points)
    seconds = stand_time(steps)
    said = [
        trn(
            "{count} point to measure: about {time} of the stand's time.",
            "{count} points to measure: about {time} of the stand's time.",
            count=len(points),
            time=_rough(seconds),
        )
    ]
    if settings or cuts:
        of_settings = trn("{count} setting", "{count} settings", count=settings)
        of_cuts = trn("{count} cut", "{count} cuts", count=cuts)
        work = (
            tr("{settings} and {cuts}", settings=of_settings, cuts=of_cuts)
            if settings and cuts
            else of_settings
            if settings
            else of_cuts
        )
        said += [
            tr("A real stand would also need {work} by hand.", work=work)
            if simulated
            else tr("You are also asked for {work} by hand.", work=work),
            tr(
                "At a minute each, that makes about {time}.",
                time=_rough(seconds + _BY_HAND * (settings + cuts)),
            ),
        ]
    return joined([plan.planned, *said] if plan.planned else said)


def _rough(seconds: float) -> str:
    if seconds < 90:
        return figures(f"{5 * math.ceil(seconds / 5)} s")
    return figures(f"{round(seconds / 60)} min" if seconds < 7200 else f"{seconds / 3600:.1f} h")


def listed_targets(lists: Sequence[tuple[Kind, Values]], direction: str | None) -> list[Target]:
    """Of the one list that was given."""
    if len(lists) != 1 or isinstance(lists[0][1], str) or not isinstance(lists[0][1], Iterable):
        raise InputError(
            tr(
                "Give a sweep either a list of frequencies, of flows or for per_turn, or else a plan or a chirp."
            )
        )
    kind, values = lists[0]
    kept = [value for value, _ in zip(values, range(units.LONGEST_LIST + 1), strict=False)]
    if not 1 <= len(kept) <= units.LONGEST_LIST:
        raise InputError(tr("A sweep takes from 1 to {most} points.", longest_list=units.LONGEST_LIST))
    return in_direction([parse_target(kind, value) for value in kept], direction, tr("The direction"))
