"""The spring's surges and the bellows' modes, against the pulsation's harmonics."""

import math
from typing import TYPE_CHECKING

from pulsesim.wording import joined, tr

from ..._basics.language import localized
from .. import springs
from ..sheet import Sheet
from ..terms import PI, Term, amount, number, sin, sqrt, term
from .pulsation import Band, Recorded

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Frequencies = tuple[float, ...]

_ALWAYS_SHOWN = 3  # surges


def check_resonance(
    sheet: Sheet, surge: float, bands: list[Band], recorded: Recorded | None
) -> tuple[Frequencies, Frequencies]:
    """Check that no natural frequency meets a band. Gives the spring's higher surges and the bellows' modes."""
    clearance = sheet.given("pulsation.clearance", "[Δ]")
    safe = bands[-1].high / (1 - clearance.value)
    higher, modes = _higher_surges(sheet, surge, safe), _bellows_modes(sheet)
    for name, frequencies, remedy in (
        (tr("the spring's surge: distance to the harmonics"), (surge,), _stiffer_spring(safe)),
        (tr("the spring's higher surges: distance to the harmonics"), higher, _stiffer_spring(safe)),
        (tr("the bellows' mode: distance to the harmonics"), modes, _stiffer_bellows(safe)),
    ):
        distance, frequency, band = min((band.distance(f), f, band) for f in frequencies for band in bands)
        place = {
            "own": amount(frequency, "Hz"),
            "band": band.name,
            "low": number(band.low),
            "high": amount(band.high, "Hz"),
        }
        apart = sheet.let("Δ", distance, "%", tr("From {own} to {band}, {low} to {high}", **place))
        meets = tr("{own} meets {band}, {low} to {high}.", **place)
        sheet.check(name, apart, "≥", clearance, "%", joined([meets, remedy]))
    sheet.picture(
        tr("The pulsation's frequencies, and the natural ones with their clearance."),
        lambda: _plot(bands, recorded, (surge, *higher), modes[0], clearance.value),
    )
    return higher, modes


def _stiffer_spring(safe: float) -> str:
    return tr(
        "Raise it over {frequency} with thicker wire, a smaller diameter or fewer turns, or avoid those "
        "frequencies.",
        frequency=amount(safe, "Hz"),
    )


def _stiffer_bellows(safe: float) -> str:
    return tr(
        "Raise it over {frequency} with a stiffer or lighter bellows, or avoid those frequencies.",
        frequency=amount(safe, "Hz"),
    )


def _higher_surges(sheet: Sheet, surge: float, safe: float) -> Frequencies:
    """From the second surge to the first one that is clear above every band."""
    first = Term.named("νs", surge, "Hz")
    turns, poisson = sheet.given("spring.turns", "i"), sheet.given("spring.poisson", "μ")
    found = []
    # The formula's surges crowd towards a limit. Past one wave in each turn, a spring is no longer a rod.
    for order in range(2, max(math.floor(2 * turns.value), _ALWAYS_SHOWN) + 1):
        formula = springs.higher_surge(first, term(order), turns, poisson)
        found.append(formula.value)
        if order <= _ALWAYS_SHOWN:
            sheet.let(f"νs{order}", formula, "Hz", tr("Spring's surge {order}", order=order))
        if order >= _ALWAYS_SHOWN and formula.value >= safe:
            break
    sheet.note(
        tr(
            "The surges are checked up to number {order}, at {frequency}.",
            order=len(found) + 1,
            frequency=amount(found[-1], "Hz"),
        )
    )
    sheet.facts["higher_surges_hz"] = found
    return tuple(found)


def _bellows_modes(sheet: Sheet) -> Frequencies:
    count = sheet.given("bellows.convolutions", "nb")
    stiffness, mass = sheet.given("bellows.stiffness", "kb"), sheet.given("bellows.convolution_mass", "mb")
    chain = sqrt(count * stiffness / mass) / PI
    first = chain * sin(PI / (4 * count + 2))
    sheet.let("νb", first, "Hz", tr("Bellows' first mode, as a chain held at one end"), "bellows_hz")
    modes = tuple(
        chain.value * math.sin((2 * j + 1) * math.pi / (4 * count.value + 2)) for j in range(int(count.value))
    )
    sheet.note(
        tr(
            "Its mode j has (2j − 1)·π in place of π; the last is at {frequency}.",
            frequency=amount(modes[-1], "Hz"),
        )
    )
    return modes


def _plot(
    bands: list[Band], recorded: Recorded | None, surges: Frequencies, mode: float, clearance: float
) -> "Figure":
    from ..._report.plots.drawing import ALARM, MEASURED, MODEL, new_plot

    plot = new_plot(2.4)
    axes = plot.subplots()
    if recorded:
        axes.plot(recorded.frequencies, recorded.amplitudes / 1e6, color=MEASURED, lw=0.8)
        axes.set_ylabel(localized(tr("Highest amplitude, MPa")))
    else:
        axes.set_yticks([])
    for band in bands[:300]:
        label = localized(tr("pulsation")) if band is bands[0] else ""
        axes.axvspan(band.low, band.high, color=MEASURED, alpha=0.25, label=label)
    for frequencies, color, label in (
        (surges, ALARM, localized(tr("spring's surges"))),
        ((mode,), MODEL, localized(tr("bellows' first mode"))),
    ):
        for f in frequencies:
            axes.axvline(f, color=color, label=label if f == frequencies[0] else "")
            axes.axvspan(f * (1 - clearance), f * (1 + clearance), color=color, alpha=0.15, lw=0)
    axes.set(xlabel=localized(tr("Frequency, Hz")), xlim=(0, 1.2 * max(surges[0], mode, bands[-1].high)))
    plot.legend(loc="outside upper center", ncols=3)
    return plot
