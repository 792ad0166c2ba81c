"""A drive's parameters in the form that the compiled equations take, and the time steps that they need."""

import math
from typing import NamedTuple

from ...drive import Drive
from ...drive.scheme import seat_rim
from ..cutter import Cutter, cutter_of, fastest_rate, measured_cutter, oil_stiffnesses

_RADIANS_PER_STEP = 0.15


class Constants(NamedTuple):
    """All that the compiled equations need of a drive, in SI."""

    oil_stiffness: float  # of the pump's chamber: pressure for each volume added
    inlet_stiffness: float  # of the chamber behind the valve; 0 if the valve opens to the tank
    orifice: float  # cd·√(2/ρ)
    a1: float
    throw_area: float  # on which the pressure moves the sleeve; 0 without one
    open_area: float  # and the open valve
    rim1: float  # a seat's flow area for each metre of lift
    rim2: float
    opening_pressure: float
    k2: float
    sleeve_force: float
    m2: float
    gap: float
    valve_stiffness: float
    valve_force: float  # of its springs, at no lift
    valve_mass: float
    c1: float
    overlap: float
    full_lift: float
    contact: float  # the lift at which the second spring joins; infinite without one
    second_stiffness: float
    second_force: float
    drain_opening: float  # with the sleeve seated
    head: Cutter  # the one that the stand measures
    head_is_behind: bool
    second_head: Cutter  # behind the valve; without area if there is none
    air: float | None  # by its volume in the open; None compiles a faster model, without air and line
    leak: float
    closed_step: float
    moving_step: float
    step_scale: float


def constants(drive: Drive, step_scale: float = 1.0) -> Constants:
    """The constants of this drive. A `step_scale` of 0.5 halves its time steps."""
    poppet, sleeve, second, has = drive.poppet, drive.sleeve, drive.closing_spring, drive.has
    oil, behind = oil_stiffnesses(drive)
    orifice = drive.orifice_coefficient
    rim1 = seat_rim(poppet.diameter)
    throw_area = 0.0 if has("spool") else drive.sleeve_area - drive.poppet_area
    k2, m2 = (0.0, 0.0) if has("spool") else (sleeve.stiffness, sleeve.mass)
    mass = poppet.mass + m2
    area = drive.sleeve_area - (drive.plunger.area if has("plunger") else 0.0)
    head = measured_cutter(drive)
    head_is_behind = drive.head_is_behind
    second_head = cutter_of(drive.second_head)._replace(area=drive.second_head.area * has("second_head"))

    # Each mass on its spring and the oil, and the flow's feedback on the valve.
    head_rate = max(
        head.fastest(behind if head_is_behind else oil), second_head.fastest(behind) * has("second_head")
    )
    springs = poppet.stiffness + k2 + second.stiffness * has("closing_spring")
    valve_rate = max(
        fastest_rate(m2, k2 + oil * throw_area**2, 0.0) if m2 else 0.0,
        fastest_rate(mass, springs + oil * area**2, poppet.damping),
        (oil * orifice * rim1 * math.sqrt(drive.opening_pressure) * area / mass) ** (1 / 3),
    )
    angle = _RADIANS_PER_STEP * step_scale
    return Constants(
        oil_stiffness=oil,
        inlet_stiffness=behind,
        orifice=orifice,
        a1=drive.poppet_area,
        throw_area=throw_area,
        open_area=area,
        rim1=rim1,
        rim2=seat_rim(sleeve.diameter),
        opening_pressure=drive.opening_pressure,
        k2=k2,
        sleeve_force=k2 * sleeve.preload,
        m2=m2,
        gap=sleeve.gap,
        valve_stiffness=poppet.stiffness + k2,
        valve_force=poppet.stiffness * poppet.preload + k2 * (sleeve.preload + sleeve.gap),
        valve_mass=mass,
        c1=poppet.damping,
        overlap=drive.spool.overlap * has("spool"),
        full_lift=drive.scheme.full_lift,
        contact=poppet.stroke - second.stroke if has("closing_spring") else math.inf,
        second_stiffness=second.stiffness,
        second_force=second.stiffness * second.preload,
        drain_opening=poppet.stroke * (1 - drive.inlet.overlap),
        head=head,
        head_is_behind=head_is_behind,
        second_head=second_head,
        air=drive.air_volume if drive.oil.air or drive.line.length else None,
        leak=drive.leak_conductance,
        closed_step=min(angle / head_rate, 2e-4 * step_scale),
        moving_step=min(angle / math.hypot(head_rate, valve_rate), 1e-4 * step_scale),
        step_scale=float(step_scale),  # an int would be compiled anew
    )
