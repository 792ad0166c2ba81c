"""Draws a block's wires and labels from the nets of its pins, so that a layout says only where parts lie."""

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Collection
from itertools import pairwise

from .sheet import Area, Block, Label, Placed, Unit
from .symbols import DOWN, GROUND, LEFT, RAIL, RIGHT, UP, Cell, Pin

_WAYS = (RIGHT, LEFT, DOWN, UP)
_BEND, _CROSSING, _LONGEST = 2, 4, 120  # in steps of wire


def _step(cell: Cell, way: Cell, count: int = 1) -> Cell:
    return cell[0] + way[0] * count, cell[1] + way[1] * count


def _back(way: Cell) -> Cell:
    return -way[0], -way[1]


def _distance(first: Cell, second: Cell) -> int:
    return abs(first[0] - second[0]) + abs(first[1] - second[1])


def power_symbol(net: str, at: Cell) -> Placed:
    """The symbol of a ground or a supply rail."""
    return Placed(Unit("#PWR", net, GROUND if net.endswith("GND") else RAIL, (("1", net),), bought=False), at)


class Wirer:
    """`rails` get a symbol at each pin, unless the block has a label for them. `leaving` nets go on elsewhere."""

    def __init__(self, block: Block, rails: Collection[str], leaving: Collection[str]) -> None:
        self._block, self._leaving = block, leaving
        self._pins: dict[str, list[Pin]] = defaultdict(list)
        for one in block.placed:
            for pin, _, net in one.pins:
                self._pins[net].append(pin)
        self._owners = {pin.at: net for net, pins in self._pins.items() for pin in pins}
        self._owners |= {label.at: label.net for label in block.labels}
        self._ways: dict[Cell, dict[Cell, str]] = defaultdict(dict)  # the net of each wire out of a cell
        self._pins.pop("", None)
        self._named = {label.net for label in block.labels}
        self._named |= {one.unit.value for one in block.placed if one.unit.reference == "#PWR"}
        self._rails = set(rails) - self._named

    def draw(self) -> None:
        joined = [
            net
            for net, pins in self._pins.items()
            if net not in self._rails and (pins[1:] or net in self._named)
        ]
        alone = [(net, pin) for net, pins in self._pins.items() if net not in joined for pin in pins]
        unnamed = [(net, [pin.at]) for net, pin in alone if not self._name_at(pin, net)]
        self._blocked = {
            (x, y)
            for left, top, right, bottom in self._block.areas
            for x in range(math.ceil(left - 0.05), math.floor(right + 0.05) + 1)
            for y in range(math.ceil(top - 0.05), math.floor(bottom + 0.05) + 1)
        }
        for net in sorted(joined, key=self._span):
            unnamed += [(net, island) for island in self._join(net)]
        for net, cells in unnamed:
            self._label(net, cells)
        self._collect()

    def _ends(self, net: str) -> list[Cell]:
        return [cell for cell, owner in self._owners.items() if owner == net]

    def _span(self, net: str) -> float:
        left, top, right, bottom = Area.around(self._ends(net))
        return right - left + bottom - top

    def _name_at(self, pin: Pin, net: str) -> bool:
        symbol = power_symbol(net, pin.at)
        if net in self._rails and symbol.pins[0][0].outwards == _back(pin.outwards):
            self._block.placed.append(symbol)
        elif pin.outwards[0]:
            self._block.labels.append(Label(net, pin.at, pin.outwards[0], net in self._leaving))
        else:
            return False
        return True

    def _join(self, net: str) -> list[list[Cell]]:
        """Returns the islands that need a label. There are several only if no wire could get through."""
        ends = self._ends(net)
        islands = [[ends.pop(0)]]
        while ends:
            end = min(ends, key=lambda end: min(_distance(end, cell) for cell in islands[-1]))
            ends.remove(end)
            if path := self._route(end, islands[-1], net):
                self._lay(path, net)
                islands[-1] += path[1:]
            else:
                islands.append([end])
        return [] if net in self._named and len(islands) == 1 else islands

    def _foreign(self, cell: Cell, net: str) -> set[Cell]:
        return {way for way, owner in self._ways.get(cell, {}).items() if owner != net}

    def _route(self, start: Cell, goals: list[Cell], net: str) -> list[Cell]:
        """The cheapest path, from the goal back to the start. It crosses other wires only at right angles."""
        left, top, right, bottom = Area.around(goals)
        queue: list[tuple[float, int, Cell, tuple[Cell, ...]]] = [(0, 0, (0, 0), (start,))]
        seen = set()
        while queue:
            _, cost, came, path = heapq.heappop(queue)
            cell = path[0]
            if (cell, came) in seen or cost > _LONGEST:
                continue
            seen.add((cell, came))
            crossing = self._foreign(cell, net)
            if cell in goals and not crossing:
                return list(path)
            for way in (came,) if crossing else _WAYS:
                x, y = ahead = _step(cell, way)
                owner, others = self._owners.get(ahead), self._foreign(ahead, net)
                if owner != net and (owner is not None or ahead in self._blocked):
                    continue
                if others and (way in others or _back(way) in others):
                    continue
                total = cost + 1 + _BEND * (came not in (way, (0, 0))) + _CROSSING * bool(others)
                rest = max(left - x, 0, x - right) + max(top - y, 0, y - bottom)
                heapq.heappush(queue, (total + rest, total, way, (ahead, *path)))
        return []

    def _lay(self, path: list[Cell], net: str) -> None:
        for first, second in pairwise(path):
            way = (second[0] - first[0], second[1] - first[1])
            self._ways[first][way] = self._ways[second][_back(way)] = net

    def _label(self, net: str, cells: list[Cell]) -> None:
        """Beside the wire where there is room, on as short a stub as will do."""
        near = Area.around(cells, 12)
        areas = [area for area in self._block.areas if area.meets(near)]
        taken = [cell for cell in (*self._ways, *self._owners) if near.meets(Area(*cell, *cell))]
        areas += [Area(x - 0.1, y - 0.1, x + 0.1, y + 0.1) for x, y in taken]
        starts = [cell for cell in cells if not self._foreign(cell, net)]
        ends = self._ends(net)
        # A pin's number and its part's name leave little room at the pin itself.
        starts.sort(key=lambda cell: -min(2, min(_distance(cell, end) for end in ends)))
        for rise in (0, -1, 1, -2, 2, -3, 3):
            for cell in starts:
                stub = [_step(cell, UP if rise < 0 else DOWN, count) for count in range(abs(rise) + 1)]
                if any(area.meets(Area.around([at], 0.05)) for at in stub[1:] for area in areas):
                    continue
                for way in (1, -1):
                    label = Label(net, stub[-1], way, net in self._leaving)
                    room = label.area._replace(left=label.area.left + 0.02, right=label.area.right - 0.02)
                    if not any(map(room.meets, areas)):
                        self._lay(stub, net)
                        self._block.labels.append(label)
                        return
        self._block.labels.append(Label(net, starts[0], 1, net in self._leaving))

    def _collect(self) -> None:
        """Straight runs become wires that end at each pin, label, bend and fork."""
        pins = Counter(pin.at for one in self._block.placed for pin, *_ in one.pins)
        stops = {*pins, *(label.at for label in self._block.labels)}
        for cell, ways in self._ways.items():
            forks = len(set(ways.values())) == 1 and len(ways) > 2
            if forks or any(_back(way) not in ways for way in ways):
                stops.add(cell)
        for cell in sorted(stops):
            ways = self._ways.get(cell, {})
            if len(ways) + pins[cell] > 2:
                self._block.dots.append(cell)
            for way in (way for way in (RIGHT, DOWN) if way in ways):
                end = _step(cell, way)
                while end not in stops:
                    end = _step(end, way)
                self._block.wires.append((cell, end))
