"""Which generator should I build? Each drive runs in one model, at one flow or one frequency."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

from pulsesim.units import LPM
from pulsesim.wording import tr

from ..._basics import parallel, units
from ..._basics.arguments import plain_arguments
from ..._basics.errors import InputError
from ..._basics.notices import texts
from ..._inputs.descriptions import Overrides
from ..._inputs.toml import FilePath
from ..sheet import Design
from .band import MOST_FLOW
from .inputs import CompareInput, read
from .rows import ComparedDrive, Point, in_plain_english, run
from .showing import sheet_for

_USUAL_FLOW = 6 * LPM


@dataclass(frozen=True, eq=False)
class Comparison(Design):
    """Several drives, each run in the cavity model at the same point.

    One of `flow` and `frequency` is the same for all drives, and the other is None.
    """

    flow: float | None
    frequency: float | None
    drives: list[ComparedDrive] = field(repr=False)
    warnings: list[str]


@plain_arguments
def compare(
    files: FilePath | Sequence[FilePath] | None = None,
    *,
    overrides: Overrides | None = None,
    flow: float | str | None = None,
    frequency: float | str | None = None,
    progress: Callable[[str, float], None] | None = None,
) -> Comparison:
    """Run several drives side by side, at one flow or frequency, or against a requirement.

    `files` are drive files, schemes' names and at most one requirement. Without a drive, it runs every scheme.

    A bare `flow` is in L/min. `progress` is called with what is being done, and the share that is done.
    """
    given = read([files] if isinstance(files, str | os.PathLike) else list(files or ()), overrides or {})
    point, rows = _point(flow, frequency, given.wanted), list[ComparedDrive]()
    count = len(given.entrants)
    coming = parallel.imap(partial(run, point=point, given=given), given.entrants)
    for done in range(count):
        if progress:
            progress(tr("Drive {number} of {total}", number=done + 1, total=count), done / count)
        rows.append(next(coming))
    sheet = sheet_for(given, point, rows)
    drives = list(map(in_plain_english, rows))
    return Comparison(sheet, point.flow or None, point.frequency or None, drives, texts(given.warnings))


def _point(flow: float | str | None, frequency: float | str | None, wanted: CompareInput | None) -> Point:
    if wanted:
        if flow is not None or frequency is not None:
            raise InputError(
                tr("A requirement is compared in the middle of its range. Leave out --flow and --freq.")
            )
        return Point(0.0, (wanted.requirement.min_frequency + wanted.requirement.max_frequency) / 2)
    if flow is not None and frequency is not None:
        raise InputError(tr("Give --flow or --freq, not both."))
    if frequency is not None:
        hertz = units.parse(frequency, "Hz", "--freq", bare=True)
        return Point(0.0, units.within(hertz, 0.5, 2000, "Hz", "--freq"))
    chosen = _USUAL_FLOW if flow is None else units.parse(flow, "L/min", "--flow", bare=True)
    return Point(units.within(chosen, 0.01 * LPM, MOST_FLOW, "L/min", "--flow"), 0.0)
