"""The figures of one regular cycle. They come from the list of parts and the solver's states, for any scheme."""

import math
from dataclasses import dataclass

import numpy as np

from pulsesim.arrays import Floats
from pulsesim.cycle.steady_state import main_stage_is_idle, settled
from pulsesim.drive import Drive
from pulsesim.parts.kinds import FRAME, Face, Mass, Orifice, Part, Stop
from pulsesim.solvers.cavity.model import Cavity
from pulsesim.solvers.cavity.network import P, V
from pulsesim.wording import trc

from ..._basics.errors import among

_FOOT, _SHOULDER = 0.1, 0.9  # of the swing
_INTERVAL = 5e-6  # s; the steepest fronts take some tens of these
_FEWEST_ROWS, _MOST_ROWS = 1000, 50_000  # in a cycle
_CYCLES = 2
_PARTS = (
    trc("moving part", "poppet"),
    trc("moving part", "sleeve"),
    trc("moving part", "follower"),
    trc("moving part", "main stage"),
    trc("moving part", "main spool"),
    trc("moving part", "vent"),
    trc("moving part", "inlet poppet"),
    trc("moving part", "outlet poppet"),
    trc("moving part", "striker"),
    trc("moving part", "seat"),
    trc("moving part", "workpiece"),
)


@dataclass(frozen=True)
class CycleFigures:
    """The figures of one regular cycle in the model, in SI. docs/design.md defines each."""

    frequency: float
    stroke: float
    rise: float  # Pa/s
    fall: float
    useful_power: float
    pump_power: float
    pump_pressure: float  # the highest in the chamber that it feeds
    impacts: dict[str, float]  # hardest first

    @property
    def efficiency(self) -> float:
        """The useful power over the pump's."""
        return self.useful_power / self.pump_power

    @property
    def impact(self) -> float:
        """The speed of the hardest impact of a valve, or 0 if there is none."""
        return max(self.impacts.values(), default=0.0)


def examine(drive: Drive, flow: float) -> tuple[str, CycleFigures | None]:
    """The regime at this flow, and its figures if that is regular."""
    cycle, hydraulics = settled(drive, flow)
    if cycle.regime != "regular" or not cycle.frequency or not isinstance(hydraulics, Cavity):
        return cycle.regime, None
    if main_stage_is_idle(drive, cycle):
        return "pilot alone", None
    parts, period = drive.scheme.parts(), 1 / cycle.frequency
    rows = min(max(round(period / _INTERVAL), _FEWEST_ROWS), _MOST_ROWS)
    hydraulics.take_impacts()
    hydraulics.feed(flow, period / rows, _CYCLES * rows)
    states, scheme = hydraulics.states, drive.scheme
    at_the_pump = states[:, hydraulics.column(P, scheme.fed)]
    on_the_head = scheme.behind if scheme.head_is_behind else scheme.fed
    rise, fall = fronts(states[:, hydraulics.column(P, on_the_head)], period / rows, rows)
    impacts = dict(zip((p for p in parts if isinstance(p, Stop)), hydraulics.take_impacts(), strict=True))
    return cycle.regime, CycleFigures(
        frequency=cycle.frequency,
        stroke=cycle.stroke,
        rise=rise,
        fall=fall,
        useful_power=_cutting_power(parts, hydraulics) + _blow(parts, scheme.measured, impacts) / period,
        pump_power=flow * (float(at_the_pump.mean()) + _line_loss(drive, flow)),
        pump_pressure=float(at_the_pump.max()),
        impacts=_of_valves(parts, impacts),
    )


def fronts(pressure: Floats, interval: float, rows: int) -> tuple[float, float]:
    """The mean slopes of the rise and the fall between 10 and 90 % of the swing. It takes two cycles of `rows`."""
    peak = int(pressure[:rows].argmax())
    cycle = pressure[peak : peak + rows + 1]
    trough, swing = int(cycle.argmin()), float(np.ptp(cycle))
    if not swing:
        return 0.0, 0.0
    height = (cycle - cycle[trough]) / swing
    change = (_SHOULDER - _FOOT) * swing / interval
    return change / _climb(height[trough:]), change / _climb(1 - height[: trough + 1])


def _climb(height: Floats) -> float:
    """The rows from when it last leaves the foot until it first reaches the shoulder."""

    def crossing(row: int, level: float) -> float:
        return row + float((level - height[row]) / (height[row + 1] - height[row]))

    above = np.flatnonzero(height >= _SHOULDER)
    if not len(above):  # a peak narrower than a row
        return float(len(height))
    top = int(above[0])
    return crossing(top - 1, _SHOULDER) - crossing(int(np.flatnonzero(height[:top] <= _FOOT)[-1]), _FOOT)


def _blow(parts: list[Part], striker: str, impacts: dict[Stop, float]) -> float:
    """The energy with which it meets a workpiece: a mass that no oil drives."""
    driven = {FRAME, *(part.mass for part in parts if isinstance(part, Face))}
    speeds = (v for stop, v in impacts.items() if striker in stop[:2] and {*stop[:2]} - driven)
    mass = next(part.mass for part in parts if isinstance(part, Mass) and part.name == striker)
    return mass * max(speeds, default=0.0) ** 2 / 2


def _cutting_power(parts: list[Part], hydraulics: Cavity) -> float:
    """A cut resists only on the way out: as the excess of that friction, or as the head's load."""
    power = 0.0
    for mass in (part for part in parts if isinstance(part, Mass)):
        force = mass.friction_out - mass.friction_back
        load = hydraulics.loads if mass.name == hydraulics.drive.scheme.measured else 0.0
        outwards = hydraulics.states[:, hydraulics.column(V, mass.name)].clip(0)
        power += float(np.mean((force + load) * outwards))
    return power


def _line_loss(drive: Drive, flow: float) -> float:
    """The line's friction is linear, so its mean is that of the mean flow."""
    oil, line = drive.oil, drive.line
    return 128 * oil.warm_viscosity * oil.warm_density * line.length * flow / (math.pi * line.bore**4)


def _of_valves(parts: list[Part], impacts: dict[Stop, float]) -> dict[str, float]:
    """A valve is a mass that opens or shuts an orifice."""
    valves = {edge.mass for o in parts if isinstance(o, Orifice) for edge in (o.first, o.second)} - {FRAME}
    found: dict[str, float] = {}
    for stop, speed in impacts.items():
        if speed and valves & {stop.behind, stop.ahead}:
            found[_name(stop)] = max(speed, found.get(_name(stop), 0.0))
    return dict(sorted(found.items(), key=lambda item: -item[1]))


def _name(stop: Stop) -> str:
    behind, ahead = (among(name, _PARTS) for name in (stop.behind, stop.ahead))
    if stop.behind == FRAME:
        return trc("impact", "{part} on its seat", part=ahead)
    if stop.ahead == FRAME:
        return trc("impact", "{part} on its stop", part=behind)
    return trc("impact", "{part} on the {other}", part=behind, other=ahead)
