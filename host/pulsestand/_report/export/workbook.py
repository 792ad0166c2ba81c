"""A run's points, curves and waveforms as an Excel workbook."""

import io
import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from xlsxwriter import Workbook
from xlsxwriter.utility import xl_range_abs

from pulsesim.units import LPM

from ..._basics.waveforms import Signal
from .. import table
from ..columns import UNITS
from ..comparison import FIGURES, Comparison, Figure
from ..run import Run, labelled_series

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#56b4e9", "#e69f00")
_HEAD = 2  # rows: names, then units
_KINDS = ("measured", "target not reached", "model")  # the curves of one figure
_COLUMNS = (*_KINDS, "uncertainty")
_FLOW = len(_KINDS)  # its column on the sheet of curves, after the names for the legend


def as_xlsx(run: Run, waveforms: dict[str, dict[tuple[str, str], Signal]]) -> bytes:
    """`waveforms` has the signals of each further sheet, by their name and unit."""
    file = io.BytesIO()
    with Workbook(file, {"in_memory": True}) as book:
        columns = table.columns_of(run)
        points = _sheet(book, "Points", list(columns), [UNITS.get(key, "") for key in columns])
        for row, values in enumerate(zip(*columns.values(), strict=True), _HEAD):
            _write_row(points, row, values)
        if any(member.points for member in run.runs):
            _curves(book, run)
        for title, signals in waveforms.items():
            sheet = _sheet(book, title, [name for name, _ in signals], [unit for _, unit in signals])
            for row, samples in enumerate(np.column_stack(list(signals.values())).round(9).tolist(), _HEAD):
                _write_row(sheet, row, samples)
    return file.getvalue()


def _sheet(book: Any, title: str, names: list[str], units: list[str]) -> Any:
    sheet = book.add_worksheet(title)
    sheet.set_row(0, None, book.add_format({"bold": True}))
    sheet.set_row(1, None, book.add_format({"italic": True, "bottom": 1}))
    _write_row(sheet, 0, names)
    _write_row(sheet, 1, units)
    for column, name in enumerate(names):
        sheet.set_column(column, column, min(max(len(name) + 3, 12), 45))
    sheet.freeze_panes(_HEAD, 0)
    return sheet


def _write_row(sheet: Any, row: int, values: Iterable[object]) -> None:
    """Each by its type, because the library's `write` would make formulas and links of texts."""
    for column, value in enumerate(values):
        if isinstance(value, bool):
            sheet.write_boolean(row, column, value)
        elif isinstance(value, int | float) and math.isfinite(value):
            sheet.write_number(row, column, value)
        elif isinstance(value, str) and value.startswith("<r>"):  # whole, it would pass for the library's XML
            sheet.write_rich_string(row, column, value[0], value[1], value[2:])
        elif isinstance(value, str) and value:
            sheet.write_string(row, column, value)


def _curves(book: Any, run: Run) -> None:
    """The charts, and a sheet of their values, in which each series is in the order of flow."""
    page = book.add_worksheet("Charts")
    names = [f"{figure.label}, {kind}" for figure in FIGURES for kind in _COLUMNS]
    units = [figure.unit for figure in FIGURES for _ in _COLUMNS]
    legend = [f"Legend, {kind}" for kind in _KINDS]
    sheet = _sheet(book, "Curves", [*legend, "Flow", *names], [*[""] * _FLOW, "L/min", *units])
    charts = [_chart(book, figure, run.simulated) for figure in FIGURES]
    first = _HEAD
    for number, (_, name, members) in enumerate(labelled_series(run)):
        pairs = sorted(members, key=lambda pair: pair.point.compared_flow.mean)
        for row, pair in enumerate(pairs, first):
            labels = [", ".join([*name, kind]) for kind in _KINDS]
            values = [value for figure in FIGURES for value in _values(figure, pair)]
            _write_row(sheet, row, [*labels, pair.point.compared_flow.mean / LPM, *values])
        for place, chart in enumerate(charts):
            _add_series(
                chart, pairs, first, _FLOW + 1 + place * len(_COLUMNS), _COLOURS[number % len(_COLOURS)]
            )
        first += len(pairs)
    for place, chart in enumerate(charts):
        page.insert_chart(place // 2 * 19, place % 2 * 10, chart)


def _values(figure: Figure, pair: Comparison) -> list[float | None]:
    measured, reached = figure.measured(pair.point), pair.point.reached
    values = (
        measured.mean if measured and reached else None,
        measured.mean if measured and not reached else None,
        figure.predicted(pair.model),
        measured.uncertainty if measured else None,
    )
    return [None if value is None else value / figure.size for value in values]


def _chart(book: Any, figure: Figure, simulated: bool) -> Any:
    chart = book.add_chart({"type": "scatter"})
    chart.set_title({"name": f"{figure.label} (virtual stand)" if simulated else figure.label})
    chart.set_x_axis({"name": "Flow, L/min", "min": 0})
    chart.set_y_axis({"name": f"{figure.label}, {figure.unit}"})
    chart.set_legend({"position": "bottom"})
    chart.set_size({"width": 620, "height": 360})
    return chart


def _add_series(chart: Any, pairs: list[Comparison], first: int, column: int, colour: str) -> None:
    def cells(column: int) -> list[str | int]:
        return ["Curves", first, column, first + len(pairs) - 1, column]

    bars = f"=Curves!{xl_range_abs(*cells(column + len(_KINDS))[1:])}"

    def dots(shape: str, fill: dict[str, object]) -> dict[str, Any]:
        return {
            "marker": {"type": shape, "size": 6, "fill": fill, "border": {"color": colour}},
            "y_error_bars": {"type": "custom", "plus_values": bars, "minus_values": bars},
        }

    line = {"marker": {"type": "none"}, "line": {"color": colour, "width": 1}}
    looks = (dots("circle", {"color": colour}), dots("x", {"none": True}), line)
    for kind, look in enumerate(looks):
        if kind != 1 or not all(pair.point.reached for pair in pairs):
            # The name is a cell's, because a name given as text may be taken for a formula.
            source = {
                "name": ["Curves", first, kind],
                "categories": cells(_FLOW),
                "values": cells(column + kind),
            }
            chart.add_series(source | look)
