"""What is wrong with a regime that is not regular, and what to change. A remedy with a value was tried in the model."""

from collections.abc import Mapping
from functools import reduce

from pulsesim.cycle.steady_state import SteadyCycle, main_stage_is_idle, other_frequencies, steady_cycle
from pulsesim.drive import Drive
from pulsesim.parameters import ParameterError, Spec, Value, flatten, specs, with_values
from pulsesim.parts.volume import VACUUM
from pulsesim.wording import Text, capitalized, figures, joined, tr

from ..._inputs.descriptions import display

WEEPS_ABOVE = 0.9  # of p1: the poppet has hardly left its seat
_FACTORS = (1.15, 1.3, 1.6, 2.2, 3.0)
_SURGE_ABOVE = 0.05  # of p1, at the valve's outlet
_VESSEL_SWINGS = (0.01, 0.002)  # of p1, from one pulse's oil: the vessels to try

_STEM, _SLOTS, _BLEED, _VOLUME = "poppet.stem_diameter", "cavity.slots", "cavity.bleed", "chamber.volume"
_VESSEL = "drain.compliance"
# The keys that help, the likeliest first. Each is to be enlarged (1) or reduced (-1).
_REMEDIES = {
    "chatters": {_STEM: 1, _SLOTS: -1, _VOLUME: 1},
    "overrun": {_SLOTS: 1, _VOLUME: 1, _STEM: -1},
    "opens-twice": {_SLOTS: -1, _STEM: 1, _VOLUME: 1},
    "stays-open": {_STEM: -1, _SLOTS: 1, _VOLUME: 1},
    "weeps": {_BLEED: -1, _STEM: 1},
    "irregular": {_SLOTS: -1, _VOLUME: 1, _STEM: 1},
}


def diagnosis(drive: Drive, cycle: SteadyCycle) -> str:
    """What is wrong with the cycle and what to change, or an empty text."""
    notes = [_of_the_regime(drive, cycle)]
    if main_stage_is_idle(drive, cycle):
        notes.append(
            tr(
                "The main stage never opens, so the pilot alone passes the oil. To open it, {advice}.",
                advice=_either(_changes(drive.scheme.remedies["idle"])),
            )
        )
    if others := [figures(f"{frequency:.1f}") for frequency in other_frequencies(drive, cycle)]:
        notes.append(
            tr(
                "These figures are for a start from rest. The cut can also hold the drive at {frequencies} Hz, "
                "if the flow is turned up or down to this value.",
                frequencies=reduce(lambda a, b: tr("{first} or {second}", first=a, second=b), others),
            )
        )
    return joined(filter(None, notes))


def _of_the_regime(drive: Drive, cycle: SteadyCycle) -> str:
    if cycle.regime == "regular":
        return _surge(drive, cycle)
    if cycle.regime == "never-opens":
        if drive.chamber.leak:
            return tr("No pulses: the generator never opens. Raise the flow, or lower chamber.leak.")
        return tr("No pulses: the generator never opens. Raise the flow.")
    trouble, finding = _finding(drive, cycle)
    if drive.follows_chip and _pulses_well_in_a_steady_cut(drive, cycle.flow):
        return joined([finding, _blame_the_cut(cycle)])
    if drive.drain.length and _is_regular(drive, {"drain.length": 0.0}, cycle.flow):
        if trouble == "opens-twice":  # its usual finding blames the cutter
            finding = tr(
                "The pulses are irregular: the valve opens twice in some strokes. The frequency counts strokes."
            )
        return joined([finding, _blame_the_drain(drive, cycle)])
    if drive.generator.model == "thesis":
        return (
            joined([finding, tr("Lower the flow, or enlarge chamber.volume.")])
            if trouble == "stays-open"
            else finding
        )
    remedies = drive.scheme.remedies.get(trouble, _REMEDIES[trouble])
    keys = {key: sign for key, sign in remedies.items() if drive.uses(key)}
    if not keys:
        return finding
    changes = _changes(keys)
    if trouble in ("overrun", "stays-open"):
        changes.insert(0, tr("lower the flow"))
    elif trouble == "weeps":
        changes.insert(0, tr("raise the flow"))
    advice = capitalized(_either(changes)) + "."
    return joined(filter(None, (finding, advice, _tried(drive, cycle.flow, keys), _surge(drive, cycle))))


def _is_regular(drive: Drive, changes: Mapping[str, Value], flow: float) -> bool:
    try:
        return steady_cycle(with_values(drive, changes), flow, fast=True).regime == "regular"
    except ParameterError:
        return False


def _surge(drive: Drive, cycle: SteadyCycle) -> str:
    if not cycle.frequency or (
        cycle.drain_pressure_max - drive.drain.tank_pressure < _SURGE_ABOVE * drive.opening_pressure
    ):
        return ""
    return tr(
        "The drain line surges to {pressure:.2g} MPa at the valve's outlet. "
        "A vessel there takes the surge: enlarge drain.compliance.",
        pressure=cycle.drain_pressure_max / 1e6,
    )


def _blame_the_drain(drive: Drive, cycle: SteadyCycle) -> str:
    pressure = cycle.drain_pressure_max / 1e6
    surge = tr("The pressure at the valve's outlet reaches {pressure:.2g} MPa.", pressure=pressure)
    if cycle.waveform.drain_pressure.min() <= VACUUM:
        surge = tr(
            "The pressure at the valve's outlet reaches {pressure:.2g} MPa, "
            "and the line's column parts and comes back as a blow.",
            pressure=pressure,
        )
    cause = [tr("The drain line causes this: without it the drive is regular."), surge]
    spec = specs(drive)[_VESSEL]
    for swing in _VESSEL_SWINGS:
        size = min(float(f"{drive.scheme.pulse_volume / (swing * drive.opening_pressure):.1g}"), spec.high)
        if size > drive.drain.compliance and _is_regular(drive, {_VESSEL: size}, cycle.flow):
            return joined(
                [*cause, tr("Fit a vessel at the valve's outlet."), _mended_by(_VESSEL, size, spec)]
            )
    return joined([*cause, tr("Enlarge drain.compliance or drain.bore, or reduce drain.length.")])


def _changes(keys: Mapping[str, int]) -> list[Text]:
    return [
        tr("enlarge {key}", key=key) if sign > 0 else tr("reduce {key}", key=key)
        for key, sign in keys.items()
    ]


def _either(clauses: list[Text]) -> Text:
    return reduce(lambda first, second: tr("{first}, or {second}", first=first, second=second), clauses)


def _mended_by(key: str, value: float, spec: Spec) -> Text:
    return tr("With {key} = {value}, it pulses regularly at this flow.", key=key, value=display(value, spec))


def _pulses_well_in_a_steady_cut(drive: Drive, flow: float) -> bool:
    return _is_regular(drive, {"chip.model": "off", "head.cutting_force": drive.chip.steady_force}, flow)


def _blame_the_cut(cycle: SteadyCycle) -> str:
    cause = tr("The cut causes this: under a constant force the drive is regular.")
    if cycle.regime == "irregular" and cycle.stroke_range:
        shortest, longest = cycle.stroke_range
        cause = tr(
            "Strokes run from {shortest:.3g} to {longest:.3g} mm. This is regenerative: each stroke "
            "meets the waves that earlier turns left, and under a constant force the drive is regular. "
            "A cut that needs hundreds of turns to settle reads the same.",
            shortest=shortest * 1e3,
            longest=longest * 1e3,
        )
    return joined([cause, tr("Change the flow or chip.spindle_speed a little, or reduce chip.width.")])


def _finding(drive: Drive, cycle: SteadyCycle) -> tuple[str, str]:
    shortest, longest = cycle.period_range or (0.0, 0.0)
    near_p1 = WEEPS_ABOVE * drive.opening_pressure
    if cycle.regime == "chatters":
        chatter = {"frequency": cycle.frequency, "stroke": cycle.stroke * 1e3}
        if cycle.pressure_max < near_p1:
            return "overrun", tr(
                "The valve chatters at {frequency:.0f} Hz, and the stroke is {stroke:.2g} mm: "
                "it opens again before the pressure is back at p1.",
                **chatter,
            )
        return "chatters", tr(
            "The valve chatters at {frequency:.0f} Hz, and the stroke is {stroke:.2g} mm: "
            "it shuts before the drive has emptied.",
            **chatter,
        )
    if cycle.regime == "opens-twice":
        return cycle.regime, tr(
            "The valve opens twice in a stroke: it shuts before the cutter is home, and the cutter's rebound opens it "
            "again. The frequency counts strokes."
        )
    if cycle.regime == "irregular":
        return cycle.regime, tr(
            "The pulses are irregular: periods run from {shortest:.3g} to {longest:.3g} ms. "
            "The figures are means over many cycles.",
            shortest=shortest * 1e3,
            longest=longest * 1e3,
        )
    middle = (cycle.pressure_min + cycle.pressure_max) / 2  # a weeping valve may flutter
    if drive.generator.model == "cavity" and near_p1 < middle < drive.opening_pressure / WEEPS_ABOVE:
        return "weeps", tr(
            "No pulses: the valve hangs just open, and passes the whole flow as a relief valve would."
        )
    return cycle.regime, tr("No pulses: the generator opens and never closes.")


def _tried(drive: Drive, flow: float, keys: dict[str, int]) -> str:
    """The least change of one key that makes the pulses regular."""
    known, values = specs(drive), flatten(drive)
    for factor in _FACTORS:
        for key, sign in keys.items():
            spec, value = known[key], float(f"{float(values[key]) * factor**sign:.2g}")
            if spec.low <= value <= spec.high and _is_regular(drive, {key: value}, flow):
                return _mended_by(key, value, spec)
    return tr("None of these alone mends it, within a factor of {factor:g}.", factor=_FACTORS[-1])
