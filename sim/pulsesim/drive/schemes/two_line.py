"""The pilot switches a spool with one edge, which dumps the head's chamber: the thesis's figure 1.15.

The dimensions are ours.
"""

import math

from ...parts.kinds import TANK, Edge, Orifice, Part, hole
from ...wording import tr
from ..scheme import CHAMBER
from .pin_spool import SPOOL, PinSpool

_THROTTLE, _PORTS, _SPRING = "main_spool.throttle", "main_spool.ports", "main_spool.preload"
_VOLUME, _RING = "chamber.volume", "switch.ring"


class TwoLine(PinSpool):
    """The scheme `two-line`. Both p1 and p2 are pressures of the head's chamber."""

    names = ("two-line",)
    figure = 15
    sections = ("switch", "main_spool", "vent")
    lacks = (*PinSpool.lacks, "main_spool.outlet_volume")
    defaults = {
        "chamber.volume": 100e-6,
        "head.preload": 2.9e-3,
        "poppet.diameter": 4e-3,
        "poppet.stiffness": 25.133e3,
        "poppet.preload": 5e-3,
        "poppet.mass": 0.01,
        "poppet.stroke": 0.4e-3,
        "poppet.damping": 10,
        "cavity.volume": 0.15e-6,
        "cavity.bleed": 0.08e-6,
        "switch.ring": 15e-6,
    }
    remedies = {
        "chatters": {_RING: 1, _THROTTLE: -1, _VOLUME: 1},
        "overrun": {_PORTS: 1, _VOLUME: 1, _THROTTLE: -1},
        "opens-twice": {_THROTTLE: -1, _RING: 1, _VOLUME: 1},
        "stays-open": {_PORTS: 1, _RING: -1, _SPRING: -1},
        "weeps": {"cavity.bleed": -1, _RING: 1},
        "irregular": {_THROTTLE: -1, _RING: 1, _VOLUME: 1},
    }

    def parts(self) -> list[Part]:
        spool = self.drive.main_spool
        rim = math.pi * spool.diameter
        edge = Edge(SPOOL, rim, -rim * spool.overlap)
        return [
            self.chamber(),
            *self.piloted_spool(),
            Orifice(CHAMBER, TANK, self.drive.orifice_coefficient, edge, hole(spool.ports)),
            *self.measured_head(CHAMBER),
        ]

    def check(self) -> None:
        super().check()
        # Released files of `five-line` may break this, and must still open.
        self.require_under(
            "vent.plunger_diameter", "main_spool.pin_diameter", tr("The plunger sits in the pin.")
        )

    @property
    def open_lift(self) -> float:
        spool = self.drive.main_spool
        return spool.overlap + 0.05 * (spool.stroke - spool.overlap)

    @property
    def shut_lift(self) -> float:
        """Behind a narrow throttle, the spool shuts its edge without ever reaching its seat."""
        return (self.drive.main_spool.overlap + self.open_lift) / 2
