"""The recommended setting: sought on the drive's reach, and then in the model of the cut."""

from typing import NamedTuple

from pulsesim.drive import Drive
from pulsesim.parameters import with_values
from pulsesim.units import LPM
from pulsesim.wording import figures, joined, tr, trc

from ..sheet import Check, Rule, Sheet
from ..terms import amount, number
from . import plots, proof, reach, verdict
from .inputs import CutInput
from .proof import CutSetting, Proved
from .reach import Candidate, Reach

_LONGER = 1.5  # times the shortest chip that a drive can give


class Search(NamedTuple):
    """What the search for a drive's setting found."""

    reached: Reach
    candidates: list[Candidate]
    tried: int
    proved: Proved | None


def search(inputs: CutInput, drive: Drive, any_length: bool = False) -> Search:
    """With `any_length`, a drive that cannot give the wanted chip gives one nearly as short as it can."""
    reached = reach.survey(drive, inputs)
    found = reach.candidates(reached, inputs)
    if (
        any_length
        and found
        and (shortest := min(each.chip_length for each in found)) > inputs.cut.chip_length
    ):
        inputs = with_values(inputs, {"cut.chip_length": _LONGER * shortest})
    aims = [] if proof.beyond_the_model(inputs) else reach.ranked(found, inputs)
    proved, tried = proof.widest(drive, inputs, aims) if aims else (None, 0)
    return Search(reached, found, tried, proved)


def setting_facts(setting: CutSetting) -> dict[str, float]:
    """The setting for --json, each figure in the unit that its key names."""
    return {
        "flow_lpm": setting.flow / LPM,
        "nut_mm": setting.nut * 1e3,
        "frequency_hz": setting.frequency,
        "stroke_mm": setting.stroke * 1e3,
        "per_turn": setting.per_turn,
        "air_share": setting.air_share,
        "chip_length_mm": setting.chip_length * 1e3,
        "peak_thrust_n": setting.peak_thrust,
        "margin_percent": setting.margin * 100,
        "regular": setting.regular,
    }


def advise(
    sheet: Sheet, inputs: CutInput, drive: Drive, given: plots.Spot, breaks: bool, binding: bool
) -> CutSetting | None:
    """The drive's setting, beside a given vibration. With `binding`, it is a failure that there is none."""
    sheet.heading(tr("The drive's setting"))
    found, spots = search(inputs, drive), [given]
    if breaks and inputs.vibration.shape == "sine":
        _against_the_sine(sheet, inputs, found.reached)
    if found.proved:
        setting, motion, _ = found.proved
        spots.append(
            plots.Spot(
                trc("setting of a cut", "Recommended"),
                motion.wave,
                setting.frequency * inputs.pass_time,
                setting.stroke,
            )
        )
        caption = tr(
            "Recommended for a chip of at most {length}, and checked in the model of the cut.",
            length=amount(inputs.cut.chip_length, "mm"),
        )
        show(sheet, setting, caption)
    check_the_drive(sheet, inputs, found, binding)
    draw_the_map(sheet, inputs, spots, found.reached)
    return found.proved.setting if found.proved else None


def check_the_drive(sheet: Sheet, inputs: CutInput, found: Search, binding: bool) -> None:
    """Whether the drive can give the wanted chip, and if not, why."""
    wanted, length = inputs.cut.chip_length, found.proved and found.proved.setting.chip_length
    finding = (
        figures(f"{amount(length, 'mm')} ≤ {amount(wanted, 'mm')}")
        if length
        else trc("setting of a cut", "not found")
    )
    margin = 1 - length / wanted if length else None
    remedy = _remedy(inputs, found.reached, found.candidates, found.tried)
    check = Check(tr("the chip that this drive can give"), bool(length), margin, finding, remedy, not binding)
    sheet.entries.append(Rule(check, ""))


def draw_the_map(sheet: Sheet, inputs: CutInput, spots: list[plots.Spot], reached: Reach) -> None:
    """Over cycles in a turn and stroke, with what the drive can reach."""
    sheet.picture(
        tr(
            "The chip breaks above the line of the least stroke. Along a line of the drive, the flow changes "
            "and the nut does not. Each panel is drawn for the wave of its own setting."
        ),
        lambda: plots.chart(inputs, spots, reached),
    )


def _against_the_sine(sheet: Sheet, inputs: CutInput, reached: Reach) -> None:
    given = inputs.vibration
    near = reach.nearest_motion(reached, given.frequency, given.stroke)
    if near and not verdict.along(inputs, near.wave, given.frequency, given.stroke).breaks:
        doubt = tr("The drive's own wave is no sine, and would not break it at this setting.")
        sheet.verdict = joined([sheet.verdict, doubt])


def show(sheet: Sheet, setting: CutSetting, caption: str) -> None:
    """The setting as a table."""
    sheet.table(
        caption,
        [trc("setting of a cut", "Setting"), ""],
        [
            [tr("Flow"), amount(setting.flow, "L/min")],
            [tr("The nut, head.preload"), amount(setting.nut, "mm")],
            [tr("Cycles in a turn, --per-turn"), f"{setting.per_turn:.2f}"],  # as it is typed
            [tr("Frequency in the cut"), amount(setting.frequency, "Hz")],
            [tr("Stroke in the cut"), amount(setting.stroke, "mm")],
            [tr("Share of the time in the air"), number(setting.air_share)],
            [tr("Chip's length, uncut"), amount(setting.chip_length, "mm")],
            [tr("Peak force along the head"), amount(setting.peak_thrust, "N")],
            [tr("Error that the spindle's speed may have"), figures(f"±{setting.margin * 100:.2g} %")],
        ],
    )
    if not setting.regular:
        sheet.note(
            tr("At the recommended setting the strokes differ, by under 20 %, and the chip still breaks."),
            True,
        )


def _remedy(inputs: CutInput, reached: Reach, found: list[Candidate], tried: int) -> str:
    moving = [each.motion for row in reached.values() for each in row if each.motion]
    if beyond := proof.beyond_the_model(inputs):
        return tr("No setting can be checked in the model: {reason}. Go by the map.", reason=beyond)
    if tried:
        return tr(
            "Geometry allows it, but no setting that was tried holds in the model of the cut, with force to "
            "spare and clear of the head's stop. The search took {tried} of geometry's candidates. A heavy "
            "cut locks the drive to the spindle. Take a lighter cut, raise cut.chip_length, or size another "
            "drive with `pulsestand design drive`.",
            tried=tried,
        )
    if found:
        shortest = amount(min(each.chip_length for each in found), "mm")
        return tr(
            "The shortest chip found is {shortest}. Raise cut.chip_length or allowed.pump_flow, lower "
            "cut.spindle_speed, or size another drive with `pulsestand design drive`.",
            shortest=shortest,
        )
    if not moving:
        return tr(
            "The cutter does not move regularly against this force. Take a lighter cut, or size another drive "
            "with `pulsestand design drive`."
        )
    frequencies = [motion.frequency for motion in moving]
    return tr(
        "It gives {lowest:.3g} to {highest:.3g} Hz, and strokes up to {stroke}. None of that surely breaks the chip "
        "and stays clear of the head's stop. Change cut.feed or cut.spindle_speed, or size another drive with "
        "`pulsestand design drive`.",
        lowest=min(frequencies),
        highest=max(frequencies),
        stroke=amount(max(motion.stroke for motion in moving), "mm"),
    )
