"""The schematic and its symbols in KiCad 6's formats."""

import json
import uuid
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count

from .sheet import SILK, Block, Placed, Sheet, Text, Unit
from .symbols import DOWN, FLAG, LEFT, RIGHT, UP, Cell, Point

LIBRARY = "pulsestand"
LIBRARY_TABLE = (
    f'(sym_lib_table\n  (lib (name "{LIBRARY}")(type "KiCad")(uri "${{KIPRJMOD}}/{LIBRARY}.kicad_sym")'
    '(options "")(descr ""))\n)\n'
)
_GRID, _LETTERS = 2.54, 1.27  # mm
_PAPERS = {"A3": (420, 297), "A2": (594, 420), "A1": (841, 594), "A0": (1189, 841)}
_TITLE_BLOCK = 45  # mm
_ANGLES = {">": 0, "^": 90, "<": 180, "v": 270, "|": 0, "-": 0}
_MIRRORS = {"|": " (mirror y)", "-": " (mirror x)"}
_PIN_ANGLES = {LEFT: 0, DOWN: 90, RIGHT: 180, UP: 270}
_STROKE = "(stroke (width 0) (type default) (color 0 0 0 0))"


def _uuid(name: str) -> uuid.UUID:
    """The board's footprints find their symbols by that of the reference."""
    return uuid.uuid5(uuid.NAMESPACE_DNS, name)


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _mm(*steps: float) -> str:
    return " ".join(f"{round(step * _GRID + 1e-7, 3) + 0.0:g}" for step in steps)


def _effects(size: float = 1, align: str = "center", hidden: bool = False) -> str:
    justify = "" if align == "center" else f" (justify {align})"
    return f"(effects (font (size {_LETTERS * size:.3g} {_LETTERS * size:.3g})){justify}{' hide' if hidden else ''})"


def _points(points: Iterable[Point]) -> str:
    return f"(pts {' '.join(f'(xy {_mm(*point)})' for point in points)})"


class Project:
    """Writes a sheet as KiCad's schematic and symbol library."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._placed: list[Placed] = []
        units: dict[str, list[Unit]] = defaultdict(list)
        for block, (x, y) in sheet.blocks:
            for one in block.placed:
                unit = one.unit
                if unit.reference.startswith("#"):
                    unit = unit._replace(reference=f"{unit.reference}0{len(self._placed)}")
                units[unit.reference].append(unit)
                self._placed.append(replace(one, unit=unit, at=(one.at[0] + x, one.at[1] + y)))
        self._symbols: dict[str, str] = {}  # the text of each, by its name
        self._names = {
            reference: self._define(sorted(some, key=lambda unit: unit.letter))
            for reference, some in units.items()
        }

    def _define(self, units: list[Unit]) -> str:
        first = units[0]
        is_power = first.reference.startswith("#")
        stem = first.value if is_power or first.letter else first.symbol.name
        # Parts of one shape can differ in the numbers of their pins.
        for variant in count(1):
            name = stem if variant == 1 else f"{stem}-{variant}"
            text = _definition(name, units, is_power)
            if self._symbols.setdefault(name, text) == text:
                break
        return name

    def library(self) -> str:
        symbols = (f"  (symbol {_quoted(name)} {text})" for name, text in sorted(self._symbols.items()))
        return "\n".join((f"(kicad_symbol_lib (version 20211014) (generator {LIBRARY})", *symbols, ")\n"))

    def schematic(self) -> str:
        width, height = (side * _GRID for side in self._sheet.size)
        paper = next(name for name, (w, h) in _PAPERS.items() if width + 12 < w and height + _TITLE_BLOCK < h)
        lines = [
            f"(kicad_sch (version 20211123) (generator {LIBRARY})",
            f'(uuid {_uuid("controller.kicad_sch")}) (paper "{paper}")',
            f"(title_block (title {_quoted(self._sheet.title)})",
            '  (comment 1 "make hardware writes this file from the circuit, and overwrites any change."))',
            "(lib_symbols",
            *(
                f"(symbol {_quoted(f'{LIBRARY}:{name}')} {text})"
                for name, text in sorted(self._symbols.items())
            ),
            ")",
            *(line for block, origin in self._sheet.blocks for line in _connections(block, origin)),
            *(line for one in self._placed for line in self._instance(one)),
            '(sheet_instances (path "/" (page "1")))',
            "(symbol_instances",
        ]
        for unit in (one.unit for one in self._placed):
            footprint = dict(unit.fields).get("Footprint", "")
            lines.append(
                f'  (path "/{_unit_uuid(unit)}" (reference "{unit.reference}") (unit {_number(unit)}) '
                f"(value {_quoted(unit.value)}) (footprint {_quoted(footprint)}))"
            )
        return "\n".join((*lines, "))\n"))

    def _instance(self, one: Placed) -> Iterator[str]:
        unit = one.unit
        yield (
            f"(symbol (lib_id {_quoted(f'{LIBRARY}:{self._names[unit.reference]}')}) "
            f"(at {_mm(*one.at)} {_ANGLES[one.turn]}){_MIRRORS.get(one.turn, '')} (unit {_number(unit)}) "
            f"(in_bom {'yes' if unit.bought else 'no'}) (on_board yes) (uuid {_unit_uuid(unit)})"
        )
        keys = (SILK if SILK in dict(unit.fields) else "Value", "Reference")
        shown = dict(zip(keys, reversed(one.captions), strict=False))
        fields = {"Reference": unit.reference, "Value": unit.value, "Footprint": "", "Datasheet": ""}
        for index, (key, value) in enumerate((fields | dict(unit.fields)).items()):
            _, at, align, size = shown.get(key, Text("", one.at))
            if one.turn in "^<|":  # KiCad turns a field with its symbol
                align = {"left": "right", "right": "left"}.get(align, align)
            yield (
                f'  (property "{key}" {_quoted(value)} (id {index}) (at {_mm(*at)} {_ANGLES[one.turn] % 180}) '
                f"{_effects(size, align, key not in shown)})"
            )
        yield ")"
        for pin, number, net in one.pins:
            if not net:
                yield f"(no_connect (at {_mm(*pin.at)}) (uuid {_uuid(f'{unit.name} pin {number}')}))"


def _number(unit: Unit) -> int:
    return ord(unit.letter or "A") - ord("A") + 1


def _unit_uuid(unit: Unit) -> uuid.UUID:
    return _uuid(unit.reference if _number(unit) == 1 else unit.name)


def _definition(name: str, units: list[Unit], is_power: bool) -> str:
    """A symbol's own y points upwards."""
    prefix = units[0].reference.rstrip("0123456789")
    lines = [
        f"{'(power) ' if is_power else ''}{'' if units[0].symbol.numbered else '(pin_numbers hide) '}"
        f"(pin_names (offset 0.762){' hide' if is_power else ''}) (in_bom yes) (on_board yes)",
        f'(property "Reference" "{prefix}" (id 0) (at 0 5.08 0) {_effects(hidden=is_power)})',
        f'(property "Value" {_quoted(name)} (id 1) (at 0 2.54 0) {_effects()})',
    ]
    for unit in units:
        symbol = unit.symbol
        lines.append(f"(symbol {_quoted(f'{name}_{_number(unit)}_1')}")
        for fill, paths in (("none", symbol.lines), ("outline", symbol.solids)):
            lines += [
                f"(polyline {_points((x, -y) for x, y in path)} {_STROKE} (fill (type {fill})))"
                for path in paths
            ]
        for (x, y), radius in symbol.circles:
            lines.append(
                f"(circle (center {_mm(x, -y)}) (radius {_mm(radius)}) {_STROKE} (fill (type none)))"
            )
        for pin, (number, net) in zip(symbol.pins, unit.pins, strict=True):
            names_net = is_power and symbol is not FLAG  # a hidden power pin gives its name to the net
            lines.append(
                f"(pin {pin.kind} line (at {_mm(pin.at[0], -pin.at[1])} {_PIN_ANGLES[pin.outwards]}) "
                f"(length {_mm(pin.length)}){' hide' if names_net else ''} "
                f"(name {_quoted(net if names_net else pin.name or '~')} {_effects()}) "
                f'(number "{number}" {_effects(0.8)}))'
            )
        lines.append(")")
    return "\n    ".join(lines)


def _connections(block: Block, origin: Cell) -> Iterator[str]:
    def moved(*points: Point) -> list[Point]:
        return [(x + origin[0], y + origin[1]) for x, y in points]

    def item(kind: str, text: str) -> str:
        return f"({kind} {text} (uuid {_uuid(kind + text)}))"

    left, top, right, bottom = block.frame
    corners = moved((left, top), (right, top), (right, bottom), (left, bottom))
    for side in zip(corners, (*corners[1:], corners[0]), strict=True):
        yield item("polyline", f"{_points(side)} {_STROKE}")
    for text, at, align, size in block.texts:
        yield item("text", f"{_quoted(text)} (at {_mm(*moved(at)[0])} 0) {_effects(size, align)}")
    for wire in block.wires:
        yield item("wire", f"{_points(moved(*wire))} {_STROKE}")
    for dot in moved(*block.dots):
        yield item("junction", f"(at {_mm(*dot)}) (diameter 0) (color 0 0 0 0)")
    # Only a global label gives a net its plain name, which the board has too.
    for label in block.labels:
        angle, align = (0, "left") if label.way > 0 else (180, "right")
        yield item(
            "global_label",
            f"{_quoted(label.net)} (shape {'bidirectional' if label.leaves else 'passive'}) "
            f"(at {_mm(*moved(label.at)[0])} {angle}) {_effects(label.size, align)}",
        )
