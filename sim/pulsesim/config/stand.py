"""The parameters of everything around the drive: what a stand file holds."""

import re
from dataclasses import dataclass

import numpy as np

from pulsefw import protocol

from ..parameters import ParameterError, choice, count, pin, quantity, read_words, text
from ..units import LPM
from ..wording import joined, tr, trc
from .aux_sensor import ThirdSensor
from .chips import CHIPS
from .lathe import Lathe
from .sensors import Adc, DisplacementSensor, PressureSensor
from .supply import Pump, Relief, Rv, curve_points

# Revision B's status pins, and the fault that each shows.
STATUS_SIGNALS = {
    "coil_open": protocol.COIL_OPEN,
    "coil_short": protocol.COIL_SHORT,
    "relay": protocol.RELAY_WELDED,
}


@dataclass(frozen=True)
class Detector:
    min_swing: float = quantity(
        1e6, "MPa", 1e4, 5e7, trc("detector.min_swing", "the smallest fall of pressure that is a pulse")
    )
    max_frequency: float = quantity(
        400, "Hz", 10, 2000, trc("detector.max_frequency", "anything faster is an open generator's chatter")
    )


@dataclass(frozen=True)
class Regulator:
    pulse_volume: float = quantity(
        1.7e-6,
        "cm^3",
        1e-8,
        1e-3,
        trc("regulator.pulse_volume", "first guess of the oil that one pulse takes"),
    )
    gain: float = quantity(
        0.5, "", 0.01, 1, trc("regulator.gain", "the share of an error that one correction removes")
    )


@dataclass(frozen=True)
class Limits:
    pressure: float = quantity(12e6, "MPa", 1e5, 1e8, trc("limits.pressure", "the board opens RV above this"))
    stroke: float = quantity(
        3e-3, "mm", 1e-5, 0.1, trc("limits.stroke", "the board opens RV when the cutter passes this")
    )
    loop_low: float = quantity(3.6e-3, "mA", 0, 4e-3, trc("limits.loop_low", "a loop under this is broken"))
    loop_high: float = quantity(
        21e-3, "mA", 20e-3, 30e-3, trc("limits.loop_high", "a loop over this is shorted")
    )
    loop_time: float = quantity(
        1e-3,
        "ms",
        0,
        8e-3,
        trc("limits.loop_time", "how long a loop must be out of range; at least 3 samples"),
    )
    stall_pressure: float = quantity(
        1e6, "MPa", 0, 5e7, trc("limits.stall_pressure", "under this, the drive counts as without pressure")
    )
    stall_flow: float = quantity(
        0.3 * LPM,
        "L/min",
        0.01 * LPM,
        1000 * LPM,
        trc("limits.stall_flow", "from this flow on, pressure must build"),
    )
    stall_time: float = quantity(
        1.2, "s", 0.1, 60, trc("limits.stall_time", "how long there may be flow without pressure")
    )
    frozen_band: float = quantity(
        0.3e6, "MPa", 0, 5e7, trc("limits.frozen_band", "a pressure that stays within this is flat")
    )
    frozen_move: float = quantity(
        0.08e-3, "mm", 1e-6, 0.1, trc("limits.frozen_move", "a cutter that swings by this is moving")
    )
    stop_time: float = quantity(
        0.5, "s", 0.1, 30, trc("limits.stop_time", "how long pulses may go on after RV's current is cut")
    )
    link_timeout: float = quantity(
        0.6, "s", 0.4, 10, trc("limits.link_timeout", "the board opens RV when the host is silent this long")
    )
    missed_turns: float = count(
        2,
        0,
        10,
        trc("limits.missed_turns", "spindle pulses in a row that may be missing while it is followed"),
    )
    watchdog: float = quantity(
        0.5, "s", 0.1, 8, trc("limits.watchdog", "the board resets when its firmware hangs this long")
    )


@dataclass(frozen=True)
class Hidden:
    """Errors that only the virtual stand knows of, to practise calibration on."""

    pressure_gain: float = quantity(
        1, "", 0.5, 1.5, trc("hidden.pressure_gain", "of the pressure sensor (model only)")
    )
    pressure_offset: float = quantity(0, "MPa", -2e6, 2e6, trc("hidden.pressure_offset", "(model only)"))
    displacement_gain: float = quantity(
        1, "", 0.5, 1.5, trc("hidden.displacement_gain", "of the displacement sensor (model only)")
    )
    displacement_offset: float = quantity(
        0, "mm", -1e-3, 1e-3, trc("hidden.displacement_offset", "(model only)")
    )
    displacement_low_cut: float = quantity(
        0,
        "Hz",
        0,
        100,
        trc(
            "hidden.displacement_low_cut",
            "of a sensor that does not pass a steady gap; 0 passes it (model only)",
        ),
    )
    reference: float = quantity(
        0, "V", 0, 5, trc("hidden.reference", "the ADC's true one; 0 is adc.reference (model only)")
    )
    coil_warmth: float = quantity(
        0,
        "K",
        -100,
        150,
        trc("hidden.coil_warmth", "of RV's coil at the start, over that for its curve (model only)"),
    )
    rough: float = count(-1, -1, 999_999, trc("hidden.rough", "the seed of --rough, or -1 (model only)"))
    converter: str = choice(
        "auto",
        ("auto", *CHIPS),
        trc(
            "hidden.converter", "whose ADC errors it has; auto is none, or a Pico's with --rough (model only)"
        ),
    )


def is_port(name: str) -> bool:
    """Whether `--port` takes this for a port, and so never for a board's name."""
    return bool(re.fullmatch(r"(?i)sim|com\d+|.*[/\\].*", name))


def _read_board_name(name: str) -> str:
    if is_port(name.strip()):
        raise ValueError(tr('That looks like a port. Write a name such as "lathe-2".'))
    return read_words(name, 24)  # the board stores the stand's description


@dataclass(frozen=True)
class Board:
    name: str = text(
        "", _read_board_name, trc("board.name", "by which --port finds the board, once it is flashed")
    )
    revision: str = choice(
        "auto",
        ("auto", "A", "B"),
        trc("board.revision", 'of the controller; auto is B with rv.driver "current"'),
    )
    pressure_pin: str = pin("auto", trc("board.pressure_pin", "analogue input"))
    displacement_pin: str = pin("auto", trc("board.displacement_pin", "analogue input"))
    third_pin: str = pin(
        "none", trc("board.third_pin", "a spare analogue input, which third_sensor describes")
    )
    rv_pin: str = pin("auto", trc("board.rv_pin", "PWM to RV's driver"))
    pump_pin: str = pin("auto", trc("board.pump_pin", "high while the pump may run"))
    estop_pin: str = pin(
        "auto", trc("board.estop_pin", "tied to ground by the emergency stop's closed contact")
    )
    heartbeat_pin: str = pin("auto", trc("board.heartbeat_pin", "toggles for the time-out of RV's driver"))
    spindle_pin: str = pin(
        "none", trc("board.spindle_pin", "pulled to ground once in each turn of the lathe's spindle")
    )
    coil_open_pin: str = pin(
        "auto", trc("board.coil_open_pin", "high while RV's coil gets too little current (revision B)")
    )
    coil_short_pin: str = pin(
        "auto", trc("board.coil_short_pin", "high once RV's driver has cut a short (revision B)")
    )
    relay_pin: str = pin(
        "auto", trc("board.relay_pin", "low while the pump's relay is released (revision B)")
    )
    filter_a_pin: str = pin(
        "auto", trc("board.filter_a_pin", "selects the inputs' filter (revision B, with a Pico)")
    )
    filter_b_pin: str = pin("auto", trc("board.filter_b_pin", "likewise"))


@dataclass(frozen=True)
class Setup:
    """A whole stand, one field for each section of its file. Raises ParameterError if they do not fit together."""

    pump: Pump = Pump()
    relief: Relief = Relief()
    rv: Rv = Rv()
    pressure_sensor: PressureSensor = PressureSensor()
    displacement_sensor: DisplacementSensor = DisplacementSensor()
    third_sensor: ThirdSensor = ThirdSensor()
    adc: Adc = Adc()
    detector: Detector = Detector()
    regulator: Regulator = Regulator()
    limits: Limits = Limits()
    board: Board = Board()
    lathe: Lathe = Lathe()
    hidden: Hidden = Hidden()

    def __post_init__(self) -> None:
        if self.rv.flow < self.pump.flow:
            raise ParameterError(
                tr(
                    "rv.flow ({rv:g} L/min) must be at least pump.flow ({pump:g} L/min), or opening RV would not take "
                    "the pressure away.",
                    rv=self.rv.flow / LPM,
                    pump=self.pump.flow / LPM,
                )
            )
        if self.rv.has_card and self.board.heartbeat_pin == "none":
            raise ParameterError(
                tr(
                    'With rv.driver "{driver}", board.heartbeat_pin cannot be "none". The time-out must drop the '
                    "card's enable, or a hung board would leave RV shut.",
                    driver=self.rv.driver,
                )
            )
        self._check_revision()
        if self.limits.pressure >= self.pressure_sensor.range:
            raise ParameterError(
                tr(
                    "limits.pressure ({pressure:g} MPa) must be under pressure_sensor.range ({range:g} MPa), or the "
                    "board could never see it.",
                    pressure=self.limits.pressure / 1e6,
                    range=self.pressure_sensor.range / 1e6,
                )
            )
        if self.third_sensor.name and self.board.third_pin == "none":
            raise ParameterError(
                tr(
                    'third_sensor.name is given, but board.third_pin is "none". Set that to its pin, or to "auto".'
                )
            )
        if self.displacement_sensor.present:
            self._check_gaps()
        highest = self.adc.reference
        self.check_inputs(highest, tr("The ADC ends at adc.reference ({highest:g} V).", highest=highest))

    def _check_revision(self) -> None:
        if (self.board.revision, self.rv.driver) in (("A", "current"), ("B", "coil")):
            raise ParameterError(
                tr(
                    'board.revision is "{revision}", and rv.driver is "{driver}". Revision A has the driver "coil", '
                    'and revision B has "current". Correct the one that is wrong.',
                    revision=self.board.revision,
                    driver=self.rv.driver,
                )
            )
        if self.is_revision_b and self.rv.polarity == "inverted":
            raise ParameterError(
                tr('rv.polarity must be "normal" on revision B, or RV would get its full current at rest.')
            )
        if self.is_revision_b and self.board.heartbeat_pin == "none":
            raise ParameterError(
                tr(
                    'board.heartbeat_pin cannot be "none" on revision B, whose driver works only while that toggles.'
                )
            )

    def _check_gaps(self) -> None:
        gaps = self.displacement_sensor
        if not gaps.min_gap <= gaps.rest_gap <= gaps.max_gap:
            raise ParameterError(
                tr(
                    "displacement_sensor.rest_gap ({rest_gap:g} mm) must lie between displacement_sensor.min_gap "
                    "({min_gap:g} mm) and displacement_sensor.max_gap ({max_gap:g} mm).",
                    rest_gap=gaps.rest_gap * 1e3,
                    min_gap=gaps.min_gap * 1e3,
                    max_gap=gaps.max_gap * 1e3,
                )
            )
        if self.limits.stroke >= max(gaps.ends):
            opens = gaps.direction == "opens"
            problem = tr(
                "limits.stroke ({stroke:g} mm) must be under the {reach:g} mm from displacement_sensor.rest_gap "
                "to {end}, or the board could never see it.",
                stroke=self.limits.stroke * 1e3,
                reach=abs(max(gaps.ends)) * 1e3,
                end=f"displacement_sensor.{'max_gap' if opens else 'min_gap'}",
            )
            direction = (
                tr("The gap opens as the cutter goes out (displacement_sensor.direction).")
                if opens
                else tr("The gap closes as the cutter goes out (displacement_sensor.direction).")
            )
            raise ParameterError(joined([problem, direction]))

    @property
    def is_revision_b(self) -> bool:
        return self.board.revision == "B" or self.rv.driver == "current"

    @property
    def status_signals(self) -> tuple[str, ...]:
        """The jobs of the status pins that the firmware reads. With a card, our driver has no coil."""
        return tuple(
            job
            for job in STATUS_SIGNALS
            if self.is_revision_b
            and getattr(self.board, f"{job}_pin") != "none"
            and not (job == "coil_open" and self.rv.has_card)
        )

    @property
    def sensors(self) -> dict[str, PressureSensor | DisplacementSensor]:
        """Those that the guard watches."""
        gaps = self.displacement_sensor
        return {"pressure": self.pressure_sensor} | ({"displacement": gaps} if gaps.present else {})

    def check_inputs(self, highest: float, reason: str) -> None:
        """Refuses a sensor that gives the ADC more than this voltage. `reason` says so in a sentence."""
        third = {"third": self.third_sensor} if self.third_sensor.name else {}
        for name, sensor in (self.sensors | third).items():
            output, loop_high = sensor.signal, self.limits.loop_high
            if output.is_loop and sensor.shunt * loop_high >= highest:
                raise ParameterError(
                    tr(
                        "{key} ({shunt:g} ohm) gives {voltage:g} V at limits.loop_high ({current:g} mA). {reason} "
                        "Use a smaller shunt, such as 100 ohm.",
                        key=f"{name}_sensor.shunt",
                        shunt=sensor.shunt,
                        voltage=sensor.shunt * loop_high,
                        current=loop_high * 1e3,
                        reason=reason,
                    )
                )
            if not output.is_loop and output.high * output.to_adc > highest:
                raise ParameterError(
                    tr(
                        "{key} ({divider:g}) leaves {voltage:g} V of the sensor's {output:g} V. {reason} "
                        "Use a larger divider.",
                        key=f"{name}_sensor.divider",
                        divider=1 / output.to_adc,
                        voltage=output.high * output.to_adc,
                        output=output.high,
                        reason=reason,
                    )
                )

    def bleed(self, duty: float) -> float:
        """What RV passes to the tank at this duty: by its table, or else on a straight line."""
        if self.rv.curve != "none":
            duties, flows = self._curve()
            if duty >= duties[0]:
                return max(self.pump.flow - float(np.interp(duty, duties, flows)), 0.0)
            opening = min((duties[0] - duty) / max(duties[0] - self.rv.dead_band, 0.01), 1.0)
            return self.pump.flow + opening * (self.rv.flow - self.pump.flow)
        closure = (duty - self.rv.dead_band) / (1 - self.rv.dead_band)
        return self.rv.flow * (1 - min(max(closure, 0.0), 1.0))

    def flow_at(self, duty: float) -> float:
        """The flow that is left for the drive."""
        return max(self.pump.flow - self.bleed(duty), 0.0)

    def duty_for(self, flow: float) -> float:
        if self.rv.curve != "none":
            duties, flows = self._curve()
            return float(np.interp(flow, flows, duties))
        return 1 - (self.pump.flow - flow) / self.rv.flow * (1 - self.rv.dead_band)

    def _curve(self) -> tuple[tuple[float, ...], tuple[float, ...]]:
        """A table that ends early goes straight on to the pump's whole flow at full duty."""
        duties, flows = curve_points(self.rv.curve)
        if duties[-1] == 1 or flows[-1] >= self.pump.flow:
            return duties, flows
        return (*duties, 1.0), (*flows, self.pump.flow)
