"""`design cut`: recommends a vibration for a cut, or judges a given one."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Unpack

from pulsesim.drive import Drive
from pulsesim.parameters import specs, with_values
from pulsesim.wording import tr, trc

from ..._basics.arguments import plain_arguments
from ..._basics.errors import InputError
from ..._basics.keywords import spelt_out
from ..._inputs.descriptions import ConfigSources, Overrides, as_toml
from ..._inputs.toml import FilePath
from ..._storage.atomic_write import write_text
from ..._storage.importers import ReadOptions, read_part
from ..drive.inputs import DriveInput
from ..nut import with_nut
from ..sheet import Design, Sheet
from ..terms import Term, amount
from ..trials import require_cutter
from . import advice, by_geometry, chip_sheet, forces, motion, plots, verdict
from .advice import advise, setting_facts
from .inputs import Asked, CutInput, read_cut
from .motion import Motion
from .proof import CutSetting, Proved
from .reach import SHORTFALL, USUAL_STROKE
from .requirement import requirement_for
from .verdict import Outcome

GEOMETRY = tr("All this is geometry and a model, and has not been compared with a cut.")

_DIRECTIONS = {"radial": trc("direction", "radial"), "axial": trc("direction", "axial")}
_FREQUENCY, _STROKE = "vibration.frequency", "vibration.stroke"
_MOST_FEEDS = 2000  # in a stroke


@dataclass(frozen=True, eq=False)
class CutDesign(Design):
    """The chip and the forces under a vibration, and the drive's recommended setting, in SI."""

    breaks: bool
    air_share: float
    chip_length: float | None  # None if it does not break
    max_thickness: float
    least_stroke: float | None  # None if no stroke breaks it
    per_turn: float
    peak_force: float
    peak_thrust: float
    nearest: tuple[float, float] | None  # frequency and stroke, if the given ones do not break the chip
    recommended: CutSetting | None
    requirement: dict[str, float] | None  # keys of `design drive`
    warnings: list[str]
    recommended_frequency: float | None
    recommended_stroke: float | None

    @plain_arguments
    def write_requirement(self, path: FilePath) -> Path:
        """A file for `design drive`. It refuses to overwrite one."""
        if not self.requirement:
            raise InputError(
                tr("There is no setting that breaks the chip, and that `design drive` could take.")
            )
        title = "For `pulsestand design drive`, from `pulsestand design cut`."
        return write_text(Path(path), as_toml(title, specs(DriveInput()), self.requirement))


@plain_arguments
@spelt_out
def cut(
    file: FilePath | None = None,
    *,
    overrides: Overrides | None = None,
    drive: FilePath | None = None,
    recording: FilePath | None = None,
    point: int | None = None,
    start: float | str | None = None,
    end: float | str | None = None,
    **options: Unpack[ReadOptions],
) -> CutDesign:
    """Recommend a vibration that breaks the chip, or judge a given one, and find the drive's best setting.

    `overrides` may also hold the drive's keys. `recording` is read as `analyze` reads a file, and `channel` names
    its displacement.
    """
    of_drive = {key: value for key, value in (overrides or {}).items() if key in specs(Drive())}
    own = {key: value for key, value in (overrides or {}).items() if key not in of_drive}
    asked = read_cut(file, own)
    given, has_drive = asked.inputs, drive is not None or bool(of_drive)
    recommends = not (recording or asked.old_format or asked.given & {_FREQUENCY, _STROKE})
    config = ConfigSources.read("cavity" if recommends and not has_drive else drive, None, of_drive)
    described, asked = config.drive(), asked._replace(notices=tuple(config.model_notices))
    require_cutter(described)
    if described.follows_chip:  # its own cut gives way to this one
        described = with_values(
            described, {"chip.model": "off", "head.cutting_force": given.thrust(given.lip_feed)}
        )
    shape = _shape(given.vibration.shape, has_drive, recording is not None)
    if recommends:
        return _recommended(asked, described, has_drive)
    frequency, stroke = given.vibration.frequency, given.vibration.stroke
    chooses = given.along_the_feed and not asked.old_format
    if chooses and _FREQUENCY not in asked.given:
        frequency = by_geometry.frequency_for(given)
    if recording is not None:
        waveforms = read_part(recording, options, point, start, end)
        sign = 1 if given.vibration.sensor == "rises" else -1
        cycle = motion.measured(Path(recording), waveforms, options, sign)
        frequency = frequency if _FREQUENCY in asked.given else cycle.frequency
    elif shape == "drive":
        cycle = motion.of_the_drive(described, frequency)
    else:
        if chooses and _STROKE not in asked.given:
            stroke = min(by_geometry.stroke_for(given, frequency), motion.longest_stroke(described))
        cycle = Motion(motion.SINE, frequency, stroke)
    inputs = _vibrating(given, shape, frequency, stroke if _STROKE in asked.given else cycle.stroke)
    return _judged(asked._replace(inputs=inputs), described, cycle)


def _vibrating(inputs: CutInput, shape: str, frequency: float, stroke: float) -> CutInput:
    if stroke > _MOST_FEEDS * inputs.lip_feed:
        raise InputError(
            tr(
                "The stroke is over {most_feeds} times the feed. Check vibration.stroke, cut.feed and their "
                "units.",
                most_feeds=_MOST_FEEDS,
            )
        )
    return with_values(inputs, {"vibration.shape": shape, _FREQUENCY: frequency, _STROKE: stroke})


def _shape(wish: str, has_drive: bool, has_recording: bool) -> str:
    if has_recording and wish not in ("auto", "recording"):
        raise InputError(
            tr('vibration.shape is "{shape}", which takes no --recording. Leave one of them out.', shape=wish)
        )
    if wish == "recording" and not has_recording:
        raise InputError(tr('vibration.shape is "recording". Name its file with --recording.'))
    return "recording" if has_recording else wish.replace("auto", "drive" if has_drive else "sine")


def _recommended(asked: Asked, drive: Drive, has_drive: bool) -> CutDesign:
    """One answer: the drive's setting if it has one, and otherwise the vibration to size a drive for."""
    wish, direction = asked.inputs.vibration.direction, asked.inputs.feed_direction
    if wish not in ("auto", direction):
        raise InputError(
            tr(
                "In {operation}, vibration.direction = {wish} is across the feed, where no vibration is "
                "recommended. Set it to {direction}, or give vibration.frequency and vibration.stroke to judge.",
                operation=asked.inputs.cut.operation,
                wish=wish,
                direction=direction,
            )
        )
    inputs, binding = (
        with_values(asked.inputs, {"vibration.direction": direction}),
        "cut.chip_length" in asked.given,
    )
    search = advice.search(inputs, drive, any_length=has_drive and not binding)
    proved = (
        search.proved if search.proved and (has_drive or _suits_any_drive(inputs, search.proved)) else None
    )
    if proved:
        cycle = proved.motion
    else:
        frequency = by_geometry.frequency_for(inputs)
        cycle = Motion(motion.SINE, frequency, by_geometry.stroke_for(inputs, frequency))
    inputs = _vibrating(inputs, "drive" if proved else "sine", cycle.frequency, cycle.stroke)
    found = verdict.along(inputs, cycle.wave, cycle.frequency, cycle.stroke)
    if proved:  # the model has followed every cycle, and geometry only one
        best = proved.setting
        found = found._replace(
            air_share=best.air_share,
            chip_length=best.chip_length,
            thickest=proved.thickest,
            margin=best.margin,
        )
    sheet = Sheet(tr("Breaking the chip"), inputs)
    warnings = sheet.warn([*asked.notices])
    spot = plots.Spot(
        trc("setting of a cut", "Recommended"), cycle.wave, cycle.frequency * inputs.pass_time, cycle.stroke
    )
    chip_sheet.show_geometry(sheet, inputs, found)
    chip_sheet.check_length(
        sheet, inputs, found, tr("Lower cut.spindle_speed, or raise cut.chip_length."), binding
    )
    peak, thrust = _force(sheet, asked._replace(inputs=inputs), spot, found)
    sheet.facts["head_force_n"] = None
    vibration = {
        "frequency": amount(cycle.frequency, "Hz"),
        "stroke": amount(cycle.stroke, "mm"),
        "direction": _DIRECTIONS[direction],
    }
    if proved:
        forces.carrying(sheet, inputs, with_nut(drive, proved.setting.nut), thrust)
        sheet.heading(tr("The drive's setting"))
        caption = (
            tr("As your drive gives it, and checked in the model of the cut.")
            if has_drive
            else tr("As the reference drive gives it, and checked in the model of the cut.")
        )
        advice.show(sheet, proved.setting, caption)
        sheet.verdict = tr(
            "Recommended: {frequency} and a stroke of {stroke}, with the head {direction}, along the feed. "
            "The chip breaks in the model of the cut.",
            **vibration,
        )
    elif has_drive:
        sheet.heading(tr("The drive's setting"))
        advice.check_the_drive(sheet, inputs, search, binding=True)
        sheet.verdict = tr(
            "No setting of this drive was found. The figures are for another, with {frequency} and a stroke of "
            "{stroke}, with the head {direction}, along the feed.",
            **vibration,
        )
    else:
        sheet.verdict = tr(
            "Recommended: {frequency} and a stroke of {stroke}, with the head {direction}, along the feed. By "
            "geometry, the chip breaks. No suitable setting of the reference drive was found, so size a drive from the "
            "requirement with `pulsestand design drive`.",
            **vibration,
        )
    advice.draw_the_map(sheet, inputs, [spot], search.reached)
    answer = (cycle.frequency, cycle.stroke)
    requirement = requirement_for(sheet, *answer, thrust.value)
    advised = _Advised(None, proved.setting if proved else None, answer if proved or not has_drive else None)
    return _finished(sheet, inputs, found, (peak, thrust.value), advised, requirement, warnings)


def _suits_any_drive(inputs: CutInput, proved: Proved) -> bool:
    """Without a drive of the user's, the answer must not depend on the reference drive's own wave."""
    best = proved.setting
    return (
        best.regular
        and best.frequency <= by_geometry.FASTEST
        and by_geometry.SHORTEST <= best.stroke <= USUAL_STROKE * inputs.lip_feed
        and verdict.along(inputs, motion.SINE, best.frequency, SHORTFALL * best.stroke).breaks
    )


def _judged(asked: Asked, drive: Drive, cycle: Motion) -> CutDesign:
    inputs, vibration = asked.inputs, asked.inputs.vibration
    sheet = Sheet(tr("Breaking the chip"), inputs)
    doubts = cycle.warnings + chip_sheet.departures(inputs, cycle)
    warnings = sheet.warn(doubts + ([] if vibration.shape == "recording" else [*asked.notices]))
    if asked.old_format and vibration.shape != "recording" and _FREQUENCY not in asked.given:
        sheet.note(
            tr(
                "A file of format 1 takes the example's vibration. For a recommended one, write format = 2 at its "
                "top."
            ),
            True,
        )
    judge = verdict.along if inputs.along_the_feed else verdict.across
    found = judge(inputs, cycle.wave, vibration.frequency, vibration.stroke)
    per_pass = vibration.frequency * inputs.pass_time
    spot = plots.Spot(
        tr("As given: {shape}", shape=chip_sheet.SHAPES[vibration.shape]),
        cycle.wave,
        per_pass,
        vibration.stroke,
    )
    chip_sheet.show_geometry(sheet, inputs, found)
    nearest = chip_sheet.check_breaking(sheet, inputs, drive, cycle, found)
    if cycle.cycles is not None:
        chip_sheet.check_regularity(sheet, inputs, cycle, found)
    elif cycle.flow and inputs.along_the_feed and not doubts:
        chip_sheet.show_in_the_cut(sheet, inputs, drive, cycle.flow)
    peak, thrust = _force(sheet, asked, spot, found)
    forces.carrying(sheet, inputs, drive, thrust)
    best = None
    if inputs.along_the_feed:
        best = advise(sheet, inputs, drive, spot, found.breaks, "cut.chip_length" in asked.given)
    setting = (vibration.frequency, vibration.stroke) if found.breaks else nearest
    requirement = setting and requirement_for(
        sheet, *setting, inputs.thrust(judge(inputs, cycle.wave, *setting).thickest)
    )
    advised = _Advised(nearest, best, (best.frequency, best.stroke) if best else None)
    return _finished(sheet, inputs, found, (peak, thrust.value), advised, requirement, warnings)


def _force(sheet: Sheet, asked: Asked, spot: plots.Spot, found: Outcome) -> tuple[float, Term]:
    inputs = asked.inputs
    sheet.picture(tr("The cutter's paths, unrolled. The chip is shaded."), lambda: plots.paths(inputs, spot))
    peaks = forces.peaks(sheet, inputs, found.thickest)
    forces.name_the_source(sheet, inputs, asked.given)
    return peaks


class _Advised(NamedTuple):
    nearest: tuple[float, float] | None
    setting: CutSetting | None
    vibration: tuple[float, float] | None  # frequency and stroke


def _finished(
    sheet: Sheet,
    inputs: CutInput,
    found: Outcome,
    peaks: tuple[float, float],
    advised: _Advised,
    requirement: dict[str, float] | None,
    warnings: list[str],
) -> CutDesign:
    sheet.note(GEOMETRY, True)
    length, least = (
        value if math.isfinite(value) else None for value in (found.chip_length, found.least_stroke)
    )
    nearest, setting, (frequency, stroke) = *advised[:2], advised.vibration or (None, None)
    sheet.facts |= {
        "nearest": nearest and {"frequency_hz": nearest[0], "stroke_mm": round(nearest[1] * 1e3, 9)},
        "recommended": setting and setting_facts(setting),
        "recommended_frequency_hz": frequency,
        "recommended_stroke_mm": stroke and stroke * 1e3,
    }
    return CutDesign(
        sheet,
        found.breaks,
        found.air_share,
        length,
        found.thickest,
        least,
        inputs.vibration.frequency * inputs.pass_time * inputs.lips,
        *peaks,
        nearest,
        setting,
        requirement,
        warnings,
        frequency,
        stroke,
    )
