"""The Reynolds equation on a grid over one pad, corners included. It shares nothing with pulsestand."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.linalg import spsolve

RADIUS, VISCOSITY, SUPPLY = 0.08, 0.0108, 2e6


def pad(gap, centre, speed, throttle):
    """Returns the pocket's pressure, the flow out of it, and the force and moment on the shaft. `gap` takes φ and z."""
    degrees, places = np.linspace(-40, 40, 161), np.linspace(0, 0.1, 101)
    angles = np.radians(centre + degrees)
    dx, dz = RADIUS * (angles[1] - angles[0]), places[1]
    pocket = np.outer(abs(degrees) < 33.01, abs(places - 0.05) < 0.04001)
    inside = np.zeros(pocket.shape, bool)
    inside[1:-1, 1:-1] = True
    # Node 0 is the drain, and node 1 the whole pocket.
    nodes = np.where(pocket, 1, np.where(inside, (inside & ~pocket).cumsum().reshape(pocket.shape) + 1, 0))
    around = gap((angles[1:, None] + angles[:-1, None]) / 2, places)
    along = gap(angles[:, None], (places[1:] + places[:-1]) / 2)
    first, second = (np.append(nodes[a].ravel(), nodes[:, a].ravel()) for a in (np.s_[:-1], np.s_[1:]))
    conductance = np.append(around**3 * dz / dx, along**3 * dx / dz) / (12 * VISCOSITY)
    dragged = np.append(speed * RADIUS * around / 2 * dz, 0 * along)
    links = coo_array(
        (
            np.concatenate([conductance] * 2 + [-conductance] * 2),
            (np.r_[first, second, first, second], np.r_[first, second, second, first]),
        )
    ).tolil()
    sources = np.bincount(second, dragged) - np.bincount(first, dragged)
    links[1, 1] += 1 / throttle
    sources[1] += SUPPLY / throttle
    pressures = np.append(0, spsolve(links.tocsr()[1:, 1:], sources[1:]))
    forces = -(pressures[nodes] * np.exp(1j * angles)[:, None]).sum(0) * dx * dz
    return pressures[1], (SUPPLY - pressures[1]) / throttle, forces.sum(), forces @ (places - 0.05)


def bearing(gap, speed):
    """With the throttle that gives half the supply when centred. `speed` is in rad/s."""
    pressure, flow, *_ = pad(lambda angle, place: 40e-6 + 0 * angle * place, 0, 0, 1e10)
    pressures, flows, forces, moments = zip(
        *(pad(gap, centre, speed, pressure / flow) for centre in (0, 90, 180, 270)), strict=True
    )
    return np.array(pressures), sum(flows), sum(forces), sum(moments)
