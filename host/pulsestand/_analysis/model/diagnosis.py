"""What is wrong with a regime that is not regular, and what to change. A remedy with a value was tried in the model."""

from collections.abc import Mapping

from pulsesim.cycle.steady_state import SteadyCycle, main_stage_is_idle, other_frequencies, steady_cycle
from pulsesim.drive import Drive
from pulsesim.parameters import ParameterError, Value, flatten, specs, with_values
from pulsesim.parts.volume import VACUUM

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
    note = _of_the_regime(drive, cycle)
    if main_stage_is_idle(drive, cycle):
        advice = _advice(drive.scheme.remedies["idle"])
        note += f" The main stage never opens, so the pilot alone passes the oil. To open it, {advice}."
    if others := " or ".join(f"{frequency:.1f}" for frequency in other_frequencies(drive, cycle)):
        note += (
            f" These figures are for a start from rest. The cut can also hold the drive at {others} Hz, "
            "if the flow is turned up or down to this value."
        )
    return note.lstrip()


def _of_the_regime(drive: Drive, cycle: SteadyCycle) -> str:
    if cycle.regime == "regular":
        return _surge(drive, cycle)
    if cycle.regime == "never-opens":
        leaks = ", or lower chamber.leak" if drive.chamber.leak else ""
        return f"No pulses: the generator never opens. Raise the flow{leaks}."
    trouble, finding = _finding(drive, cycle)
    if drive.follows_chip and _pulses_well_in_a_steady_cut(drive, cycle.flow):
        return f"{finding} {_blame_the_cut(cycle)}"
    if drive.drain.length and _is_regular(drive, {"drain.length": 0.0}, cycle.flow):
        if trouble == "opens-twice":  # its usual finding blames the cutter
            finding = "The pulses are irregular: the valve opens twice in some strokes. The frequency counts strokes."
        return f"{finding} {_blame_the_drain(drive, cycle)}"
    if drive.generator.model == "thesis":
        return f"{finding} Lower the flow, or enlarge chamber.volume." if trouble == "stays-open" else finding
    remedies = drive.scheme.remedies.get(trouble, _REMEDIES[trouble])
    keys = {key: sign for key, sign in remedies.items() if drive.uses(key)}
    if not keys:
        return finding
    advice = _advice(keys)
    if trouble in ("overrun", "stays-open"):
        advice = f"Lower the flow, or {advice}"
    elif trouble == "weeps":
        advice = f"Raise the flow, or {advice}"
    tried = _tried(drive, cycle.flow, keys)
    return f"{finding} {advice[0].upper()}{advice[1:]}. {tried} {_surge(drive, cycle)}".rstrip()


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
    return (
        f"The drain line surges to {cycle.drain_pressure_max / 1e6:.2g} MPa at the valve's outlet. "
        "A vessel there takes the surge: enlarge drain.compliance."
    )


def _blame_the_drain(drive: Drive, cycle: SteadyCycle) -> str:
    cause = (
        "The drain line causes this: without it the drive is regular. "
        f"The pressure at the valve's outlet reaches {cycle.drain_pressure_max / 1e6:.2g} MPa"
    )
    parts = cycle.waveform.drain_pressure.min() <= VACUUM
    cause += ", and the line's column parts and comes back as a blow." if parts else "."
    spec = specs(drive)[_VESSEL]
    for swing in _VESSEL_SWINGS:
        size = min(float(f"{drive.scheme.pulse_volume / (swing * drive.opening_pressure):.1g}"), spec.high)
        if size > drive.drain.compliance and _is_regular(drive, {_VESSEL: size}, cycle.flow):
            return (
                f"{cause} Fit a vessel at the valve's outlet. "
                f"With {_VESSEL} = {display(size, spec)}, it pulses regularly at this flow."
            )
    return f"{cause} Enlarge {_VESSEL} or drain.bore, or reduce drain.length."


def _advice(keys: Mapping[str, int]) -> str:
    return ", or ".join(f"{'enlarge' if sign > 0 else 'reduce'} {key}" for key, sign in keys.items())


def _pulses_well_in_a_steady_cut(drive: Drive, flow: float) -> bool:
    return _is_regular(drive, {"chip.model": "off", "head.cutting_force": drive.chip.steady_force}, flow)


def _blame_the_cut(cycle: SteadyCycle) -> str:
    cause = "The cut causes this: under a constant force the drive is regular."
    if cycle.regime == "irregular" and cycle.stroke_range:
        shortest, longest = cycle.stroke_range
        cause = (
            f"Strokes run from {shortest * 1e3:.3g} to {longest * 1e3:.3g} mm. This is regenerative: each stroke "
            "meets the waves that earlier turns left, and under a constant force the drive is regular. "
            "A cut that needs hundreds of turns to settle reads the same."
        )
    return f"{cause} Change the flow or chip.spindle_speed a little, or reduce chip.width."


def _finding(drive: Drive, cycle: SteadyCycle) -> tuple[str, str]:
    shortest, longest = cycle.period_range or (0.0, 0.0)
    near_p1 = WEEPS_ABOVE * drive.opening_pressure
    if cycle.regime == "chatters":
        finding = (
            f"The valve chatters at {cycle.frequency:.0f} Hz, and the stroke is {cycle.stroke * 1e3:.2g} mm"
        )
        if cycle.pressure_max < near_p1:
            return "overrun", f"{finding}: it opens again before the pressure is back at p1."
        return "chatters", f"{finding}: it shuts before the drive has emptied."
    if cycle.regime == "opens-twice":
        return cycle.regime, (
            "The valve opens twice in a stroke: it shuts before the cutter is home, and the cutter's rebound opens it "
            "again. The frequency counts strokes."
        )
    if cycle.regime == "irregular":
        return cycle.regime, (
            f"The pulses are irregular: periods run from {shortest * 1e3:.3g} to {longest * 1e3:.3g} ms. "
            "The figures are means over many cycles."
        )
    middle = (cycle.pressure_min + cycle.pressure_max) / 2  # a weeping valve may flutter
    if drive.generator.model == "cavity" and near_p1 < middle < drive.opening_pressure / WEEPS_ABOVE:
        return (
            "weeps",
            "No pulses: the valve hangs just open, and passes the whole flow as a relief valve would.",
        )
    return cycle.regime, "No pulses: the generator opens and never closes."


def _tried(drive: Drive, flow: float, keys: dict[str, int]) -> str:
    """The least change of one key that makes the pulses regular."""
    known, values = specs(drive), flatten(drive)
    for factor in _FACTORS:
        for key, sign in keys.items():
            spec, value = known[key], float(f"{float(values[key]) * factor**sign:.2g}")
            if spec.low <= value <= spec.high and _is_regular(drive, {key: value}, flow):
                return f"With {key} = {display(value, spec)}, it pulses regularly at this flow."
    return f"None of these alone mends it, within a factor of {_FACTORS[-1]:g}."
