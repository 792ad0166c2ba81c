"""Evenly sampled signals from any file."""

import re
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from pulsesim.arrays import Floats
from pulsesim.wording import tr

from .errors import InputError, quoted
from .notices import Notice, notice
from .units import convertible, is_unit, size

Signal = NDArray[np.floating]

_NAMED_PRESSURE = re.compile(r"press|тиск|давлен|druck", re.IGNORECASE)
_NAMED_DISPLACEMENT = re.compile(
    r"displac|stroke|posit|travel|lvdt|перем[іе]щ|положен|(?<![^\W_])(хід|ход|weg|hub)(?![^\W\d_])",
    re.IGNORECASE,
)
_NAMED_OTHER_LENGTH = re.compile(
    rf"{_NAMED_PRESSURE.pattern}|water|h2o|h₂o|level|vacuum|manomet|piezomet|diamet|wasser|напір|напор|рівень|уровень"
    r"|вод\.? ?ст|рт\.? ?ст|(?<![^\W\d_])(m?bar|psi|[km]?pa|hg|wc|бар|[км]па)(?![^\W_])",
    re.IGNORECASE,
)
_LONGEST_STROKE = 0.1  # m; a pulse drive's is a few millimetres, and a rock drill's some tens
_SOCKET = re.compile(r"(?:(?:channel|chan|ch|c|kanal|канал)[\s_]*0*(\d+|(?<!c)[a-h])|(\d+|[a-h])$)(?![^\W_])")


@dataclass(eq=False)
class Signals:
    """A file's channels, as the importers give them to the analysis. Users get them as `Waveforms`."""

    rate: float
    channels: dict[str, Signal] = field(repr=False)
    units: dict[str, str]
    warnings: list[Notice] = field(default_factory=list)
    first: int = 0  # the place in the file of its first sample
    joins: list[int] = field(default_factory=list)  # the places in the file at which a new block starts

    @property
    def samples(self) -> int:
        return len(next(iter(self.channels.values())))

    @property
    def time(self) -> Floats:
        return np.arange(self.first, self.first + self.samples) / self.rate


@dataclass(eq=False)
class Waveforms:
    """A file's signals, sampled evenly at `rate` (Hz).

    `channels` holds each signal in its own unit, which `units` names. A sample that is missing is NaN.
    """

    rate: float
    channels: dict[str, Signal] = field(repr=False)
    units: dict[str, str]
    warnings: list[str] = field(default_factory=list)
    _first: int = field(default=0, repr=False)  # the place in the file of its first sample

    @property
    def time(self) -> Floats:
        """Seconds from the file's first sample."""
        return Signals(self.rate, self.channels, self.units, first=self._first).time

    @property
    def pressure(self) -> Signal | None:
        """The first channel that has a unit of pressure, in Pa."""
        return self._in_si(channel_in(self, "Pa"))

    @property
    def displacement(self) -> Signal | None:
        """The first channel that has a unit of length, in m, unless its name or its size speaks against it."""
        return self._in_si(displacement_channel(self, []))

    def _in_si(self, name: str | None) -> Signal | None:
        return None if name is None else self.channels[name] * size(self.units[name])


def channel_in(signals: Signals | Waveforms, unit: str) -> str | None:
    """The name of the first channel whose unit has the dimension of `unit`, or None."""
    return next((name for name, own in signals.units.items() if own and convertible(own, unit)), None)


def displacement_channel(signals: Signals | Waveforms, warnings: list[Notice]) -> str | None:
    """The name of the channel that gives the stroke. If lengths give none, `warnings` gets the first one's reason.

    A pressure is often stated as a height of liquid, so the unit alone does not decide.
    """
    lengths = [name for name, unit in signals.units.items() if unit and convertible(unit, "m")]
    reasons = []
    for name in sorted(lengths, key=lambda name: not _NAMED_DISPLACEMENT.search(name)):
        values = signals.channels[name][:: len(signals.channels[name]) // 100_000 + 1]
        values = values[np.isfinite(values)]
        ends = np.quantile(values.astype(float), (0.02, 0.98)) if len(values) else [0]
        swing, named = float(np.ptp(ends)) * size(signals.units[name]), _NAMED_DISPLACEMENT.search(name)
        if not named and _NAMED_OTHER_LENGTH.search(name):
            reasons.append(notice("signal.not_displacement_by_name", name=name))
        elif not named and swing > _LONGEST_STROKE:
            reasons.append(notice("signal.not_displacement_by_size", name=name, swing=swing * 1e3))
        else:
            if swing > _LONGEST_STROKE:
                warnings.append(notice("signal.long_stroke", name=name, swing=swing * 1e3))
            return name
    warnings += reasons[:1]
    return None


def choose_channel(signals: Signals, wish: str | None) -> str:
    """The name of a channel, from its name or its number. By default the pressure, or else the first."""
    names = list(signals.channels)
    if wish is None:
        return channel_in(signals, "Pa") or next(
            (name for name in names if _NAMED_PRESSURE.search(name)), names[0]
        )
    if wish in names and not wish.isdecimal():
        return wish
    wanted = wish.strip().casefold()
    if wanted.isdecimal() and len(wanted) < 9 and 1 <= int(wanted) <= len(names):
        return names[int(wanted) - 1]
    matches = (
        [name for name in names if name.casefold() == wanted]
        or [name for name in names if _plain(name) == _plain(wanted)]
        or [
            name
            for name in names
            if re.match(rf"{re.escape(name.casefold())}[\W_]", wanted)
            or re.match(rf"{re.escape(wanted)}[\W_]", name.casefold())
        ]
        or [name for name in names if _socket(wanted) and _socket(name) == _socket(wanted)]
        or [name for name in names if name.casefold().endswith(f"/{wanted}")]  # Dev1/ai0
    )
    if len(matches) != 1:
        listed = ", ".join(f"{number} {quoted(name)}" for number, name in enumerate(names, 1))
        raise InputError(
            tr("There is no channel {wish!q}. Give --channel one of: {listed}.", wish=wish, listed=listed)
        )
    return matches[0]


def _plain(name: str) -> str:
    return re.sub(r"[\s_]", "", name.casefold())


def _socket(name: str) -> str | None:
    """The number or the letter on the instrument's panel, from CH1, C1, Channel 1, Канал 1 and their like."""
    found = _SOCKET.match(name.casefold())
    return {"left": "1", "right": "2"}.get(name) or (found[1] or found[2] if found else None)


def pick_channel(signals: Signals, wish: str | int | None, unit: str | None) -> str:
    """The number of the wished channel, for `choose_channel`. The channel gets the user's `unit`."""
    name = choose_channel(signals, None if wish is None else str(wish))
    if unit is not None:
        unit, own = unit.strip(), signals.units[name]
        if not unit or not is_unit(unit):
            raise InputError(
                tr("--unit {unit!q} is not a known unit. Give one such as MPa, bar or mm.", unit=unit)
            )
        if own and own != unit:
            signals.warnings.append(notice("file.other_unit", name=name, own=own, unit=unit))
        signals.units[name] = unit
    return str(list(signals.channels).index(name) + 1)


def unique_names(names: list[str]) -> list[str]:
    """A name that is empty or taken gets its channel's number."""
    return [
        name if name and names.index(name) == place else f"{name or 'channel'} {place + 1}"
        for place, name in enumerate(names)
    ]
