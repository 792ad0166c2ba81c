"""A planned experiment's points, in the order in which they are measured.

Each replicate goes through the whole design once, so a run that ends early still has whole replicates, and a drift
shows as a difference between visits to the same row.
"""

import random
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from pulsesim.wording import Text, tr, trn

from ..._basics.errors import InputError
from ..limits import FIGURES, OF_A_SERIES
from ..target import KINDS, Target, parse_target
from ..toml import no_choice, table_with, unknown_key
from .designs import DESIGNS, ORDERS, Order, aliases, design_of
from .factors import OF_THE_BOARD, Factor, read_factors

Item = TypeVar("Item")
Choice = TypeVar("Choice", bound=str)
Levels = tuple[float, ...]  # one for each factor, in its unit
Setting = tuple[tuple[Factor, float], ...]  # the levels that the operator sets

_COUNTS = {"replicates": (3, 1, 50), "centre_points": (1, 0, 50), "seed": (1, 0, 10**9)}  # usual, least, most
_KEYS = ("design", "fraction", "order", "grouped", "responses", "factors", "named_factors")
_FIGURES = [name for name in FIGURES if name not in OF_A_SERIES]


class Visit(NamedTuple):
    """One approach to a row of the design. All three numbers count from 1."""

    row: int
    replicate: int
    group: int  # of the visits that share one setting by hand
    levels: Levels


@dataclass(frozen=True)
class Planned:
    """Its visits are the run's points from `first` on."""

    design: str
    factors: tuple[Factor, ...]
    responses: tuple[str, ...]  # figures, and names of readings
    order: Order  # of the regression
    seed: int
    first: int
    visits: tuple[Visit, ...]
    aliases: tuple[str, ...] = ()

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Planned":
        """Raises KeyError, TypeError or ValueError for what is none."""
        factors = tuple(Factor(**each) for each in stored["factors"])
        visits = tuple(
            Visit(int(row), int(replicate), int(group), tuple(map(float, levels)))
            for row, replicate, group, levels in stored["visits"]
        )
        if {len(visit.levels) for visit in visits} != {len(factors)} or stored["design"] not in DESIGNS:
            raise ValueError("the planned experiment is not whole")
        lists: dict[str, Any] = {key: tuple(map(str, stored[key])) for key in ("responses", "aliases")}
        return cls(**{**stored, **lists, "factors": factors, "visits": visits})

    def __str__(self) -> str:
        return str(self.as_text())

    def as_text(self) -> Text:
        replicates, design = self.visits[-1].replicate, DESIGNS[self.design].title
        count = len(self.visits) // replicates
        points = trn("{count} point", "{count} points", count=count)
        if replicates == 1:
            return tr(
                "{design}: {points}, once, in a random order from the seed {seed}.",
                design=design,
                points=points,
                seed=self.seed,
            )
        return trn(
            "{design}: {points}, in {count} replicate, in a random order from the seed {seed}.",
            "{design}: {points}, in each of {count} replicates, in a random order from the seed {seed}.",
            count=replicates,
            design=design,
            points=points,
            seed=self.seed,
        )

    @property
    def grouped(self) -> list[str]:
        """The factors that are not set anew for each visit."""
        shared = self.visits[-1].group < len(self.visits)
        return [factor.name for factor in self.factors if factor.by_hand and shared]

    @cached_property
    def settings(self) -> dict[Setting, int]:
        """Each setting by hand, with the number of the first point that has it."""
        firsts: dict[Setting, int] = {}
        for number, visit in enumerate(self.visits, self.first):
            firsts.setdefault(self.by_hand(visit), number)
        return firsts

    def by_hand(self, visit: Visit) -> Setting:
        return tuple(pair for pair in zip(self.factors, visit.levels, strict=True) if pair[0].by_hand)


def read_planned(content: object, first: int, readings: Mapping[str, str]) -> tuple[Planned, list[Target]]:
    """Also gives the target of each visit. `readings` are those that the plan has the operator type."""
    table = table_with(content, "planned", (*_KEYS, *_COUNTS, *OF_THE_BOARD))
    factors = read_factors(table.get("factors", {}), table.get("named_factors", {}))
    name = _choice(table.get("design", "full"), "design", tuple(DESIGNS))
    design = design_of(name, len(factors), _halvings(table, name))
    order = _choice(table.get("order", design.order), "order", ORDERS)
    if ORDERS.index(order) > ORDERS.index(design.order):
        raise InputError(
            tr(
                'This design cannot tell the terms of the order "{order}" apart. Write order = "{highest}", or '
                'choose a larger design, such as "face-centred".',
                order=order,
                highest=design.order,
            )
        )
    replicates, centres, seed = (_count(table, key) for key in _COUNTS)
    if not centres and name in ("rotatable", "box-behnken"):
        raise InputError(
            tr("This design needs its centre to tell the squares apart. Write centre_points = 1.")
        )
    if not isinstance(grouped := table.get("grouped", True), bool):
        raise InputError(tr("{key} must be true or false, without quotes.", key="planned.grouped"))
    rows = [
        tuple(factor.level(coded) for factor, coded in zip(factors, row, strict=True))
        for row in (*design.rows, *[(0.0,) * len(factors)] * centres)
    ]
    _check_star(factors, rows)
    visits = tuple(_visits(factors, rows, replicates, grouped, random.Random(seed).random))
    targets = _targets(table, factors, visits)
    responses = _responses(table.get("responses"), targets[0], readings)
    for both in set(readings) & {factor.name for factor in factors}:
        raise InputError(tr("{both!q} is both a factor and a reading. Rename one.", both=both))
    mixed = tuple(aliases(design.words, [factor.name for factor in factors]))
    return Planned(name, factors, responses, order, seed, first, visits, mixed), targets


def _visits(
    factors: tuple[Factor, ...], rows: list[Levels], replicates: int, grouped: bool, draw: Callable[[], float]
) -> Iterator[Visit]:
    def shuffled(items: list[Item]) -> list[Item]:
        return sorted(items, key=lambda _: draw())  # Python keeps only `random()` the same in all versions

    groups: dict[object, list[Levels]] = {}
    for place, row in enumerate(rows):
        by_hand = tuple(level for factor, level in zip(factors, row, strict=True) if factor.by_hand)
        groups.setdefault(by_hand if grouped and by_hand else place, []).append(row)
    count, last = 0, None
    for replicate in range(1, replicates + 1):
        keys = shuffled(list(groups))
        while keys[0] == last:  # a screw that is left as it stands is no new approach
            keys = shuffled(keys)
        for last in keys:
            count += 1
            yield from (Visit(rows.index(row) + 1, replicate, count, row) for row in shuffled(groups[last]))


def _check_star(factors: tuple[Factor, ...], rows: list[Levels]) -> None:
    for factor, levels in zip(factors, zip(*rows, strict=True), strict=True):
        if min(levels) <= 0 < factor.low and factor.unit != "°C":
            raise InputError(
                tr(
                    "A rotatable design goes beyond the two levels, and takes {name!q} to {level}. Move its levels "
                    'closer together, or write design = "face-centred".',
                    name=factor.name,
                    level=factor.text(min(levels)),
                )
            )


def _targets(table: dict[str, Any], factors: tuple[Factor, ...], visits: tuple[Visit, ...]) -> list[Target]:
    fixed = [kind for kind in KINDS if kind in table]
    varied = [
        (kind, n) for kind in KINDS for n, own in enumerate(factors) if own.name == kind and not own.by_hand
    ]
    if len(fixed) + len(varied) != 1:
        raise InputError(
            tr(
                "The board must hold one of frequency, flow and per_turn. Give one alone: either with two levels "
                'under [planned.factors], or with one value under [planned], such as frequency = "40 Hz".'
            )
        )
    if fixed:
        return [parse_target(fixed[0], table[fixed[0]], f"planned.{fixed[0]}")] * len(visits)
    kind, place = varied[0]
    return [parse_target(kind, visit.levels[place], tr("A level of {kind}", kind=kind)) for visit in visits]


def _responses(given: object, target: Target, readings: Mapping[str, str]) -> tuple[str, ...]:
    if given is None:
        given = ["frequency" if target.kind == "flow" else "flow", "stroke"]
    names = [given] if isinstance(given, str) else given
    if (
        not isinstance(names, list)
        or not all(isinstance(name, str) for name in names)
        or not (names or readings)
    ):
        raise InputError(tr('planned.responses must be a list of figures, such as ["frequency", "stroke"].'))
    for name in names:
        if name not in (*_FIGURES, *readings):
            raise InputError(
                tr(
                    "planned.responses: {problem} One that the operator types goes under [readings] with its unit, "
                    'such as Ra = "µm".',
                    problem=unknown_key(name, [*_FIGURES, *readings]),
                )
            )
        if name == target.kind:
            raise InputError(
                tr(
                    "The board holds {name}, so that is no response. Take it out of planned.responses.",
                    name=name,
                )
            )
    return tuple(dict.fromkeys([*names, *readings]))


def _choice(given: object, key: str, choices: tuple[Choice, ...]) -> Choice:
    plain = re.sub(r"[\s_–-]+", "-", str(given)[:100].strip().lower()).replace("centered", "centred")
    if plain not in choices:
        raise no_choice(f"planned.{key}", given, choices)
    return choices[choices.index(plain)]


def _count(table: dict[str, Any], key: str) -> int:
    usual, least, most = _COUNTS[key]
    if type(count := table.get(key, usual)) is not int or not least <= count <= most:
        raise InputError(
            tr(
                "planned.{key} must be a whole number from {least} to {most}, without quotes.",
                key=key,
                least=least,
                most=most,
            )
        )
    return count


def _halvings(table: dict[str, Any], design: str) -> int:
    if "fraction" in table and design != "fractional":
        raise InputError(tr('planned.fraction needs design = "fractional". Write that, or leave it out.'))
    fractions = ("1/2", "1/4", "1/8", "1/16")
    return fractions.index(_choice(table.get("fraction", "1/2"), "fraction", fractions)) + 1
