"""A regression's response surfaces and residuals."""

from functools import partial
from itertools import combinations
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from scipy import special

from pulsesim.arrays import Floats
from pulsesim.wording import tr, trc

from ..._analysis.regression.fit import ResponseFit
from ..._analysis.regression.region import Region
from ..comparison import with_unit
from . import drawing
from .finish.labels import Label, label, quantity, unlisted

_MOST_FACTORS = 3  # in the surfaces, which makes three pairs
_MOST_CURVES = 8
_MOST_DOTS = 1500
_LONGEST_LABEL = 32
_GRID = 65


def titled(name: str, unit: str) -> str:
    """A name with its unit, unless it ends in that."""
    return name if _has_unit(name, unit) else with_unit(name, unit)


def _has_unit(name: str, unit: str) -> bool:
    return not unit or name.rstrip(")]").endswith((f" {unit}", f"[{unit}", f"({unit}"))


def _short(text: str, longest: int = _LONGEST_LABEL) -> str:
    return text if len(text) <= longest else f"{text[: longest - 1]}…"


def _label(fit: ResponseFit, place: int | None = None) -> Label:
    """Of a factor, or else of the response."""
    data = fit.observations
    name, unit = (
        (data.response, data.unit) if place is None else (data.factors[place].name, data.factors[place].unit)
    )
    return quantity(_short(name), "" if _has_unit(_short(name), unit) else _short(unit, 12))


def held_at(fit: ResponseFit) -> Floats:
    """Where the plots hold the factors that they do not vary: in the middle, or at the first label."""
    data, numbers = fit.observations, _numbers(fit)
    middle = (data.settings.min(0) + data.settings.max(0)) / 2
    if numbers:
        middle[numbers] = Region(data.settings[:, numbers]).inner(middle[numbers])
    return np.where([bool(factor.labels) for factor in data.factors], 0.0, middle)


def _slice(fit: ResponseFit, varied: dict[int, Floats]) -> Floats:
    """Settings inside the region, in which these factors vary and the others are held."""
    held, numbers = held_at(fit), _numbers(fit)
    settings = np.tile(held, (next(iter(varied.values())).size, 1))
    for place, values in varied.items():
        settings[:, place] = values.ravel()
    if numbers:
        region = Region(fit.observations.settings[:, numbers])
        settings[:, numbers] = region.shrunk(settings[:, numbers], held[numbers])
    return settings


def _numbers(fit: ResponseFit) -> list[int]:
    return [place for place in _by_effect(fit) if not fit.observations.factors[place].labels]


def _by_effect(fit: ResponseFit) -> list[int]:
    """The factors of the equation, the strongest first."""
    effects: dict[int, float] = {}
    for place in fit.equation.used:
        for factor in fit.polynomial.factors_in(fit.polynomial.terms[place]):
            effects[factor] = effects.get(factor, 0) + abs(fit.equation.coefficients[place])
    return sorted(effects, key=lambda factor: -effects[factor])


def _range(fit: ResponseFit, place: int) -> Floats:
    column = fit.observations.settings[:, place]
    return np.linspace(column.min(), column.max(), _GRID)


def plots_of(fit: ResponseFit) -> dict[str, drawing.Draw]:
    """Those that this fit has, by their names."""
    apply = {
        surfaces: fit.interpolates and len(_numbers(fit)) > 1,
        curves: fit.interpolates and _by_effect(fit),
        residuals: True,
    }
    return {draw.__name__: partial(draw, fit) for draw, applies in apply.items() if applies}


def surfaces(fit: ResponseFit) -> drawing.Figure:
    """The equation over each pair of its strongest factors, in perspective and as a map."""
    data = fit.observations
    pairs = list(combinations(sorted(_numbers(fit)[:_MOST_FACTORS]), 2))
    plot = drawing.new_plot(2.9 * len(pairs))
    for row, (first, second) in enumerate(pairs):
        across, along = np.meshgrid(_range(fit, first), _range(fit, second))
        settings = _slice(fit, {first: across, second: along})
        values = fit.polynomial.columns(settings) @ fit.equation.coefficients
        x, y, z = (each.reshape(across.shape) for each in (settings[:, first], settings[:, second], values))
        shown = values if np.ptp(values) > 1e-6 * np.ptp(data.values) else data.values
        levels = MaxNLocator(10).tick_values(shown.min(), shown.max())
        labels = {"xlabel": _label(fit, first), "ylabel": _label(fit, second)}
        solid: Any = plot.add_subplot(len(pairs), 2, 2 * row + 1, projection="3d")
        coarse = (x[::4, ::4], y[::4, ::4], z[::4, ::4])
        solid.plot_surface(
            *coarse, cmap="viridis", vmin=levels[0], vmax=levels[-1], lw=0.2, edgecolor="white"
        )
        solid.set(**labels)
        solid.set_title(_label(fit), fontsize="medium", y=0.95)  # beside the upright axis it would be cut
        solid.view_init(28, _from_the_low_side(z))
        solid.locator_params(nbins=4)
        solid.set_box_aspect(None, zoom=0.8)
        axes = plot.add_subplot(len(pairs), 2, 2 * row + 2)
        plot.colorbar(axes.contourf(x, y, z, levels, cmap="viridis"), ax=axes, label=_label(fit))
        plot.grids[axes] = {
            _label(fit, first).english: x,
            _label(fit, second).english: y,
            _label(fit).english: z,
        }
        measured = np.unique(data.settings[:, [first, second]], axis=0)
        axes.plot(
            *_thinned(measured).T,
            "o",
            ms=4,
            mfc="white",
            mec="black",
            mew=0.6,
            clip_on=False,
            label=unlisted("Measured"),
        )
        axes.set(**labels)
        axes.grid(False)
    return plot


def _from_the_low_side(z: Floats) -> float:
    """The azimuth in degrees, from which the surface is not seen edge-on."""
    along_y, along_x = (np.diff(z, axis=axis).sum() for axis in (0, 1))
    return (125 if along_x > 0 else 55) * (-1 if along_y > 0 else 1)


def curves(fit: ResponseFit) -> drawing.Figure:
    """The equation against each of its factors, with its interval."""
    data, places = fit.observations, sorted(_by_effect(fit)[:_MOST_CURVES])
    across = min(len(places), 4)
    down = -(-len(places) // across)
    plot = drawing.new_plot(2.3 * down)
    panels = plot.subplots(down, across, sharey=True, squeeze=False)
    for axes in panels.flat[len(places) :]:
        axes.remove()
    for axes, place in zip(panels.flat, places, strict=False):
        labels = data.factors[place].labels
        x = np.arange(len(labels), dtype=float) if labels else _range(fit, place)
        settings = _slice(fit, {place: x})
        columns = fit.polynomial.columns(settings)
        x, y = settings[:, place], columns @ fit.equation.coefficients
        low, high = np.array(
            [each or (np.nan, np.nan) for each in fit.equation.intervals(columns, fit.alpha)]
        ).T
        if labels:
            axes.errorbar(
                x, y, high - y, fmt="s", color=drawing.MEASURED, capsize=3, label=unlisted("Equation")
            )
            axes.set_xticks(x, [_short(name, 12) for name in labels], rotation=60 if len(labels) > 3 else 0)
            axes.set_xlim(-0.5, len(labels) - 0.5)
        else:
            axes.fill_between(
                x, low, high, color=drawing.MEASURED, alpha=0.15, lw=0, label=unlisted("Interval")
            )
            axes.plot(x, y, color=drawing.MEASURED, label=unlisted("Equation"))
        others = np.delete(np.isclose(data.settings, held_at(fit), rtol=1e-9, atol=0), place, 1).all(1)
        axes.plot(
            _thinned(data.settings[others, place]),
            _thinned(data.values[others]),
            ".",
            color=drawing.THIRD,
            label=unlisted("Measured"),
        )
        axes.set(xlabel=_label(fit, place))
    for axes in panels[:, 0]:
        axes.set(ylabel=_label(fit))
    return plot


def residuals(fit: ResponseFit) -> drawing.Figure:
    """The equation and the model against the measured values, and three views of the equation's residuals."""
    data, left = fit.observations, fit.equation.residuals
    left = left if fit.equation.scatter else np.zeros_like(left)
    fitted, plot = data.values - left, drawing.new_plot(4.8)
    (parity, by_value), (by_row, normal) = plot.subplots(2, 2)
    ends = [data.values.min(), data.values.max()]
    parity.plot(ends, ends, color=drawing.THIRD, lw=0.6, label=unlisted("Reference"))
    _dots(parity, data.values, fitted, label(trc("curve", "equation")))
    if data.predicted is not None and np.isfinite(data.predicted).any():
        parity.plot(
            _thinned(data.values),
            _thinned(data.predicted),
            "x",
            color=drawing.MODEL,
            ms=4,
            label=label(trc("curve", "model")),
        )
        parity.legend()
    name, unit = _short(data.response), _short(data.unit, 12)
    own = "" if _has_unit(name, unit) else unit
    parity.set(
        xlabel=quantity(tr("Measured {response}", response=name), own),
        ylabel=quantity(trc("value", "Predicted"), unit),
    )
    quantiles = special.ndtri((np.arange(len(left)) + 0.625) / (len(left) + 0.25))
    for axes, x, y, heading in (
        (by_value, fitted, left, quantity(tr("Predicted {response}", response=name), own)),
        (by_row, np.array(data.numbers, float), left, quantity(tr("Row"))),
        (normal, quantiles, np.sort(left), quantity(tr("Normal quantile"))),
    ):
        axes.plot(
            [x.min(), x.max()],
            x[[0, -1]] * left.std() if axes is normal else [0, 0],
            color=drawing.THIRD,
            lw=0.6,
            label=unlisted("Reference"),
        )
        _dots(axes, x, y, unlisted("Equation"))
        axes.set(xlabel=heading, ylabel=quantity(tr("Residual"), unit))
    by_row.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    return plot


def _dots(axes: Axes, x: Floats, y: Floats, name: Label) -> None:
    """Of very many, some, but always the lowest and the highest."""
    shown = np.union1d(_thinned(np.arange(len(y))), [y.argmin(), y.argmax()])
    axes.plot(x[shown], y[shown], "o", color=drawing.MEASURED, ms=3, label=name)


def _thinned(values: Any) -> Any:
    return values[:: len(values) // _MOST_DOTS + 1]
