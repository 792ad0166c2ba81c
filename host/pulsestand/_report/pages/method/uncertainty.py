"""The formulas of the uncertainty, and only those that these runs have used.

They restate `_analysis/signals/`, `_analysis/flow/` and `comparison.py`. A test computes each run's figures from them.
"""

from pulsesim.wording import joined, tr

from ...._analysis.point.point import Point, evidence_of
from ...._analysis.signals.instruments import Instruments
from ...comparison import FREQUENCY, UNDECIDED_ABOVE
from ...run import Run
from .blocks import Block, Paragraph, formulas
from .stand import instruments_of

_BY_DATA_SHEETS = "Ui = √((γ · R)² + (δs · X)² + Ua²)"
_BY_CALIBRATION = {"Uref": tr("the reference's uncertainty"), "emax": tr("the largest residual")}


def _used(batch: Run) -> list[tuple[Point, Instruments]]:
    return [(point, each) for run in batch.runs for each in instruments_of(run) for point in run.points]


def of_figures(batch: Run) -> list[Block]:
    """Of the frequency, the pressures, the stroke and the third sensor."""
    if not (used := _used(batch)):
        return []
    blocks: list[Block] = [
        formulas(
            tr("A figure is given as its mean ± its uncertainty, at a confidence of 95 %:"),
            "x̄ = Σ(xj) / n",
            "s = √(Σ((xj − x̄)²)) / √(n − 1)",
            "Ur = t · s / √(n)",
            "U = √(Ur² + Ui²)",
            legend={
                "xj": tr("one measurement"),
                "n": tr("the number of measurements"),
                "s": tr("their standard deviation"),
                "t": tr(
                    "Student's two-sided coefficient for 95 %, with one degree of freedom fewer than measurements"
                ),
                "Ur": tr("the random part of the uncertainty"),
                "Ui": tr("its instrument part"),
            },
        ),
        formulas(tr("The instrument part of a frequency is the clock's:"), "Ui = δc · x̄"),
    ]
    pulsed = [(point, each) for point, each in used if point.frequency]
    pressures = {bool(each.calibration.pressure) for _, each in pulsed}
    strokes = {bool(each.calibration.displacement) for point, each in pulsed if point.stroke}
    if False in pressures or any(point.third for point, _ in used):
        blocks.append(
            formulas(
                tr("That of a pressure without a calibration, and of a third sensor, is:"),
                "X = x̄ − x0",
                "Ua = max(k · δa · Vr; g · |X| + k · V0)",
                _BY_DATA_SHEETS,
                legend={"X": tr("the signal, in the reading's unit"), "Ua": tr("the ADC's error")},
            )
        )
    if True in pressures:
        lead = tr("That of a calibrated pressure is:")
        blocks.append(formulas(lead, "Ui = √(Uref² + emax²)", legend=_BY_CALIBRATION))
    if any(
        each.hides(each.scales[0].count(point.pressure_min.mean))
        for point, each in pulsed
        if point.pressure_min
    ):
        said = tr(
            "A pressure under the lowest that the ADC can tell has an instrument part of at least its own value."
        )
        blocks.append(Paragraph(said))
    if False in strokes:
        lead = tr(
            "A stroke is the difference of two readings. Without a calibration, its instrument part is:"
        )
        blocks.append(
            formulas(lead, "Ua = max(k · δa · Vr; g · x̄ + √(2) · k · V0)", _BY_DATA_SHEETS.replace("X", "x̄"))
        )
    if True in strokes:
        lead = tr("A stroke is the difference of two readings. With a calibration, its instrument part is:")
        legend = {} if True in pressures else _BY_CALIBRATION
        blocks.append(formulas(lead, "Ui = √(2 · (Uref² + emax²))", legend=legend))
    rounding = tr(
        "The tables above give the other symbols. An uncertainty is rounded up to two significant digits, and its "
        "mean to the same place. It has fewer where the mean would get over five digits, or over four decimals."
    )
    return [*blocks, Paragraph(rounding)]


def of_flow(batch: Run) -> list[Block]:
    """Of each source of the flow, and of the difference from the model."""
    if not (used := _used(batch)):
        return []
    points = [point for point, _ in used]
    blocks: list[Block] = [
        formulas(
            tr("RV's curve gives the flow at each measurement's duty. The instrument part of that flow is:"),
            "Ui = √(Uc² + (Q(D) − Q(D · (1 − δI)))²)",
            legend={"Q(D)": tr("the curve's flow at the duty"), "Uc": tr("the curve's error")},
        )
    ]
    by_file = [(point, each) for point, each in used if not each.calibration.rv]
    if len(by_file) < len(used):
        blocks.append(Paragraph(tr("The error of a calibrated curve is its reference's uncertainty.")))
    if by_file:
        blocks.append(formulas(tr("The error of the stand file's curve is:"), "Uc = δv · Qv"))
    if any(each.setup.rv.relative_accuracy for _, each in by_file):
        lead = tr("Where that curve's flows were measured, it is:")
        blocks.append(formulas(lead, "Uc = min(√(Q0² + (δq · x̄)²); δv · Qv)"))
    if any(evidence_of(point).curve_error > point.flow.instrument for point in points):
        said = tr(
            "The run itself, or the warming of RV's coil, showed that the curve may be off by more. "
            "Its instrument part was raised to that."
        )
        blocks.append(Paragraph(said))
    if any(point.waveform_flow for point in points):
        blocks.append(_of_waveforms())
    if any(point.waveform_flow or point.meter_flow for point in points):
        blocks += _combined(any(evidence_of(point).curve == "table" for point in points))
    return blocks + _of_difference()


def _of_waveforms() -> Block:
    return formulas(
        tr(
            "The waveforms give the flow too, by a fit to the pressure's rise while the generator is shut. "
            "The fit gives the random part, which includes 1.8 % for what it leaves out:"
        ),
        "Qw = C · ṗ + A3 · ẏ + Ql",
        "Ui = √(((Qw − Ql) · δh)² + (0.15 · Ql)²)",
        legend={
            "C": tr("the chamber's compliance, which is fitted too"),
            "ṗ": tr("the rate at which the pressure rises"),
            "A3": tr("the head's area"),
            "ẏ": tr("the cutter's speed"),
            "Ql": tr("the leak that the drive file gives"),
            "δh": tr("the stroke's instrument part, over the stroke"),
        },
    )


def _combined(has_table: bool) -> list[Block]:
    lead = tr(
        "Two flows agree if they differ by no more than the root sum of squares of their uncertainties. The sources "
        "that agree with the most trusted one are combined:"
    )
    legend = {"Qj": tr("the flow by one source"), "Uj": tr("its uncertainty")}
    blocks: list[Block] = [
        formulas(lead, "Q = Σ(Qj / Uj²) / Σ(1 / Uj²)", "UQ = 1 / √(Σ(1 / Uj²))", legend=legend)
    ]
    said = [
        tr(
            "A flow meter is trusted most. Then come a calibration's curve and the waveforms, in the other order if "
            "RV's coil is known to warm. The stand file's curve comes last. It is left out beside a meter, and beside "
            "the waveforms if it has failed at any point."
        )
    ]
    if has_table:
        said.append(
            tr(
                "A table of flows in the stand file may share its errors with the waveforms. "
                "With it, the combined flow keeps the smallest of the sources' uncertainties."
            )
        )
    return [*blocks, Paragraph(joined(said))]


def _of_difference() -> list[Block]:
    lead = tr(
        "The model runs at that flow, held constant. Its signals pass through the sensors' response and the sampling. "
        "The relative difference from it, and the uncertainty of that, are:"
    )
    legend = {
        "xm": tr("the model's figure"),
        "UM": tr("its larger change when the flow moves up or down by its own uncertainty"),
        "r": tr(
            "the effect of the pump's ripple: {share:g} % for the frequency, and none for the rest",
            share=FREQUENCY.ripple * 100,
        ),
    }
    verdicts = tr(
        "A figure differs from the model if the difference is beyond its uncertainty. Otherwise it agrees, unless that "
        "uncertainty is over {share:g} % of the smaller of the two values: then it is undecided. "
        "Waveforms are raw samples, aligned at the middle of a pressure fall.",
        share=UNDECIDED_ABOVE * 100,
    )
    lines = "Δ = (x̄ − xm) / xm", "UΔ = √((U / xm)² + (UM / xm)² + r²)"
    return [formulas(lead, *lines, legend=legend), Paragraph(verdicts)]
