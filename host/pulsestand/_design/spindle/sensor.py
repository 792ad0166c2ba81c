"""The capacitive gap sensor, and the bridge that two opposite ones form with two resistors."""

import math
from typing import TYPE_CHECKING

import numpy as np

from pulsesim.arrays import Floats
from pulsesim.wording import tr, trc

from ..._basics.language import localized
from ..sheet import Sheet
from ..terms import PI, Term, sqrt
from .inputs import SpindleInput

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_VACUUM = 8.8541878e-12  # F/m
# The pair cancels the even terms. At this square of X/R, and with no stray, the cubic one vanishes too.
_STRAIGHTEST = 1.5
_CYCLES = 10  # of the bridge's supply in each sample, for its detector to average
_POINTS = 201


def size_sensor(sheet: Sheet, inputs: SpindleInput, pocket_area: float) -> None:
    """Put the sensor's capacitance, and its bridge's sensitivity and linearity, on the sheet."""
    given, let = sheet.given, sheet.let
    sheet.heading(tr("The gap sensor and its bridge"))
    sheet.note(
        tr(
            "Each arm gives UR on its resistor. The output is the difference of the two arms' amplitudes, "
            "before any amplifier. The simulation does not use this bridge: its controller reads the "
            "capacitance."
        )
    )
    area, stray = given("sensor.area", "S"), given("sensor.stray", "Cs")
    plate = given("sensor.permittivity", "ε") * Term.named("ε0", _VACUUM, "pF/m") * area
    gap = let(
        "d0", (given("sensor.min_gap", "dmin") + given("sensor.max_gap", "dmax")) / 2, "mm", tr("Centred gap")
    )
    own = let("C", plate / gap, "pF", tr("Sensor's capacitance, centred"), "sensor_capacitance_pf")
    supply, frequency = given("bridge.voltage", "U"), given("bridge.frequency", "f")
    reactance = let(
        "X", 1 / (2 * PI * frequency * (own + stray)), "kohm", trc("bridge", "Its reactance, with the stray")
    )
    chosen = given("bridge.resistor", "R")
    formula = chosen.value or reactance / sqrt(_STRAIGHTEST)
    resistor = let("R", formula, "kohm", tr("Bridge's resistor"), "bridge_resistor_kohm")
    impedance = let("Z", sqrt(resistor**2 + reactance**2), "kohm", tr("An arm's impedance"))
    let("I", supply / impedance, "mA", trc("bridge", "Its current"))
    let("UR", supply * resistor / impedance, "V", trc("bridge", "On its resistor"))
    slope = 2 * supply * resistor * reactance**2 * own / (impedance**3 * gap * (own + stray))
    centred = let("s", slope, "V/mm", tr("Bridge's sensitivity, centred"), "bridge_sensitivity_v_per_mm")
    let("Un", centred * given("sensor.noise", "δ"), "mV", tr("Output that equals the sensor's noise"))

    gaps = np.linspace(inputs.sensor.min_gap, inputs.sensor.max_gap, _POINTS)
    reactances = 1 / (math.tau * frequency.value * (plate.value / gaps + stray.value))
    arm = supply.value * resistor.value / np.hypot(resistor.value, reactances)
    travel, output = gaps - gap.value, arm[::-1] - arm
    slopes = np.gradient(output, travel, edge_order=2)
    let("Umax", output[-1], "V", tr("Bridge's output at the end of the range"), "bridge_output_v")
    let("se", slopes[-1], "V/mm", trc("bridge", "Its sensitivity there"), "bridge_end_sensitivity_v_per_mm")
    let("γ1", _nonlinearity(arm), "%", tr("Nonlinearity of one arm alone"), "arm_nonlinearity_percent")
    bent = let(
        "γ", _nonlinearity(output), "%", tr("Nonlinearity of the bridge"), "bridge_nonlinearity_percent"
    )

    remedy = tr("Set bridge.resistor to 0 to have it sized, lower sensor.stray, or raise sensor.area.")
    sheet.check_limit(
        tr("the bridge's nonlinearity"), bent, "bridge.nonlinearity", "[γ]", remedy, advisory=True
    )
    least, remedy = _CYCLES * given("control.rate", "fs"), tr("Raise bridge.frequency.")
    sheet.check(tr("the bridge's frequency"), frequency, "≥", least, "kHz", remedy, advisory=True)
    remedy = tr("It does not fit in the smallest pocket. Lower sensor.area.")
    sheet.check(tr("the sensor's electrode"), area, "≤", pocket_area, "mm^2", remedy, advisory=True)
    sheet.picture(
        tr("The bridge, as the shaft crosses the sensors' range."), lambda: _plot(travel, output, slopes)
    )


def _departure(values: Floats) -> Floats:
    """From the straight line through both ends, as a share of the span. A span that rounds to nothing has none."""
    return np.asarray((values - np.linspace(values[0], values[-1], len(values))) / (np.ptp(values) or 1.0))


def _nonlinearity(values: Floats) -> float:
    return float(abs(_departure(values)).max())


def _plot(travel: Floats, output: Floats, slopes: Floats) -> "Figure":
    from ..._report.plots.drawing import MEASURED, new_plot

    plot = new_plot(2.4)
    curves = {
        localized(tr("Output, V")): output,
        localized(tr("Sensitivity, V/mm")): slopes / 1e3,
        localized(tr("Off the line, %")): 100 * _departure(output),
    }
    for axes, (label, values) in zip(plot.subplots(1, 3), curves.items(), strict=True):
        axes.plot(travel * 1e6, values, color=MEASURED)
        axes.set(xlabel=localized(tr("Shaft's travel, µm")), ylabel=label)
    return plot
