"""Which stops press, which masses stick, and which volumes are empty. Between changes of those, all is smooth.

Masses that press on each other form a group, which moves as one. Pressed stops never close a loop, so each parts
its group into two sides, and its force is what one side lacks to keep up. An impact is the same problem, with
momenta for the forces and speeds for the accelerations.
"""

from ...arrays import Floats
from ...jit import inlined, kernel, short_loops
from ...parts import Record
from ...parts.mass import AT_REST, after_friction, has_friction, sliding_direction
from ...parts.source import Source
from ...parts.volume import VACUUM, part_or_fill
from .equations import evaluate, share_pushes, squeeze
from .network import GROUND, SLOTS, P, V, X

_TOUCH = 1e-10  # m
_NUDGE = 2e-6  # m; more than a step overshoots a stop by
_NO_SPEED = 1e-9  # m/s
_SLOWEST_RATTLE = 0.02  # m/s; a chain of masses would knock on a stop without end, ever more softly
# m/s; a slower mass keeps its one-way damper as it is, or one at rest would switch it without end.
_TURNED = 1e-3
_TENSION = 500.0  # Pa; a pressure that only tends to zero is then no event
_ROUNDING = 1e-11
_OVERFILL = 1e-9  # Pa, of a volume with a void; as `_TENSION` is of one without


@inlined
def _gap(stop: Record, y: Floats) -> float:
    return float(stop.gap + y[X + stop.ahead] - y[X + stop.behind])


@kernel
def _joined(net: Record, start: int, without: int) -> int:
    """A bit for each mass that pressed stops tie to this one."""
    short_loops()
    found, before = 1 << start, 0
    while found != before:
        before = found
        for number in range(net.stop_count):
            stop = net.stops[number]
            ends = 1 << stop.behind | 1 << stop.ahead
            if stop.pressed and number != without and found & ends:
                found |= ends
    return found


@kernel
def _regroup(net: Record) -> None:
    short_loops()
    for m in range(SLOTS):
        net.lightness[m] = 0.0
    for m in range(net.mass_count):
        members, group = _joined(net, m, net.stop_count), GROUND
        while not members >> group & 1:
            group -= 1
        net.masses[m].group = group
        net.lightness[group] += net.masses[m].mass
    for m in range(SLOTS):
        net.lightness[m] = 1 / net.lightness[m] if m != GROUND and net.lightness[m] else 0.0
    for number in range(net.stop_count):
        stop = net.stops[number]
        if stop.pressed:
            side = _joined(net, stop.ahead, number)
            stop.side = _joined(net, stop.behind, number) if side >> GROUND else side


@inlined
def _stop_force(net: Record, stop: Record) -> float:
    lacking = 0.0
    for m in range(net.mass_count):
        if stop.side >> m & 1:
            lacking += net.masses[m].mass * net.group_pushes[net.masses[m].group] - net.pushes[m]
    return lacking if stop.side >> stop.ahead & 1 else -lacking


@kernel
def _press(net: Record, cling: float) -> None:
    """Of the stops that touch, press those that `pushes` need, so that none pulls and none is passed.

    A stop may pull by `cling` times the lighter of its masses.
    """
    short_loops()
    for _ in range(4 * net.stop_count + 1):
        _regroup(net)
        share_pushes(net)
        pulling, passed = -1, -1
        pull = passing = -_ROUNDING
        for number in range(net.stop_count):
            stop = net.stops[number]
            if stop.pressed:
                force = _stop_force(net, stop)
                ahead, behind = net.masses[stop.ahead].mass, net.masses[stop.behind].mass
                lighter = min(ahead, behind) or max(ahead, behind)  # the frame's is zero
                if force < min(pull, -cling * lighter) and not stop.welded:
                    pulling, pull = number, force
            elif stop.touching:
                parting = net.group_pushes[net.masses[stop.ahead].group]
                parting -= net.group_pushes[net.masses[stop.behind].group]
                if parting < passing:
                    passed, passing = number, parting
        if pulling >= 0:
            net.stops[pulling].pressed = False
        elif passed >= 0:
            net.stops[passed].pressed = True
        else:
            return
    _regroup(net)
    share_pushes(net)


@kernel
def settle(net: Record, source: Source) -> None:
    """Bring the state back within its stops, take the impacts, and choose what presses, sticks and is empty."""
    short_loops()
    y = net.state
    for sweep in range(2 * net.mass_count):  # first push ahead, then back from the frame
        for number in range(net.stop_count):
            stop = net.stops[number]
            moved = stop.ahead if sweep < net.mass_count else stop.behind
            if moved != GROUND and _gap(stop, y) < 0.0:
                y[X + moved] += -_gap(stop, y) if moved == stop.ahead else _gap(stop, y)
            elif stop.pressed and max(stop.ahead, stop.behind) != GROUND and _TOUCH < _gap(stop, y) < _NUDGE:
                # A mass that was moved takes along what presses on it, or the two would rattle without end.
                other = stop.behind if moved == stop.ahead else stop.ahead
                y[X + other] += _gap(stop, y) if moved == stop.ahead else -_gap(stop, y)
            elif stop.welded and stop.pressed and moved == stop.behind == GROUND:
                y[X + stop.ahead] = -stop.gap  # a part that struck a seized valve must not push it free
    for number in range(net.stop_count):
        stop = net.stops[number]
        stop.touching = _gap(stop, y) < _TOUCH
        stop.pressed = stop.touching and (stop.pressed or stop.welded)
        if stop.touching:
            stop.hardest = max(stop.hardest, y[V + stop.behind] - y[V + stop.ahead])
    for m in range(net.mass_count):
        net.pushes[m] = 0.0 if y[V + m] * net.masses[m].direction < 0.0 else net.masses[m].mass * y[V + m]
    _press(net, _SLOWEST_RATTLE)
    for m in range(net.mass_count):
        y[V + m] = net.group_pushes[net.masses[m].group]
        if abs(y[V + m]) > _TURNED / 2:
            net.masses[m].rising = y[V + m] > 0.0
    for number in range(net.stop_count):
        stop = net.stops[number]
        stop.touching = stop.touching and y[V + stop.ahead] - y[V + stop.behind] < _NO_SPEED
    for j in range(net.volume_count):
        y[P + j] = max(y[P + j], 0.0) if net.drained == GROUND else part_or_fill(net.volumes[j], y[P + j])
    for number in range(net.link_count):
        link = net.links[number]
        link.slack = link.one_sided and squeeze(link, y) < 0.0
    evaluate(net, source, y, net.rates, False)
    for j in range(net.volume_count):
        net.volumes[j].empty = net.drained == GROUND and y[P + j] == 0.0 and net.flows[j] < 0.0
    for m in range(net.mass_count):
        mass = net.masses[m]
        mass.direction = sliding_direction(mass, y[V + m], net.forces[m]) if has_friction(mass) else AT_REST
        net.pushes[m] = after_friction(mass, net.forces[m])
    _press(net, 0.0)


@kernel
def find_margins(net: Record, y: Floats) -> None:
    """After `evaluate`: numbers that stay positive while `settle` would change nothing."""
    short_loops()
    count = 0
    for number in range(net.stop_count):
        stop = net.stops[number]
        if not stop.pressed:
            net.margins[count] = _gap(stop, y) + _TOUCH
        else:
            net.margins[count] = 1.0 if stop.welded else _stop_force(net, stop) + 2 * _ROUNDING
        count += 1
    for m in range(net.mass_count):
        mass = net.masses[m]
        if mass.damping_out:
            net.margins[count] = _TURNED + (y[V + m] if mass.rising else -y[V + m])
            count += 1
        if mass.direction != AT_REST:
            net.margins[count] = y[V + m] * mass.direction + _NO_SPEED
            count += 1
        elif has_friction(mass):
            net.margins[count] = min(mass.friction_out - net.forces[m], net.forces[m] + mass.friction_back)
            count += 1
    for j in range(net.volume_count):
        if net.drained == GROUND:
            net.margins[count] = -net.flows[j] if net.volumes[j].empty else y[P + j] + _TENSION
        else:
            over = y[P + j] - VACUUM
            net.margins[count] = _OVERFILL - over if net.volumes[j].parted else over + _TENSION
        count += 1
    for number in range(net.link_count):
        link = net.links[number]
        if link.one_sided:
            net.margins[count] = _TOUCH + (-squeeze(link, y) if link.slack else squeeze(link, y))
            count += 1
    net.margin_count = count
