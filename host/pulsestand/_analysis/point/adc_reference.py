"""Whether the readings at rest show that the ADC's reference is not the stand file's.

A Pico has 3.3 V of its own, or 3.0 V with a shunt reference. The wrong one in the stand file moves each reading by a
tenth of the sensor's whole output, so 4 mA reads as 4.4 or 3.64. RV's back pressure or a gap that is set wrong can do
the same to one sensor. So it is certain only from both with the pump stopped, or from an output under any that a sound
sensor gives.
"""

from collections.abc import Sequence
from typing import NamedTuple

from pulsesim.config.chips import CHIPS
from pulsesim.config.scaling import FULL_COUNT
from pulsesim.wording import Text, joined, tr

from ..signals.instruments import Instruments

_BARE, _FITTED = 3.3, 3.0  # V
_NEAR = 0.1  # V
_WIDEST = 0.05  # of a reading: a sensor that is less sure cannot tell the two apart


class Suspicion(NamedTuple):
    strong: bool  # enough to fail a check
    finding: str
    remedy: str


def other_reference(instruments: Instruments) -> float | None:
    """The one that this board may have in place of the stand file's."""
    told = instruments.setup.adc.reference
    others = {_BARE: _FITTED, _FITTED: _BARE} if instruments.converter.takes_reference else {}
    return next((other for usual, other in others.items() if abs(told - usual) < _NEAR), None)


def suspect_reference(
    instruments: Instruments, counts: Sequence[float], pump_stopped: bool
) -> Suspicion | None:
    """`counts` are the means of the pressure and the displacement at rest."""
    setup, other = instruments.setup, other_reference(instruments)
    if not other:
        return None
    told, seen, sound, impossible = setup.adc.reference, {}, set(), False
    misread, pico = told / other, CHIPS["rp2040"].errors
    for (name, sensor), scale, count in zip(setup.sensors.items(), instruments.scales, counts, strict=False):
        output, level, due = sensor.signal, count * scale.per_count, scale.count(0.0) * scale.per_count
        slack = sensor.accuracy * output.span + pico.of_reading(due * output.to_adc) / output.to_adc
        if slack > _WIDEST * due:
            continue
        if name == "pressure" and level < due * misread - slack:
            return None  # back pressure only adds
        if abs(level - due) <= slack:
            sound.add(name)
        elif abs(level - due * misread) < slack:
            seen[name] = _misreading(name, output.shown(level), output.shown(due))
            impossible |= count * told / FULL_COUNT < pico.least(output.sound[0] * output.to_adc)
    # With the pump running, the pressure is no witness against the displacement. With it stopped, it is the better.
    better = "pressure" if pump_stopped else "displacement"
    if not seen or (better in sound and not impossible):
        return None
    certain = impossible or (pump_stopped and len(seen) == 2)
    strong = certain or (not pump_stopped and "displacement" in seen)
    error = abs(misread - 1) * 100
    finding = [
        *seen.values(),
        tr(
            "That fits an ADC reference of {other:.1f} V, and adc.reference is {told:g} V.",
            other=other,
            told=told,
        ),
        tr("Pressures and strokes would then read {error:.0f} % high.", error=error)
        if misread > 1
        else tr(
            "Pressures and strokes would then read {error:.0f} % low, and the trips act late.", error=error
        ),
    ]
    if not strong:
        finding.append(tr("Back pressure, a sensor's zero or its gap can do the same."))
    remedy = [
        tr("Measure from the Pico's pin 35 (ADC_VREF) to pin 33."),
        tr(
            'If that is near {other:.1f} V, set adc.reference = "3.0 V", as hardware/stand.toml does, and run '
            "`pulsestand flash --stand FILE`.",
            other=other,
        )
        if other == _FITTED
        else tr(
            'If that is near {other:.1f} V, set adc.reference = "3.3 V" and adc.reference_accuracy = "0 %", and run '
            "`pulsestand flash --stand FILE`.",
            other=other,
        ),
        tr("If not, check the sensors' zeros, the shunts and rest_gap."),
    ]
    if instruments.calibration.pressure or instruments.calibration.displacement:
        remedy.append(tr("A calibration that was taken with another adc.reference must be taken again."))
    return Suspicion(strong, joined(finding), joined(remedy))


def _misreading(sensor: str, level: str, due: str) -> Text:
    if sensor == "pressure":
        return tr("At rest the pressure sensor reads {level} for {due}.", level=level, due=due)
    return tr("At rest the displacement sensor reads {level} for {due}.", level=level, due=due)
