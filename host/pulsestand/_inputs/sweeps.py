"""What a sweep is asked to do: a list of targets, a plan or a chirp."""

from collections.abc import Iterable, Sequence

from pulsesim.drive import Drive

from .._basics import units
from .._basics.errors import InputError
from .plan import Plan, read_plan
from .steps import Step, chirp_step, sweep_steps
from .target import Kind, Target, check_repeats, in_direction, parse_target
from .toml import FilePath

Values = Iterable[float | str]

_REPEATS = 9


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
                "A chirp has no points. Leave out the plan, the list, the direction and the repeats. "
                "For a ramp down, write 100:10."
            )
        step = chirp_step(chirp, seconds)
        return Plan(f"{'Logarithmic chirp' if step.logarithmic else 'Chirp'}, {step}"), (step,)
    if seconds is not None:
        raise InputError(
            "Only a chirp has a length in seconds. A point takes as long as its measurements do."
        )
    if plan is None:
        planned, targets, count = Plan(), listed_targets(lists, direction), _REPEATS
    elif lists or direction is not None:
        raise InputError("A plan holds its own points. Leave out the list and the direction.")
    else:
        planned, targets, count = read_plan(plan, drive)
    check_repeats(count := count if repeats is None else repeats)
    return planned, sweep_steps(planned, targets, int(count))


def listed_targets(lists: Sequence[tuple[Kind, Values]], direction: str | None) -> list[Target]:
    """Of the one list that was given."""
    if len(lists) != 1 or isinstance(lists[0][1], str) or not isinstance(lists[0][1], Iterable):
        raise InputError(
            "Give a sweep either a list of frequencies, of flows or for per_turn, or else a plan or a chirp."
        )
    kind, values = lists[0]
    kept = [value for value, _ in zip(values, range(units.LONGEST_LIST + 1), strict=False)]
    if not 1 <= len(kept) <= units.LONGEST_LIST:
        raise InputError(f"A sweep takes from 1 to {units.LONGEST_LIST} points.")
    return in_direction([parse_target(kind, value) for value in kept], direction, "The direction")
