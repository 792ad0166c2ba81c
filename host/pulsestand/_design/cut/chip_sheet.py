"""The chip's part of the sheet: its figures, and the checks that it breaks."""

import math

from pulsesim.drive import Drive
from pulsesim.units import LPM
from pulsesim.wording import figures, joined, tr, trc

from ..._basics.notices import Notice, notice
from ..._basics.waveforms import Signal
from ..sheet import Check, Rule, Sheet
from ..terms import PI, amount, number
from . import motion, verdict
from .inputs import CutInput
from .motion import Motion
from .proof import as_it_is_set
from .verdict import Outcome

_SPEED_ERROR = 0.02
_SAME_WITHIN = 0.05
_REGULAR_WITHIN = 0.05
_MOST_BREAK = 0.9
SHAPES = {
    "sine": trc("shape of a vibration", "a sine"),
    "drive": trc("shape of a vibration", "the drive's cycle in the model"),
    "recording": trc("shape of a vibration", "the measured cycle"),
}


def departures(inputs: CutInput, cycle: Motion) -> list[Notice]:
    """Where the given vibration is not the cycle's own."""
    given = inputs.vibration
    owner = "recorded" if given.shape == "recording" else "drive"
    compared = [("stroke", given.stroke, cycle.stroke, "mm", _SAME_WITHIN)]
    if given.shape == "recording":
        compared.append(("frequency", given.frequency, cycle.frequency, "Hz", 0.002))
    return [
        notice(f"design.{owner}_{name}", own=amount(own, unit))
        + notice("design.scaled", key=name, value=amount(value, unit))
        for name, value, own, unit, within in compared
        if abs(value - own) > within * own
    ]


def show_geometry(sheet: Sheet, inputs: CutInput, found: Outcome) -> None:
    """The vibration, the chip that it leaves, and the verdict by geometry."""
    given, let, shape = sheet.given, sheet.let, inputs.vibration.shape
    sheet.heading(tr("The chip"))
    speed = given("cut.spindle_speed", "n")
    frequency = let("ν", inputs.vibration.frequency, "Hz", tr("Frequency"), "frequency_hz")
    let("s", inputs.vibration.stroke, "mm", tr("Stroke"), "stroke_mm")
    per_turn = let("R", frequency / speed, "", tr("Cycles in a turn"), "per_turn")
    if inputs.lips > 1:
        lips = given("cut.lips", "z")
        let("Rz", per_turn / lips, "", tr("Cycles from lip to lip"), "per_lip")
        let("fz", given("cut.feed", "f") / lips, "mm", tr("Feed of a lip"), "lip_feed_mm")
    cutting = let("v", PI * given("cut.diameter", "D") * speed, "m/min", tr("Cutting speed"))
    if inputs.along_the_feed:
        sheet.note(
            tr(
                "The cutter moves by x(t), {shape}. The feed is f in the time T from pass to pass. The chip breaks "
                "where its thickness is 0.",
                shape=SHAPES[shape],
            )
        )
        meaning = tr("Chip's thickness, with the least over all earlier passes k ≥ 1")
        sheet.define("h(t)", "max(0; min(k · f + x(t) − x(t − k · T)))", meaning)
    air = let("a", found.air_share, "", tr("Share of the time in the air"), "air_share")
    sheet.facts |= {
        "breaks": found.breaks,
        "shape": shape,
        "along_the_feed": inputs.along_the_feed,
        "chip_length_mm": None,
        "least_stroke_mm": None,
    }
    if found.breaks:
        even = (1 - air) * cutting / frequency  # uneven cycles leave longer chips
        let(
            "L",
            even if math.isclose(even.value, found.chip_length) else found.chip_length,
            "mm",
            tr("Chip's length, uncut"),
            "chip_length_mm",
        )
    if found.in_pieces:
        sheet.note(
            tr("The cutter leaves the cut more than once in a cycle, so that length comes in pieces."), True
        )
    let("hmax", found.thickest, "mm", tr("Chip's largest thickness"), "max_thickness_mm")
    if math.isfinite(found.least_stroke):
        let("smin", found.least_stroke, "mm", tr("Least stroke that breaks it"), "least_stroke_mm")
    if found.breaks:
        said = tr("The chip breaks under {shape}.", shape=SHAPES[shape])
        across = tr("The vibration is across the feed, and prints its wave on the finished surface.")
    else:
        said = tr("The chip does not break under {shape}.", shape=SHAPES[shape])
        across = tr("The vibration is across the feed, and so cannot break the chip at this stroke.")
    sheet.verdict = said if inputs.along_the_feed else joined([said, across])


def check_breaking(
    sheet: Sheet, inputs: CutInput, drive: Drive, cycle: Motion, found: Outcome
) -> tuple[float, float] | None:
    """Adds the checks. For a chip that does not break, it returns the nearest setting that would do."""

    def wave_at(frequency: float) -> Signal:
        return motion.of_the_drive(drive, frequency).wave if given.shape == "drive" else cycle.wave

    given, least, nearest, remedy = inputs.vibration, found.least_stroke, None, ""
    longest = motion.longest_stroke(drive)
    if not found.breaks and inputs.along_the_feed:
        nearest = verdict.nearest_setting(inputs, cycle.wave, wave_at, longest)
        remedy = tr(
            "Near this frequency the drive has no regular cycle that breaks it and stays clear of the head's "
            "stop. Change cut.spindle_speed, or leave the vibration out to have one recommended."
        )
        if nearest:
            remedy = tr(
                "The nearest setting that breaks it is vibration.frequency = {frequency} "
                "with vibration.stroke = {stroke}.",
                frequency=f"{nearest[0]:.10g} Hz",
                stroke=f"{nearest[1] * 1e3:g} mm",
            )
    elif not found.breaks:
        remedy = tr(
            "Mount the head along the feed: vibration.direction = {direction}.",
            direction=inputs.feed_direction,
        )
        if inputs.can_lift_off and 1.1 * least <= longest:
            stroke = f"{1.1 * least * 1e3:.4g} mm"
            remedy = joined(
                [remedy, tr("Or pass the depth of cut, with vibration.stroke = {stroke}.", stroke=stroke)]
            )
    if math.isfinite(least):
        finding = figures(f"{amount(given.stroke, 'mm')} ≥ {amount(least, 'mm')}")
    elif inputs.along_the_feed:
        finding = tr("too short at any length, as each pass repeats the last")
    else:
        finding = tr("too short at any length, as the tool has a wall on both sides")
    margin = given.stroke / least - 1 if math.isfinite(least) else None
    sheet.entries.append(
        Rule(Check(tr("the stroke that breaks the chip"), found.breaks, margin, finding, remedy), "")
    )
    if found.breaks:
        check_length(
            sheet, inputs, found, tr("Raise vibration.frequency, or lower cut.spindle_speed."), False
        )
    return nearest


def check_length(sheet: Sheet, inputs: CutInput, found: Outcome, shorten: str, binding: bool) -> None:
    """The chip's length, and how far the speeds may be off. `shorten` is the remedy for a long chip."""
    sheet.check_limit(
        tr("the chip's length"), found.chip_length, "cut.chip_length", "[L]", shorten, not binding
    )
    if inputs.along_the_feed:
        per_turn = str(number(inputs.vibration.frequency * inputs.pass_time * inputs.lips))  # as it is typed
        follow = tr(
            "A lathe slows under load. Let the drive follow the spindle, with --per-turn {per_turn}.",
            per_turn=per_turn,
        )
        sheet.check(
            tr("the error that the speeds may have"), found.margin, "≥", _SPEED_ERROR, "%", follow, True
        )


def show_in_the_cut(sheet: Sheet, inputs: CutInput, drive: Drive, flow: float) -> None:
    """The drive's cycle was that under its constant force, which this cut may be far from."""
    cycle = as_it_is_set(drive, inputs, flow)
    if not (cycle and cycle.chip):
        return
    sheet.facts["in_the_cut"] = {
        "flow_lpm": flow / LPM,
        "frequency_hz": cycle.frequency,
        "stroke_mm": cycle.stroke * 1e3,
        "breaks": cycle.chip.breaks,
    }
    same, stroke, frequency = amount(flow, "L/min"), amount(cycle.stroke, "mm"), cycle.frequency
    if frequency:
        moves = tr(
            "With the force following the chip, the same {flow} give {stroke} at {frequency}.",
            flow=same,
            stroke=stroke,
            frequency=amount(frequency, "Hz"),
        )
    else:
        moves = tr("With the force following the chip, the same {flow} give no pulses.", flow=same)
    outcome = tr("The chip then breaks.") if cycle.chip.breaks else tr("The chip then does not break.")
    sheet.verdict = joined([sheet.verdict, tr("That is under head.cutting_force."), moves, outcome])


def check_regularity(sheet: Sheet, inputs: CutInput, cycle: Motion, found: Outcome) -> None:
    """Whether the single cycles of a recording break the chip as their mean does."""
    steadier = tr(
        "The figures are those of the mean cycle. Take a steady part, with --point, or --from and --to."
    )
    sheet.check(
        tr("the scatter of the measured cycles"), motion.scatter(cycle), "≤", _REGULAR_WITHIN, "%", steadier
    )
    if not inputs.along_the_feed:
        return
    given = inputs.vibration
    share = motion.breaking_share(cycle, given.stroke / inputs.lip_feed, given.frequency * inputs.pass_time)
    sheet.facts["breaking_cycles_share"] = share
    if share is None:
        sheet.note(
            tr("The recording is too short to follow the cutter from turn to turn. Record for longer."), True
        )
    elif found.breaks:
        remedy = tr("The mean cycle breaks the chip, but the cycles differ. Lengthen the stroke.")
        sheet.check(tr("the measured cycles that break the chip"), share, "≥", _MOST_BREAK, "%", remedy)
        if share < _MOST_BREAK:
            sheet.verdict = tr(
                "The mean cycle breaks the chip, but only {share} of the measured ones do.",
                share=amount(share, "%"),
            )
    elif share:
        some = tr("By their scatter, {share} of the single cycles do break it.", share=amount(share, "%"))
        sheet.verdict = joined([sheet.verdict, some])
