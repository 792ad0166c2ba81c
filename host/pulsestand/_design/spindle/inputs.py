"""The keys of `pulsestand spindle`, and the machine that they make with the bearings' keys."""

import math
from dataclasses import dataclass

import numpy as np

from pulsesim.parameters import ParameterError, choice, quantity
from pulsesim.spindle.machine import AXES, Machine, Pockets
from pulsesim.units import LPM
from pulsesim.wording import tr, trc

from ..bearing.inputs import BearingInput
from ..bearing.sizing import Sized


@dataclass(frozen=True)
class Body:
    mass: float = quantity(920, "kg", 0.1, 1e6, trc("body.mass", "of the spindle, taken as rigid"))
    inertia: float = quantity(
        110, "kg*m^2", 1e-5, 1e8, trc("body.inertia", "across its axis, about its centre of mass")
    )
    centre: float = quantity(0.03, "mm", -20, 20, trc("body.centre", "of mass, behind the front bearing"))


@dataclass(frozen=True)
class Supply:
    bulk_modulus: float = quantity(
        1450e6, "MPa", 1e7, 1e10, trc("supply.bulk_modulus", "of the bearings' oil")
    )
    pocket_depth: float = quantity(
        2e-3, "mm", 1e-5, 0.1, trc("supply.pocket_depth", "for the oil that a pocket holds")
    )
    pipe_volume: float = quantity(
        30e-6, "cm^3", 0, 0.1, trc("supply.pipe_volume", "between a throttle and its pocket")
    )
    pump_reserve: float = quantity(
        1.3, "", 1, 10, trc("supply.pump_reserve", "a pump's largest flow, over the centred one")
    )


@dataclass(frozen=True)
class Valve:
    lag: float = quantity(5e-3, "ms", 1e-5, 1, trc("valve.lag", "of each pressure valve"))
    seat: float = quantity(
        2e-3, "mm", 1e-4, 0.1, trc("valve.seat", "on which its voice coil holds the pressure")
    )
    force_constant: float = quantity(30, "N/A", 0.01, 1e4, trc("valve.force_constant", "B·L of that coil"))
    current: float = quantity(2, "A", 0.01, 100, trc("valve.current", "the most that it may carry"))


@dataclass(frozen=True)
class Sensor:
    min_gap: float = quantity(
        0.05e-3, "mm", 1e-6, 5e-3, trc("sensor.min_gap", "of its range; centred, it stands in the middle")
    )
    max_gap: float = quantity(0.1e-3, "mm", 2e-6, 1e-2, trc("sensor.max_gap", "of its range"))
    noise: float = quantity(20e-9, "nm", 1e-9, 1e-5, trc("sensor.noise", "rms"))
    area: float = quantity(400e-6, "mm^2", 1e-7, 10, trc("sensor.area", "of its electrode"))
    permittivity: float = quantity(2.2, "", 1, 100, trc("sensor.permittivity", "of the oil, relative"))
    stray: float = quantity(
        0, "pF", 0, 1e-6, trc("sensor.stray", "capacitance beside it, such as its cable's")
    )
    dead: str = choice(
        "none", ("none", *AXES), trc("sensor.dead", "a pair whose sensor dies during the step")
    )
    dies_at: float = quantity(0.5, "s", 0, 60, trc("sensor.dies_at", "after the step"))


@dataclass(frozen=True)
class Bridge:
    """Two opposite sensors, each in series with a resistor."""

    voltage: float = quantity(5, "V", 1e-3, 1000, trc("bridge.voltage", "its supply's amplitude"))
    frequency: float = quantity(100e3, "kHz", 10, 1e9, trc("bridge.frequency", "of that supply"))
    resistor: float = quantity(
        0, "kohm", 0, 1e9, trc("bridge.resistor", "of each arm; 0 sizes it from the sensor's reactance")
    )
    nonlinearity: float = quantity(
        0.01, "%", 1e-6, 1, trc("bridge.nonlinearity", "the most that its output may have")
    )


@dataclass(frozen=True)
class Control:
    mode: str = choice(
        "turning",
        ("turning", "milling"),
        trc("control.mode", "milling takes up the backlash, and the spindle stands"),
    )
    law: str = choice("pid", ("pid", "pi"), trc("control.law", "of each pair"))
    rate: float = quantity(2000, "Hz", 500, 10_000, trc("control.rate", "of the controller"))
    acceleration: float = quantity(
        1, "", 0, 1000, trc("control.acceleration", "the share of mass·acceleration/area to try; 0 for none")
    )


@dataclass(frozen=True)
class Load:
    step: float = quantity(50e3, "kN", 1, 1e8, trc("load.step", "radial, at the nose"))
    axial_step: float = quantity(20e3, "kN", 0, 1e8, trc("load.axial_step", "with it"))
    time: float = quantity(2, "s", 0.1, 20, trc("load.time", "for which the step is followed"))
    unbalance: float = quantity(2, "kg*m", 0, 1e4, trc("load.unbalance", "at the nose"))
    speed: float = quantity(10 * math.pi, "rpm", math.pi, 2000, trc("load.speed", "in turning"))
    torque: float = quantity(
        2500, "N*m", 0, 1e7, trc("load.torque", "in milling; left out, it is the bearings' backlash.torque")
    )
    flow: float = quantity(
        6 * LPM,
        "L/min",
        0.01 * LPM,
        500 * LPM,
        trc("load.flow", "of the cutter's drive, unless a recording is given"),
    )


@dataclass(frozen=True)
class SpindleInput:
    """All sections of a `pulsestand spindle` file."""

    body: Body = Body()
    supply: Supply = Supply()
    valve: Valve = Valve()
    sensor: Sensor = Sensor()
    bridge: Bridge = Bridge()
    control: Control = Control()
    load: Load = Load()

    def __post_init__(self) -> None:
        sensor = self.sensor
        if not 1.05 * sensor.min_gap < sensor.max_gap <= 5 * sensor.min_gap:
            raise ParameterError(
                tr("sensor.max_gap must be over sensor.min_gap, and at most five times that.")
            )
        if not sensor.min_gap / 20_000 <= sensor.noise <= sensor.min_gap / 50:
            raise ParameterError(
                tr(
                    "sensor.noise must be from 1/20000 to 1/50 of sensor.min_gap. The controller takes a sensor with "
                    "less for frozen, and one with more for broken."
                )
            )


def machine_of(inputs: SpindleInput, bearings: BearingInput, sized: dict[str, Sized]) -> Machine:
    """The model's spindle on the sized bearings."""
    spindle, supply, body = bearings.spindle, inputs.supply, inputs.body
    rows = [
        (
            *(each.area, each.pressure, spindle.pressure_ratio, each.resistance, each.follows),
            (each.area * supply.pocket_depth + supply.pipe_volume) / supply.bulk_modulus,
            spindle.viscosity * each.perimeter * (each.land / spindle.gap) ** 3 * each.follows**2,
        )
        for each in (sized[name] for name in ("front", "front", "rear", "rear", "thrust"))
    ]
    return Machine(
        pockets=Pockets(*(np.array(column) for column in zip(*rows, strict=True))),
        gap=spindle.gap,
        mass=body.mass,
        inertia=body.inertia,
        centre=body.centre,
        overhang=spindle.overhang,
        span=spindle.span,
        pump_reserve=supply.pump_reserve,
        valve_lag=inputs.valve.lag,
        sensor_gaps=(inputs.sensor.min_gap, inputs.sensor.max_gap),
        sensor_noise=inputs.sensor.noise,
        rate=inputs.control.rate,
    )
