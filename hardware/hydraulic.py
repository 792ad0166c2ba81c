"""The stand's hydraulic diagram."""

from pulsesim.config.stand import Setup
from pulsesim.drive import Drive
from pulsesim.units import LPM

from .canvas import BLUE, Canvas

_TANK = -6.0


class Hydraulic(Canvas):
    """The diagram of the pump, the valves, the instruments and the drive."""

    def __init__(self, setup: Setup) -> None:
        super().__init__()
        self.text((-2, 4.6), "The stand's hydraulics. RV open means no pressure and no pulses.", "left", 15)
        self._pump(setup)
        self.line((0, -0.7), (0, 0), (22, 0))
        self._relief(4, setup)
        self._rv(9.2, setup)
        self._instruments(setup)
        self._generator(17)
        self._head(22, setup)

    def _drain(self, x: float, top: float) -> None:
        self.line((x, top), (x, _TANK + 0.15))
        self.line((x - 0.5, _TANK + 0.5), (x - 0.5, _TANK), (x + 0.5, _TANK), (x + 0.5, _TANK + 0.5))

    def _adjustable_spring(self, x: float, y: float) -> None:
        self.spring((x, y), (x + 1, y))
        self.line((x + 0.2, y - 0.5), (x + 0.9, y + 0.6), arrow=True)

    def _pump(self, setup: Setup) -> None:
        self.circle((0, -3), 0.7)
        self.shape((0, -2.3), (-0.25, -2.75), (0.25, -2.75), filled=True)
        self.line((-0.3, -0.75), (0, -1.2), (0.3, -0.75))
        self.circle((0, -0.85), 0.17)
        self.line((0, -1.2), (0, -2.3))
        self.text((-0.5, -0.9), "check\nvalve", "right")
        self.circle((-1.8, -3), 0.5)
        self.text((-1.8, -3), "M")
        for y in (-2.93, -3.07):
            self.line((-1.3, y), (-0.7, y))
        self.line((0, -3.7), (0, -4.1))
        self.shape((0, -4.1), (0.4, -4.5), (0, -4.9), (-0.4, -4.5))
        self.line((-0.4, -4.5), (0.4, -4.5), dashed=True)
        self.text((-0.6, -4.5), "filter", "right")
        self._drain(0, -4.9)
        self.text((0, _TANK - 0.8), f"gear pump\n{setup.pump.flow / LPM:g} L/min")

    def _valve(self, x: float) -> None:
        """Closed at rest, and opened against a spring by the pressure before it."""
        self.dot((x, 0), (x, -1.7))
        self.line((x, 0), (x, -2.3))
        self.box(x - 0.7, -3.7, x + 0.7, -2.3)
        self.line((x - 0.35, -2.4), (x - 0.35, -3.6), arrow=True)
        self.line((x, -1.7), (x - 1.3, -1.7), (x - 1.3, -3), (x - 0.7, -3), dashed=True)
        self._adjustable_spring(x + 0.7, -3)
        self._drain(x, -3.7)

    def _relief(self, x: float, setup: Setup) -> None:
        self._valve(x)
        self.text((x, _TANK - 0.8), f"relief valve, {setup.relief.pressure / 1e6:g} MPa\nthe real protection")

    def _rv(self, x: float, setup: Setup) -> None:
        self.dot((x, 0))
        self.line((x, 0), (x, -3.7))
        self.box(x - 0.7, -3.9, x + 0.7, -2.1)
        for side in (-1, 1):
            self.line((x + side * 0.35, -2.45), (x + side * 0.15, -2.85), (x + side * 0.35, -3.25))
        self.line((x - 0.55, -3.2), (x + 0.6, -2.45), arrow=True)
        self.line((x, -3.3), (x, -3.8), arrow=True)
        self.box(x - 1.6, -3.3, x - 0.7, -2.7)
        self.line((x - 1.35, -3.3), (x - 0.95, -2.7))
        self.text((x - 1.15, -2.35), "Y1", color=BLUE)
        self.spring((x + 0.7, -3), (x + 1.6, -3))
        self._drain(x, -3.7)
        self.text(
            (x, _TANK - 1),
            f"RV: flow regulator\npressure-compensated\nnormally open, {setup.rv.flow / LPM:g} L/min",
        )

    def _instruments(self, setup: Setup) -> None:
        for x in (11.5, 14):
            self.dot((x, 0))
            self.line((x, 0), (x, 1.3))
        self.circle((11.5, 1.8), 0.5)
        self.line((11.25, 1.5), (11.8, 2.15), arrow=True)
        self.text((11.5, 2.8), "gauge")
        self.box(13.5, 1.3, 14.5, 2.3)
        self.line((13.5, 1.3), (14.5, 2.3))
        self.text((13.75, 2), "p")
        self.text((14.25, 1.55), "I")
        self.text((14, 3), f"B1: pressure\n0–{setup.pressure_sensor.range / 1e6:g} MPa", color=BLUE)

    def _generator(self, x: float) -> None:
        self._valve(x)
        self.text((x + 1.9, -3), "screw:\nsets p1", "left")
        self.text(
            (x, _TANK - 1),
            f"GPT: pulse generator\nopens at p1 = {Drive().opening_pressure / 1e6:.0f} MPa,\ncloses at p2",
        )
        self.line((x, 0), (x, 1.1))
        self.box(x - 0.6, 1.1, x + 0.6, 2.3)
        self.text((x, 1.7), "W0")
        self.text((x, 3), "chamber: all oil\nunder pressure")

    def _head(self, x: float, setup: Setup) -> None:
        self.line((x, 0), (x, 0.9))
        self.box(x - 0.5, 0.9, x + 2.2, 2.3)
        self.line((x + 0.5, 0.9), (x + 0.5, 2.3))
        self.spring((x + 0.5, 1.6), (x + 2.2, 1.6), 0.5)
        self.line((x + 0.5, 1.6), (x + 3.4, 1.6))
        self.shape((x + 3.4, 1.85), (x + 4.2, 1.6), (x + 3.4, 1.35), filled=True)
        self.text((x + 1.2, 3), "head: bellows, spring, cutter\nthe nut sets its preload")
        self.line((x + 3, 1.6), (x + 3, -0.1))
        self.box(x + 1.4, -0.1, x + 2.6, 0.4)
        gap = setup.displacement_sensor.rest_gap * 1e3
        self.text(
            (x + 2, -0.9), f"B2: displacement\ngap {gap:g} mm at rest,\nwider on the way out", color=BLUE
        )
