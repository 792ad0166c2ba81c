"""Tries a number of cycles in a turn on a virtual stand before the run, where the cut acts back on the drive.

The model at a constant flow cannot say what is held: the board's regulator holds some ratios that the drive
alone jumps over. So it only names the ratios to try in place of one that fails.
"""

import contextlib
from collections.abc import Iterable, Iterator

from pulsesim.parameters import Value, flatten
from pulsesim.wording import figures, tr

from .._analysis.lathe.locking import kept_ratios
from .._basics.errors import InputError, StandFault
from .._basics.notices import Notice, notice, quietly, warn
from .._inputs.descriptions import ConfigSources
from .._inputs.target import Target
from .connecting import open_stand
from .station import Station

_REPEATS = 9
_MOST_TRIED = 3  # in place of one target
_MOST_LISTED = 6
_NOT_COPIED = ("board.", "adc.", "hidden.", "lathe.ramp")  # the real board's, or what the host is not told


@contextlib.contextmanager
def rehearsed(station: Station, targets: Iterable[Target]) -> Iterator[dict[Target, Target]]:
    """What to hold in place of each target that the cut forbids. A run that starts meanwhile records why."""
    wanted = [target for target in dict.fromkeys(targets) if target.kind == "per_turn"]
    verdicts = {}
    if station.drive.follows_chip and not station.lack_of_spindle:
        verdicts = {target: verdict for target in wanted if (verdict := _verdict(station, target))}
    said, session = [why for _, why in verdicts.values()], station.session
    for each in said:
        warn(each)
    session.notices += said
    try:
        yield {target: instead for target, (instead, _) in verdicts.items()}
    finally:
        session.notices = [each for each in session.notices if each not in said]


def _verdict(station: Station, target: Target) -> tuple[Target, Notice] | None:
    """None if the target is held, or if the cut is not what keeps the drive from it."""
    if _holds(station, target) or not _holds(station, target, cutting=False):
        return None
    kept = sorted(
        kept_ratios(station.drive, target.value), key=lambda each: abs(each.per_turn - target.value)
    )
    breaking = [each.per_turn for each in kept if each.breaks and each.per_turn != target.value]
    why = notice("stand.locked", wanted=target.value)
    if kept:
        listed = [
            figures(f"{each.per_turn:g}") if each.breaks else tr("{ratio:g} (no break)", ratio=each.per_turn)
            for each in sorted(kept[:_MOST_LISTED])
        ]
        why += notice("stand.locked_at", ratios=listed)
    for ratio in breaking[:_MOST_TRIED]:
        if _holds(station, instead := Target("per_turn", ratio)):
            return instead, why + notice("stand.locked_instead", ratio=ratio) + notice("stand.unlock")
    return target, why + notice("stand.locked_anyway") + notice("stand.unlock")


def _holds(station: Station, target: Target, cutting: bool = True) -> bool:
    drive, setup = station.drive, station.session.setup
    of_stand = {key: value for key, value in flatten(setup).items() if not key.startswith(_NOT_COPIED)}
    if not (station.simulated and setup.lathe.spindle_speed):
        of_stand["lathe.spindle_speed"] = drive.chip.spindle_speed / (1 - setup.lathe.droop)
    steady: dict[str, Value] = {"chip.model": "off", "head.cutting_force": drive.chip.steady_force}
    config = ConfigSources(flatten(drive) | ({} if cutting else steady), of_stand, True)
    try:
        # The run's own connection has given the same warnings.
        with quietly(), open_stand("sim", config, None, 0) as virtual:
            virtual.hold(target)
            return virtual.measure(_REPEATS, lambda measuring: None)[0].reached
    except (InputError, StandFault):  # the run itself will say what is wrong
        return False
