"""Where each part lies in its block, and each block on the sheet. The wires follow from the circuit's nets.

A place is a name, x and y in steps of the grid, and a turn: > v < ^ point from the first pin to the second, and |
or - mirrors. Before a net's name, : puts its label, + its rail or ground, and ! tells KiCad that it is supplied.
A part without a place is put under its block.
"""

import math
from collections import Counter
from typing import NamedTuple

from ..circuit import Circuit
from .sheet import Area, Block, Label, Placed, Sheet, Unit
from .symbols import FLAG
from .units import module, units
from .wires import Wirer, power_symbol

_RAILS = ("GND", "PGND", "3V3", "5V", "20V", "24V")
_MARGIN, _GAP = 6, 2


class _Plan(NamedTuple):
    title: str
    places: str
    notes: tuple[str, ...] = ()


def _input(circuit: Circuit, n: int) -> _Plan:
    job, k = circuit.channels[n], 10 if n == 3 else n
    return _Plan(
        f"{job.capitalize()} input",
        f"{circuit.blocks[job][0].name} 0 -2, JP{n} 6 0, R{k}1 16 1, R{k}2 21 1 v, R{k}3 25 1, R{k}6 25 -5,"
        f"R{k}4 33 1, C{k}1 33 -5, C{k}2 38 1 v, D{k}2 43 4 ^, D{k}1 43 1 ^, U1{'ABC'[n - 1]} 50 0 -, R{k}5 58 0,"
        f"C{k}3 63 0 v, TP{10 + n} 63 -1, :{job} 66 0",
        (
            f"JP{n} at I reads a current, and cuts off at {circuit.cut_off:.0f} Hz. "
            f"At V it divides a voltage by {circuit.divider(n):.3g}.",
        ),
    )


_PLANS = {
    "power": _Plan(
        "24 V supply",
        "J1 0 0, F1 7 0, D71 15 9 ^, D72 22 0, C71 28 6 v, +24V 28 0, R71 34 0 v, D73 34 6 v, TP1 40 0, !24V 49 0,"
        "+PGND 28 9, TP2 40 9, !PGND 49 9, R70 54 9",
        (
            "PGND carries the coils' currents. It meets GND, the ground of the shunts and of USB, only at R70.",
        ),
    ),
    "sensor power": _Plan(
        "The sensors' supply", "U4 0 0, R72 11 0 v, R73 4 5 v, C72 17 0 v, +20V 17 0, TP3 23 0, TP4 23 6"
    ),
    "buffers": _Plan(
        "The buffers' supply, and spare ones",
        "U1E 0 0, C61 8 0 v, R61 14 0 v, +3V3 0 -1, TP10 20 -1, U1D 32 1 -, U1C 46 1 -",
    ),
    "time-out": _Plan(
        "Time-out",
        ":heartbeat 0 0 <, R31 2 0 v, U2A 8 0, R32 16 0, C31 23 0, D31 28 3 ^, D32 32 0, C32 38 0 v, R33 43 0 v,"
        "U2B 51 1, U2C 61 1, TP5 68 -1, :alive 70 1, :dead 58 -4 <, U2D 61 8, R37 69 8, D34 74 9 v,"
        "U2E 2 9, C62 10 9 v, U3E 20 9, C63 28 9 v",
        ("alive is high only while the heartbeat toggles. RV, the pump and the card all need it.",),
    ),
    "driver": _Plan(
        "RV's driver",
        ":rv 0 1 <, R34 1 1 v, U3A 6 0, U3B 17 0, R35 26 0, R36 31 0 v, TP8 31 -2, Q1 37 0, D33 39 -7 ^,"
        "J10 4 -12, C33 17 -10 v, TP6 31 -10, R38 44 -10, TP7 50 -10, J4 60 -10 |",
        ("The emergency stop's contact S1a goes across J10.",),
    ),
    "pump": _Plan(
        "Pump enable",
        ":pump 0 1 <, R41 1 1 v, U3C 6 0, U3D 18 0, R42 26 0 v, Q2 33 0, K1 35 -8, D41 27 -4 ^, +24V 27 -9,"
        "J6 52 -8 |",
    ),
    "card": _Plan(
        "For a valve's amplifier card",
        ":rv 0 0 <, R91 2 0, C91 7 0 v, Q3 16 3, U5A 26 1, R92 32 7 <, R93 24 7 v, R94 39 1, J9 60 1 |,"
        "R95 33 14, U8 42 14, R96 50 8 v, U5B 3 14 -, U5C 13 13, C92 19 13 v",
    ),
    "stop": _Plan("Emergency stop, read only", "J5 0 0, R51 7 -3 v, R52 13 0, C51 18 0 v, :estop 22 0"),
    "spindle": _Plan(
        "The spindle's pulse",
        "J8 0 0, R81 7 2, R82 14 2 v, U6 20 2, R83 32 -1 v, C81 32 2 v, :spindle 35 2",
    ),
    "reference": _Plan(
        "The ADC's reference", "U7 4 0, TP9 4 -2, :VREF 9 0", ("The Pico feeds it through its own 200 Ω.",)
    ),
    "pico": _Plan(
        "The Pico's socket",
        "J11 0 0 |, J12 15 0, !5V -3 25 <, !3V3 7 25 <, !GND 17 25",
        ("5V is USB's. 3V3 is the Pico's own.", "Pad k of J12 is the Pico's pin 20 + k."),
    ),
    "module": _Plan("The board's pins", "A1 0 0", ("5V is USB's. 3V3 is the board's own.",)),
}
_COLUMNS = (
    ("power", "pressure", "displacement", "third", "buffers", "sensor power"),
    ("time-out", "driver", "pump", "card"),
    ("pico", "module", "reference", "stop", "spindle"),
)


def lay_out(circuit: Circuit) -> Sheet:
    """Place and wire every part of a circuit."""
    blocks = _blocks(circuit)
    seen = Counter(net for block in blocks.values() for net in _nets(block))
    leaving = {net for net, count in seen.items() if count > 1}
    for block in blocks.values():
        Wirer(block, _RAILS, leaving).draw()
    placed, x = [], _MARGIN
    others = tuple(name for name in blocks if not any(name in column for column in _COLUMNS))
    for names in (*_COLUMNS[:-1], _COLUMNS[-1] + others):
        y, column = _MARGIN, [blocks[name] for name in names if name in blocks]
        for block in column:
            left, top, _, bottom = block.frame
            placed.append((block, (x - math.floor(left), y - math.floor(top))))
            y += math.ceil(bottom - top) + _GAP
        x += max(math.ceil(block.frame.right - block.frame.left) for block in column) + _GAP
    return Sheet(f"Controller for the {circuit.chip}. Simulated, not built.", placed)


def _nets(block: Block) -> set[str]:
    return {net for one in block.placed for _, net in one.unit.pins}


def _blocks(circuit: Circuit) -> dict[str, Block]:
    owned = {name: [unit for part in parts for unit in units(part)] for name, parts in circuit.blocks.items()}
    if not circuit.is_pico:
        owned["module"] = [module(circuit)]
    plans = _PLANS | {job: _input(circuit, n) for n, job in circuit.channels.items()}
    waiting = {unit.name: unit for some in owned.values() for unit in some}
    blocks = {name: _block(plans.get(name, _Plan(name.capitalize(), "")), waiting) for name in owned}
    for name, block in blocks.items():
        below = Area.around([(0, 0), *(corner for area in block.areas for corner in area.corners)]).bottom
        rest = [unit for unit in owned[name] if unit.name in waiting]
        block.placed += [Placed(unit, (12 * k, math.ceil(below) + 6)) for k, unit in enumerate(rest)]
    return blocks


def _block(plan: _Plan, waiting: dict[str, Unit]) -> Block:
    """Takes its parts out of `waiting`, so that the first block to name one gets it."""
    block = Block(plan.title, plan.notes, [])
    for place in filter(None, plan.places.split(",")):
        name, x, y, turn, *_ = *place.split(), ">"
        at, net = (int(x), int(y)), name[1:]
        if name[0] == ":":
            block.labels.append(Label(net, at, -1 if turn == "<" else 1, leaves=True))
        elif name[0] == "+":
            block.placed.append(power_symbol(net, at))
        elif name[0] == "!":
            block.placed.append(Placed(Unit("#FLG", FLAG.name, FLAG, (("1", net),), bought=False), at, turn))
        elif name in waiting:
            block.placed.append(Placed(waiting.pop(name), at, turn))
    return block
