"""A drive's frequency and stroke over flow and one parameter, and the settings that give a wanted point."""

import math
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from pulsesim.arrays import Floats
from pulsesim.drive import Drive
from pulsesim.parameters import ParameterError, Spec, specs, with_values
from pulsesim.units import LPM
from pulsesim.wording import figures, joined, tr, trn, unit_symbol

from .._basics import parallel, units
from .._basics.arguments import plain_arguments
from .._basics.errors import InputError
from .._basics.language import localized
from .._inputs.descriptions import ConfigSources, Overrides, drive_values
from .._inputs.target import HIGHEST_FLOW
from .._inputs.toml import FilePath, unknown_key
from .._storage.atomic_write import write_text
from .nut import LONGEST_NUT, NUT, NutSearch, nut_for_force, tightest, with_nut
from .sheet import Design, Sheet
from .terms import amount, number, pretty_unit
from .trials import Trial, at_frequency, regime_name, try_drive

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_POINTS = 40_000

_SIDE, _SIDE_IN_THE_CUT = 50, 12  # a cut needs many turns to settle
_POINTS_IN_A_JOB = 25
_NUDGE = 0.02
_SCREW_SHARES = (1.0, 0.9, 0.8, 0.7, 0.6, 0.5)
_TROUBLES = {
    "irregular": "#e08214",
    "opens-twice": "#8073ac",
    "chatters": "#c51b7d",
    "stays-open": "#b2182b",
    "never-opens": "#888888",
    "beyond the model": "#dddddd",
}


class Setting(NamedTuple):
    """The screw's and the nut's preloads and the flow for a wanted point, and what the model then gives, in SI."""

    screw: float
    nut: float
    flow: float
    opening_pressure: float
    frequency: float
    stroke: float


@dataclass(frozen=True, eq=False)
class OperatingMap(Design):
    """A drive's steady cycle in the model, over the flow and the parameter `key`.

    The grids have a row for each value and a column for each flow. Without pulses, the frequency is NaN.
    `sensitivities` has the relative change of the frequency and of the stroke with each parameter, strongest first.
    """

    key: str
    values: Floats = field(repr=False)
    flows: Floats = field(repr=False)
    regimes: list[list[str]] = field(repr=False)
    frequency: Floats = field(repr=False)
    stroke: Floats = field(repr=False)
    sensitivities: dict[str, tuple[float, float]] = field(repr=False)
    settings: list[Setting]
    air_share: Floats | None = field(default=None, repr=False)  # if the force follows the chip

    @plain_arguments
    def write_points(self, path: FilePath) -> Path:
        """Write a CSV row for each point, with the parameter in SI. It refuses to overwrite a file."""
        lines = [f"{self.key},flow_lpm,regime,frequency_hz,stroke_mm"]
        if self.air_share is not None:
            lines[0] += ",air_share"
        for (row, column), frequency in np.ndenumerate(self.frequency):
            cells = "," if math.isnan(frequency) else f"{frequency:.5g},{self.stroke[row, column] * 1e3:.5g}"
            if self.air_share is not None:
                cells += "," if math.isnan(frequency) else f",{self.air_share[row, column]:.3f}"
            lines.append(
                f"{self.values[row]:.7g},{self.flows[column] / LPM:.7g},{self.regimes[row][column]},{cells}"
            )
        return write_text(Path(path), "\n".join(lines) + "\n")


@plain_arguments
def operating_map(
    drive: FilePath | None = None,
    *,
    overrides: Overrides | None = None,
    vary: str = NUT,
    flows: str = "0.3:15:0.3",
    frequency: float | str | None = None,
    stroke: str | None = None,
) -> OperatingMap:
    """Map a drive's frequency and stroke over the flow and one parameter, in the model.

    `vary` is a key, or "KEY=first:last:step". With `frequency` and `stroke`, it also finds the screw and the nut.
    """
    drive_values(overrides or {})  # refuses the stand's keys
    config = ConfigSources.read(drive, None, overrides)
    described = config.drive()
    if not described.has("head"):
        if frequency is not None or stroke is not None:
            raise InputError(
                tr("This scheme has no nut that sets its stroke. Leave out --freq and --stroke.")
            )
        vary = described.scheme.screw if vary == NUT else vary
    key, spec, values = _axis(described, vary)
    listed = units.parse_list(flows, "L/min", "--flow", several=True)
    columns = sorted({units.within(flow, 0, HIGHEST_FLOW, "L/min", "--flow") for flow in listed})
    if not (min(len(values), len(columns)) >= 2 and len(values) * len(columns) <= MOST_POINTS):
        raise InputError(
            tr(
                "A map needs two or more flows and values, and takes at most {most} points. Change the steps.",
                most=MOST_POINTS,
            )
        )
    if (frequency is None) != (stroke is None):
        raise InputError(tr('To find a setting, give both: --freq 60 --stroke "0.3 mm".'))
    wanted = None
    if frequency is not None:
        wanted = (
            units.within(units.parse(frequency, "Hz", "--freq", bare=True), 0.5, 2000, "Hz", "--freq"),
            units.within(units.parse(stroke, "mm", "--stroke"), 1e-6, 0.1, "mm", "--stroke"),
        )

    sheet = Sheet(tr("Operating map"), described)
    sheet.warn(config.model_notices)
    sheet.heading(tr("The map"))
    grid = _grid(described, key, values, columns)
    regimes = [[trial.regime for trial in row] for row in grid]
    frequencies = np.array([[trial.frequency or math.nan for trial in row] for row in grid])
    strokes = np.array([[trial.stroke for trial in row] for row in grid])
    counts = {name: sum(row.count(name) for row in regimes) for name in ("regular", *_TROUBLES)}
    sheet.facts |= {"key": key, "points": strokes.size, "regimes": counts}
    counted = [tr("{count} {regime}", count=n, regime=regime_name(name)) for name, n in counts.items() if n]
    sheet.verdict = trn(
        "Of {count} point in the model: {regimes}.",
        "Of {count} points in the model: {regimes}.",
        count=strokes.size,
        regimes=counted,
    )
    air_share = None
    if described.follows_chip:
        air_share = np.array([[t.chip.air_share if t.chip else math.nan for t in row] for row in grid])
        breaking = sum(bool(trial.chip and trial.chip.breaks) for row in grid for trial in row)
        sheet.facts["breaking_points"] = breaking
        sheet.verdict = joined([sheet.verdict, tr("The chip breaks at {count}.", count=breaking)])
    sheet.picture(
        tr("Frequency and stroke over flow and {key}. The dashed line is this drive.", key=key),
        lambda: _plot(result, spec, described),
    )
    ranking = _rank(sheet, described, columns[len(columns) // 2])
    settings = _find(sheet, described, *wanted) if wanted else []
    result = OperatingMap(
        sheet,
        key,
        np.array(values),
        np.array(columns),
        regimes,
        frequencies,
        strokes,
        ranking,
        settings,
        air_share,
    )
    return result


def _numbers(drive: Drive) -> dict[str, float]:
    known = specs(drive)
    return {
        k: value for k, value in drive.values().items() if isinstance(value, float) and not known[k].whole
    }


def _axis(drive: Drive, vary: str) -> tuple[str, Spec, list[float]]:
    key, _, text = (part.strip() for part in vary.partition("="))
    known = _numbers(drive)
    if key not in known:
        raise unknown_key(key, known)
    spec = specs(drive)[key]
    if text:
        listed = units.parse_list(text, spec.unit, "--vary", several=True)
        values = [units.within(value, spec.low, spec.high, spec.unit, key) for value in listed]
    elif known[key]:
        low, high = max(0.3 * known[key], spec.low), min(1.8 * known[key], spec.high)
        values = np.linspace(low, high, _SIDE_IN_THE_CUT if drive.follows_chip else _SIDE).tolist()
    else:
        raise InputError(tr('{key} is zero, so it needs its range: --vary "{key}=first:last:step".', key=key))
    return key, spec, sorted(set(values))


def _try(drive: Drive, key: str, value: float, flows: list[float]) -> list[Trial]:
    try:
        other = with_values(drive, {key: value})
    except ParameterError:  # no such drive can be built
        return [Trial(flow, "beyond the model") for flow in flows]
    return [try_drive(other, flow) for flow in flows]


def _grid(drive: Drive, key: str, values: list[float], flows: list[float]) -> list[list[Trial]]:
    size = 1 if drive.follows_chip else _POINTS_IN_A_JOB
    parts = [flows[first : first + size] for first in range(0, len(flows), size)]
    done = parallel.results(
        [parallel.Job(_try, drive, key, value, part) for value in values for part in parts]
    )
    return [[trial for _ in parts for trial in next(done)] for _ in values]


def _sensitivity(drive: Drive, flow: float, setting: tuple[str, float]) -> tuple[float, float] | None:
    key, value = setting
    less, more = (_try(drive, key, value * math.exp(side * _NUDGE), [flow])[0] for side in (-1, 1))
    if not (less.regular and more.regular and less.frequency and more.frequency):
        return None
    of_stroke = math.log(more.stroke / less.stroke) if less.stroke and more.stroke else 0.0
    return math.log(more.frequency / less.frequency) / (2 * _NUDGE), of_stroke / (2 * _NUDGE)


def _rank(sheet: Sheet, drive: Drive, flow: float) -> dict[str, tuple[float, float]]:
    numbers = _numbers(drive)
    pairs = parallel.pmap(partial(_sensitivity, drive, flow), numbers.items())
    regular = [(key, pair) for key, pair in zip(numbers, pairs, strict=True) if pair]
    ranking = dict(sorted(regular, key=lambda item: -math.hypot(*item[1])))
    sheet.heading(tr("Sensitivity"))
    sheet.facts["sensitivities"] = [
        {"key": key, "frequency": f, "stroke": s} for key, (f, s) in ranking.items()
    ]
    if not ranking:
        sheet.note(
            tr(
                "There is no ranking: the drive is not regular at the middle flow, {flow}.",
                flow=amount(flow, "L/min"),
            ),
            True,
        )
        return ranking
    sheet.table(
        tr("The change in % for each 1 % of a parameter, at {flow}.", flow=amount(flow, "L/min")),
        [tr("parameter"), tr("frequency"), tr("stroke")],
        [
            [key, *(figures(f"{value:+z.2f}".replace("-", "−")) for value in pair)]
            for key, pair in ranking.items()
        ],
    )
    if upsetting := [key for key in numbers if key not in ranking]:
        sheet.note(tr("A change of 2 % in these ends the regular pulses: {keys}.", keys=upsetting), True)
    return ranking


def _setting(drive: Drive, frequency: float, stroke: float, share: float) -> Setting | None:
    screw = drive.scheme.screw
    screwed = with_values(drive, {screw: share * float(drive.values()[screw])})
    most, resistance = tightest(screwed), drive.usual_cutting_force + drive.head.friction
    start = most - nut_for_force(drive, resistance) - 1.2 * stroke
    search = NutSearch(partial(with_nut, screwed), frequency, stroke, 0.002, 0.003)
    nut = round(search.run(start, stroke, (0, min(most, LONGEST_NUT)))[0], 6)
    trial = at_frequency(with_nut(screwed, nut), frequency)
    if not (trial.frequency and trial.holds(frequency, 0.005) and abs(trial.stroke / stroke - 1) < 0.02):
        return None
    return Setting(
        float(screwed.values()[screw]), nut, trial.flow, trial.pressure_max, trial.frequency, trial.stroke
    )


def _find(sheet: Sheet, drive: Drive, frequency: float, stroke: float) -> list[Setting]:
    settings = [
        found for found in parallel.pmap(partial(_setting, drive, frequency, stroke), _SCREW_SHARES) if found
    ]
    point = {"stroke": amount(stroke, "mm"), "frequency": amount(frequency, "Hz")}
    sheet.heading(tr("Settings for {stroke} at {frequency}", **point))
    sizes = {
        "screw_mm": 1e-3,
        "nut_mm": 1e-3,
        "flow_lpm": LPM,
        "pressure_max_mpa": 1e6,
        "frequency_hz": 1,
        "stroke_mm": 1e-3,
    }
    rows = [
        {key: value / size for (key, size), value in zip(sizes.items(), each, strict=True)}
        for each in settings
    ]
    sheet.facts["settings"] = rows
    if rows:
        sheet.table(
            tr(
                "Each of these gives {stroke} at {frequency} in the model. The screw is {screw}, and the nut is {nut}.",
                screw=drive.scheme.screw,
                nut=NUT,
                **point,
            ),
            [
                tr("screw, mm"),
                tr("nut, mm"),
                tr("flow, L/min"),
                tr("p1, MPa"),
                tr("frequency, Hz"),
                tr("stroke, mm"),
            ],
            [[number(value) for value in row.values()] for row in rows],
        )
    remedy = tr(
        "No screw from its present setting down to half gives that. Ask for a shorter stroke or another "
        "frequency."
    )
    sheet.check(tr("settings that give {stroke} at {frequency}", **point), len(settings), "≥", 1, "", remedy)
    return settings


def _plot(found: OperatingMap, spec: Spec, drive: Drive) -> "Figure":
    from matplotlib.colors import ListedColormap
    from matplotlib.patches import Patch

    from .._report.plots.drawing import new_plot

    plot = new_plot(3.6)
    size = units.size(spec.unit)
    x, y, regimes = found.flows / LPM, found.values / size, np.array(found.regimes)
    troubles = {name: color for name, color in _TROUBLES.items() if (regimes == name).any()}
    grids = {tr("Frequency, Hz"): found.frequency, tr("Stroke, mm"): found.stroke * 1e3}
    if found.air_share is not None:
        grids[tr("In the air, %")] = found.air_share * 100
    for axes, (title, grid) in zip(plot.subplots(1, len(grids), sharey=True), grids.items(), strict=True):
        shown = np.ma.masked_where(regimes != "regular", grid)
        mesh = axes.pcolormesh(x, y, shown, cmap="Blues", rasterized=True)
        plot.colorbar(mesh, location="top", label=localized(title))
        if shown.count() > 8 and np.ptp(shown.compressed()) > 0:
            axes.clabel(axes.contour(x, y, shown, colors="black", linewidths=0.5), fontsize=7)
        for name, color in troubles.items():
            troubled = np.ma.masked_where(regimes != name, np.zeros(grid.shape))
            axes.pcolormesh(x, y, troubled, cmap=ListedColormap([color]), rasterized=True)
        if y[0] <= (own := _numbers(drive)[found.key] / size) <= y[-1]:
            axes.axhline(own, color="black", ls="--", lw=0.8)
        varied = f"{found.key}, {localized(unit_symbol(pretty_unit(spec.unit)))}".rstrip(", ")
        axes.set(xlabel=localized(tr("Flow, L/min")), ylabel=varied)
        axes.label_outer()
    if troubles:
        patches = [Patch(color=color, label=localized(regime_name(name))) for name, color in troubles.items()]
        plot.legend(handles=patches, loc="outside lower center", ncols=4)
    return plot
