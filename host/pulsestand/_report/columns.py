"""The columns of a run's table. The JSON, the exports, the report, a notebook and the terminal all take them here."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import reduce
from typing import Any, NamedTuple

from pulsesim.wording import Message, Text, figures, joined, tr, trc, worded

from .._analysis.lathe.rotation import has_spindle
from .._analysis.model.prediction import Prediction
from .._analysis.point.point import Point, curve_flow, curves_of, evidence_of
from .._analysis.signals.cycle_shape import PHASES
from .._analysis.signals.estimate import Estimate
from .._basics import units
from .comparison import FIGURES, Comparison, Figure, with_unit

DASH = "–"

_ENDINGS = {"L/min": "_lpm", "%": "_percent", "°C": "_c", "": ""}  # of a key; other units are in lower case
_ERRORS = ("random", "instrument", "uncertainty")
_UNCERTAINTY = _ERRORS[-1:]
_SOURCES = {
    "meter": trc("flow source", "meter"),
    "calibrated": trc("flow source", "calibrated"),
    "waveform": trc("flow source", "waveform"),
    "nominal": trc("flow source", "nominal"),
}
_EXPLAINED = {"agrees": True, "differs": False, "undecided": None}


class Column(NamedTuple):
    """One figure of a point. Its key is its name and its unit, as in `stroke_mm`."""

    name: str
    value: Callable[[Comparison], Any]  # a number in SI, an Estimate, a text, a boolean or None
    unit: str = ""
    label: str = ""  # where it is shown to people
    digits: int = 2
    parts: tuple[str, ...] = ()  # of an Estimate, which get keys of their own
    applies: Callable[[Comparison], object] = lambda _: True

    @property
    def heading(self) -> Text:
        return with_unit(self.label, self.unit)

    @property
    def keys(self) -> list[str]:
        """Its own, and those of its parts."""
        ending = _ENDINGS.get(self.unit, f"_{self.unit.lower()}")
        return [self.name + ending, *(f"{self.name}_{part}{ending}" for part in self.parts)]

    def values(self, pair: Comparison) -> list[Any]:
        """For each of its keys, in its unit."""
        value = self.value(pair)
        values = [value and getattr(value, part) for part in ("mean", *self.parts)] if self.parts else [value]
        values = [None if isinstance(each, float) and math.isnan(each) else each for each in values]
        return [each / units.size(self.unit) if self.unit and each is not None else each for each in values]

    def text(self, pair: Comparison, lacking: str = DASH) -> str:
        """Without its uncertainty."""
        value = self.values(pair)[0] if self.applies(pair) else None
        if isinstance(value, str):
            return value
        return lacking if value is None else figures(f"{value:.{self.digits}f}")

    def cell(self, pair: Comparison) -> str:
        """With its uncertainty, if it has one."""
        value = self.value(pair)
        return with_uncertainty(value, units.size(self.unit)) if self.parts and value else self.text(pair)


def _at(
    path: str, start: Callable[[Comparison], object] = lambda pair: pair.point
) -> Callable[[Comparison], Any]:
    """Follows a dotted path of attributes, and gives None where it breaks off."""
    return lambda pair: reduce(lambda held, name: getattr(held, name, None), path.split("."), start(pair))


def _curves(pair: Comparison) -> Any:
    return curves_of(pair.point)


def _log(pair: Comparison) -> object:
    return evidence_of(pair.point).log


def _third(path: str) -> Callable[[Comparison], Any]:
    return _at(path, lambda pair: pair.setup.third_sensor)


def _flow(pair: Comparison) -> Estimate:
    point = pair.point
    mean = point.flow.mean if point.target_flow is None else point.target_flow
    return replace(curve_flow(point), mean=mean)


def _of_figure(figure: Figure, label: str) -> Iterator[Column]:
    name, unit, digits = figure.name, figure.unit, 3 if figure.unit == "mm" else 2
    yield Column(name, _at(name), unit, label, digits, ("std", *_ERRORS))
    yield Column(f"model_{name}", lambda pair: figure.predicted(pair.model), unit, tr("Model"), digits)
    yield Column(f"{name}_difference", lambda pair: (both := figure.difference(pair)) and both[0], "%")
    yield Column(
        f"{name}_difference_uncertainty", lambda pair: (both := figure.difference(pair)) and both[1], "%"
    )
    yield Column(f"{name}_explained", lambda pair: _EXPLAINED[figure.verdict(pair)])
    yield Column(f"{name}_verdict", figure.verdict, label=tr("{figure} verdict", figure=label))


def _phase(name: str) -> Column:
    return Column(name, lambda pair: (shape := _curves(pair).shape) and shape.phases.get(name), "ms")


def _if(applies: Callable[[Comparison], object], *columns: Column) -> list[Column]:
    return [column._replace(applies=applies) for column in columns]


_LABELS = (tr("Frequency"), trc("pressure", "Peak"), trc("pressure", "Trough"), tr("Stroke"))
CYCLE = [  # a file from another instrument has these too
    Column("measurements", lambda pair: pair.point.frequency.count if pair.point.frequency else 0),
    *(column for figure, label in zip(FIGURES, _LABELS, strict=True) for column in _of_figure(figure, label)),
    *map(_phase, PHASES),
    Column("start_pressure", _at("shape.start_pressure", _curves), "MPa"),
    Column("model_start_pressure", _at("shape.start_pressure", lambda pair: pair.model), "MPa"),
    Column("model_cycle_coefficient", _at("shape.coefficient", lambda pair: pair.model)),
    Column("cycle_coefficient", _at("shape.coefficient", _curves)),
    Column("jitter", _at("jitter"), "%"),
    Column("outliers", lambda pair: joined(pair.point.outliers, "; ")),
    Column("note", _at("note")),
]
_POINT = [
    Column("target", _at("target_frequency"), "Hz", applies=_at("target_frequency")),
    Column("target_per_turn", _at("target_per_turn"), applies=_at("target_per_turn")),
    Column("flow", _flow, "L/min", parts=_ERRORS),
    Column("duty", _at("duty")),
    Column("reached", _at("reached")),
    *CYCLE,
    Column("series", lambda pair: pair.series.name),
    Column("direction", lambda pair: "down" if pair.descending else "up"),
    Column("flow_source", lambda pair: _SOURCES[pair.point.flow_source], label=tr("Flow by")),
    Column("compared_flow", _at("compared_flow"), "L/min", tr("Flow"), parts=_UNCERTAINTY),
    Column("waveform_flow", _at("waveform_flow"), "L/min", parts=_UNCERTAINTY),
    *_if(
        _log,
        Column("logged", _at("seconds", _log), "s", tr("Logged"), 1),
        Column("off_target", _at("off_target"), "s", tr("Off target"), 1),
        Column("lowest_frequency", _at("lowest", _log), "Hz", trc("frequency", "Lowest")),
        Column("highest_frequency", _at("highest", _log), "Hz", trc("frequency", "Highest")),
        Column("final_frequency", _at("final", _log), "Hz", tr("At the end")),
    ),
    *_if(
        _third("name"),
        Column("third_name", _third("name")),
        Column("third_unit", _third("unit")),
        Column("third", _at("third"), label=tr("Third sensor"), parts=_UNCERTAINTY),
    ),
    *_if(
        lambda pair: _third("measures")(pair) == "flow",
        Column("meter_flow", _at("meter_flow"), "L/min", parts=_UNCERTAINTY),
    ),
    *_if(
        lambda pair: _third("measures")(pair) == "temperature",
        Column("oil_temperature", _at("oil_temperature"), "°C"),
    ),
    *_if(
        lambda pair: has_spindle(pair.setup) or pair.point.spindle_speed,
        Column("spindle_speed", _at("spindle_speed"), "rpm", tr("Spindle"), 1, _UNCERTAINTY),
        Column("per_turn", _at("per_turn"), "", tr("Cycles in a turn"), 3, _UNCERTAINTY),
        Column("largest_feed", _at("largest_feed"), "mm", parts=_UNCERTAINTY),
        Column("breaks", _at("breaks")),
        Column("air_share", _at("chip.air_share", _curves)),
        Column("chip", lambda pair: joined([_curves(pair).chip or ""])),
    ),
]
COLUMNS = {column.name: column for column in _POINT}
UNITS = {key: column.unit for column in _POINT for key in column.keys} | {"duty": "0 to 1", "time_s": "s"}


def facts_of(pair: Comparison, columns: Iterable[Column] = _POINT) -> dict[str, Any]:
    """A row of the table, and a point of the JSON."""
    shown = [column for column in columns if column.applies(pair)]
    facts = {key: value for each in shown for key, value in zip(each.keys, each.values(pair), strict=True)}
    return rounded({key: str(value) if isinstance(value, Text) else value for key, value in facts.items()})


def repeats_of(pair: Comparison) -> Iterator[dict[str, Any]]:
    """A row for each of the point's measurements, without the outliers."""
    if (measurements := curves_of(pair.point).measurements) is None:
        return
    shared = [
        COLUMNS[name]._replace(parts=()) for name in ("target", "target_per_turn", "series", "direction")
    ]
    start = facts_of(pair, shared) | {
        "flow_lpm": COLUMNS["flow"].values(pair)[0],
        "reached": pair.point.reached,
    }
    for count, values in enumerate(measurements.tolist(), 1):
        measured = {
            COLUMNS[figure.name].keys[0]: value / figure.size if figure.measured(pair.point) else None
            for figure, value in zip(FIGURES, values, strict=True)
        }
        yield rounded({**start, "repeat": count, **measured})


def measured_facts(point: Point) -> dict[str, Any]:
    """The main figures of a point without a model beside it. Those that it lacks are left out."""
    names = (
        "target",
        "target_per_turn",
        "flow",
        "duty",
        "reached",
        *(figure.name for figure in FIGURES),
        "note",
    )
    columns = [COLUMNS[name]._replace(parts=COLUMNS[name].parts[-1:]) for name in names]
    facts = facts_of(Comparison(point, Prediction("")), columns)
    return {key: value for key, value in facts.items() if value not in (None, "")}


def target_of(pair: Comparison) -> str:
    """What the point was to hold, or else its flow."""
    if pair.series.plain_turning and pair.target:
        return pair.series.label(pair.target)
    column = next(
        COLUMNS[name] for name in ("target", "target_per_turn", "flow") if COLUMNS[name].applies(pair)
    )
    value = column.values(pair)[0]
    return figures(f"{value:g} {column.unit}") if column.unit else tr("{cycles:g} per turn", cycles=value)


def listed(items: Iterable[object]) -> Text:
    """Parted by commas, or by semicolons where decimal commas would make those unclear."""
    return worded(Message("{items}"), {"items": list(items)})


def rounded(facts: dict[str, Any]) -> dict[str, Any]:
    """Each number to seven digits."""
    return {key: float(f"{value:.7g}") if isinstance(value, float) else value for key, value in facts.items()}


def with_uncertainty(estimate: Estimate, size: float) -> Text:
    """Rounded to the uncertainty's second digit, or to the fifth of the value."""
    mean, uncertainty = estimate.mean / size, estimate.uncertainty / size
    if math.isnan(uncertainty):
        return figures(f"{mean:.4g}".replace("-", "−"))
    step = max(uncertainty, abs(mean) * 1e-3, 1e-3)
    decimals = 1 - math.floor(math.log10(step))
    rounded_up = math.ceil(uncertainty * 10.0**decimals) / 10.0**decimals
    return figures(f"{to_digit_of(mean, step)} ± {to_digit_of(rounded_up, step)}".replace("-", "−"))


def to_digit_of(value: float, uncertainty: float | None, digits: int = 5) -> Text:
    """Rounded to the uncertainty's second digit, or else to so many digits of its own."""
    if not (uncertainty and math.isfinite(uncertainty)) or uncertainty < 1e-12 * abs(value):
        return figures(f"{value:.{digits}g}")
    decimals = 1 - math.floor(math.log10(uncertainty))
    return figures(f"{round(value, decimals):z.{max(decimals, 0)}f}")
