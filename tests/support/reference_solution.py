"""The drive's equations solved by scipy, written apart from pulsesim and sharing only its parameters."""

import math

import numpy as np
from scipy.integrate import solve_ivp


def solve(drive, flow, duration, rtol=1e-8):
    """Returns the opening times, and the pressure's and the cutter's extremes in each whole cycle."""
    pop, slv, head, bel = drive.poppet, drive.sleeve, drive.head, drive.bellows
    a1, a2 = math.pi * pop.diameter**2 / 4, math.pi * slv.diameter**2 / 4
    sine = math.sin(math.radians(45))

    def on_sleeve(z):
        return z[0] * (a2 - a1) - slv.stiffness * (slv.preload + z[1])

    def on_valve(z):
        return (
            z[0] * a2 - pop.stiffness * (pop.preload + z[1]) - slv.stiffness * (slv.preload + slv.gap + z[1])
        )

    def on_cutter(z):
        return (
            z[0] * head.area - head.stiffness * (head.preload + z[3]) - bel.stiffness * (bel.preload + z[3])
        )

    def rates(_, z):
        p, lift, lift_speed, _, speed = z
        net, lift_acceleration, acceleration = flow - head.area * speed, 0.0, 0.0
        if valve == "throw":
            net -= (a2 - a1) * lift_speed
            lift_acceleration = on_sleeve(z) / slv.mass
        if valve in ("open", "top"):
            seats = (
                min(math.pi * pop.diameter * lift * sine, a1),
                math.pi * slv.diameter * (lift + slv.gap) * sine,
            )
            area = (seats[0] ** -2 + seats[1] ** -2) ** -0.5 if lift > 1e-15 else 0.0
            net -= (
                pop.discharge_coefficient * area * math.sqrt(2 * max(p, 0) / drive.oil.density)
                + a2 * lift_speed
            )
        if valve == "open":
            lift_acceleration = (on_valve(z) - pop.damping * lift_speed) / (pop.mass + slv.mass)
        if cutter != "rest":
            resistance = head.friction + head.cutting_force if cutter == "out" else -head.friction
            acceleration = (on_cutter(z) - head.damping * speed - resistance) / head.mass
        if p <= 0:
            net = max(net, 0)
        return (
            net * drive.oil.bulk_modulus / drive.chamber.volume,
            lift_speed,
            lift_acceleration,
            speed,
            acceleration,
        )

    def pushes_out(z):
        return on_cutter(z) - head.friction - head.cutting_force if z[3] < head.travel else -1.0

    def pulls_back(z):
        return -on_cutter(z) - head.friction if z[3] > 0 else -1.0

    # Each event is a function that rises through zero.
    endings = {
        "closed": {"opens": lambda z: z[0] * a1 - pop.stiffness * pop.preload},
        "throw": {"joins": lambda z: z[1] - slv.gap},
        "open": {"closes": lambda z: -z[1] - 1e-14, "tops": lambda z: z[1] - pop.stroke - 1e-14},
        "top": {"leaves": lambda z: -on_valve(z)},
        "rest": {"out": pushes_out, "back": pulls_back},
        "out": {"halts": lambda z: -z[4] - 1e-12, "hits": lambda z: z[3] - head.travel},
        "back": {"halts": lambda z: z[4] - 1e-12, "lands": lambda z: -z[3]},
    }

    def event(function):
        def rising(_, z):
            return function(z)

        rising.terminal, rising.direction = True, 1
        return rising

    time, z, valve, cutter = 0.0, np.zeros(5), "closed", "rest"
    openings, extremes, seen = [], [], []
    while time < duration:
        due = endings[valve] | endings[cutter]
        part = solve_ivp(
            rates,
            (time, duration),
            z,
            method="DOP853",
            events=[event(function) for function in due.values()],
            rtol=rtol,
            atol=np.array([1e6, 1e-4, 1e-1, 1e-4, 1e-1]) * rtol,
            max_step=2e-4,
            dense_output=True,
        )
        assert part.success, part.message
        seen.append(part.sol(np.linspace(time, part.t[-1], 200))[[0, 3]])
        time, z = part.t[-1], part.y[:, -1].copy()
        for name in (name for name, times in zip(due, part.t_events, strict=True) if len(times)):
            if name == "opens":
                valve = "throw"
                cycle, seen = np.hstack(seen), []
                openings.append(time)
                extremes.append((cycle[0].max(), cycle[0].min(), np.ptp(cycle[1])))
            elif name == "joins":
                valve, z[1], z[2] = "open", 0.0, z[2] * slv.mass / (pop.mass + slv.mass)
            elif name == "closes":
                valve, z[1], z[2] = "closed", 0.0, 0.0
            elif name == "tops":
                z[1], z[2] = pop.stroke, 0.0
                valve = "top" if on_valve(z) > 0 else "open"
            elif name == "leaves":
                valve = "open"
            elif name in ("out", "back"):
                cutter = name
            else:
                z[3], z[4] = {"hits": head.travel, "lands": 0.0}.get(name, z[3]), 0.0
                cutter = "out" if pushes_out(z) > 0 else "back" if pulls_back(z) > 0 else "rest"
    return np.array(openings), np.array(extremes[1:])
