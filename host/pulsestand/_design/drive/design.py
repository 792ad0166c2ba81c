"""A drive from a requirement: by hand first, then refined and proved in the model."""

import importlib
import os
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from pulsesim.config.stand import Setup
from pulsesim.drive import Drive
from pulsesim.parameters import Value, specs
from pulsesim.units import LPM
from pulsesim.wording import Text, joined, tr, trc, trn

from ..._basics.arguments import plain_arguments
from ..._basics.errors import InputError
from ..._basics.language import localized
from ..._inputs.descriptions import Overrides, as_toml, build, checked_values, read_keys
from ..._inputs.toml import FilePath
from ..._storage.atomic_write import atomic_files, write_text
from ..nut import NUT
from ..sheet import Design, Scratch, Sheet, shortcoming
from ..terms import amount, number
from ..trials import Trial, regime_name
from .checks import examine
from .inputs import EXAMPLES, DrawnInput, DriveInput
from .margins import show_margins
from .proof import Proof, at_the_ends, prove
from .search import Candidate, Report, Search, search, shorter_life
from .sizing import Choices, Parts, size
from .stand import compare_with_usual_stand, stand_for
from .strength import check_strength
from .tolerances import OPENING_PRESSURE, Outcome, Ranges, Study, draws, failed
from .workshop.construction import Construction

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .workshop.measure import Built

_IDLE_DRAWS = 36


@dataclass(frozen=True, eq=False)
class DriveDesign(Design):
    """A drive sized for a requirement: its keys, the flows at the ends of its range and its pump's, in SI."""

    parameters: dict[str, Value] = field(repr=False)
    flow_min: float | None  # None unless the design has passed
    flow_max: float | None
    pump_flow: float
    _stand: dict[str, float] = field(repr=False)
    _built: "Built | None" = field(default=None, repr=False)

    @plain_arguments
    def write_drive(self, path: FilePath) -> Path:
        """A drive file. It refuses to overwrite one, and to write a design that failed."""
        self._require_passed()
        return write_text(Path(path), as_toml(self._sheet.verdict, specs(Drive()), self.parameters))

    @plain_arguments
    def write_stand(self, path: FilePath) -> Path:
        """A stand file with the pump, the sensors' ranges and the limits that suit the drive."""
        self._require_passed()
        return write_text(Path(path), as_toml("A stand for the designed drive.", specs(Setup()), self._stand))

    @plain_arguments
    def write_workshop(self, folder: FilePath) -> Path:
        """A new folder with the STEP files, the sheets and the parts list of a design that was made with `drawings`."""
        self._require_passed()
        if not self._built:
            raise InputError(tr("This design has no solids. Make it with drawings=True."))
        from .workshop.files import write

        with atomic_files(Path(folder).parent, "refuse") as temp_files:
            (unfinished := temp_files.new(Path(folder).name)).mkdir()
            write(self._built, unfinished)
        return temp_files.paths[0]

    @plain_arguments
    def list_parts(self, folder: FilePath) -> list[dict[str, Any]]:
        """The JSON's `workshop`, with the paths that the files have in that folder. It is empty without `drawings`."""
        if not self._built:
            return []
        from .workshop.files import listing

        return listing(self._built, Path(folder))

    def _require_passed(self) -> None:
        if not self.passed:
            raise InputError(tr("There is no file to write. {verdict}", verdict=self._sheet.verdict))


@plain_arguments
def drive(
    file: FilePath | None = None,
    *,
    overrides: Overrides | None = None,
    progress: Report | None = None,
    drawings: bool = False,
) -> DriveDesign:
    """Size a drive, and refine it until the cavity model pulses regularly over the whole range and the tolerances.

    `file` may be an example's name: "thesis". `progress` is called with what is being done, and the share of the
    search's budget that is spent. With `drawings`, it designs and measures the real parts, for `write_workshop`.
    """
    given = dict(overrides or {})
    if given.pop("generator.scheme", "poppet") != "poppet":
        raise InputError(
            tr(
                '`design drive` sizes and draws only the scheme "poppet". For another, start from `pulsestand '
                "example drive --set generator.scheme=...`, and try your changes with `pulsestand design map`."
            )
        )
    inputs, life_is_advice = _read(file, given, drawings)
    if drawings:
        _require_the_kernel()
    report, wanted = progress or (lambda doing, share: None), inputs.requirement

    sheet = Sheet(tr("Hydraulic pulse drive"), inputs)
    sheet.heading(tr("First guess, by hand"))
    guessed = size(sheet, inputs, Choices())
    searched, shortened = _search(inputs, report)
    best = searched.best
    sheet.heading(tr("Refined in the model"))
    sheet.note(
        tr(
            "{searched} For each design, the model sets the screw and the nut, and then runs over the whole range. "
            "The pump is K3/η times the model's flow at the highest frequency, or 1/η times the most that a drive "
            "within the tolerances needs, whichever is more.",
            searched=searched.summary,
        )
    )
    device = examine(sheet, inputs, best.parts)
    refined = device.drive
    sheet.facts |= {"life_h": None, "guided": [], "corners": [], "trials": searched.trials}
    if best.motions:
        check_strength(sheet, inputs, device, best.motions, life_is_advice and bool(shortened))
    sheet.heading(tr("Proof in the cavity model"))
    proof, stand = best.proof, {}
    sheet.facts |= dict.fromkeys(("chatter_margin_percent", "hanging_margin_percent", "tightest", "draws"))
    if proof:
        proof.check(sheet)
        _corners(sheet, proof)
        hand_proof = _against_the_hand_method(sheet, inputs, guessed, _column(best.parts, refined, proof))
        sheet.heading(tr("Proof over the tolerances"))
        study = Study.of(refined, inputs.tolerance, proof)
        _over_the_tolerances(sheet, best, study.spans)
        sheet.picture(
            tr(
                "The model over the range. Dots are drives within the tolerances. Crosses are without regular "
                "pulses."
            ),
            lambda: _plot(hand_proof, proof, best.seen + best.unseen),
        )
        if not sheet.failures:
            report(tr("Finding its margins"), 1.0)
            show_margins(sheet, study)
            _out_of_the_cut(sheet, study)
    else:
        sheet.note(tr("The model was not run: no design passes the checks above."))
    built = None
    if device.construction and proof and not sheet.failures:
        report(tr("Building its solids"), 1.0)
        built = _solids(sheet, device.construction, refined)
    flows = (proof.low.flow, proof.high.flow) if proof and not sheet.failures else None
    if flows:
        sheet.verdict = joined(filter(None, [*_proved(inputs, best, flows), shortened]))
        pulse_volume = sum(flows) / (wanted.min_frequency + wanted.max_frequency)
        stand = stand_for(refined, best.parts.pump, pulse_volume)
        compare_with_usual_stand(sheet, refined, best.parts.pump * inputs.guess.pump_efficiency)
    else:
        binding = min(sheet.failures, key=lambda check: check.margin or 0)
        sheet.facts["binding"] = binding.name
        sheet.verdict = shortened or tr(
            "No design found, which does not prove that there is none. {searched} "
            "In the nearest, what binds is {shortcoming} To search on, raise search.trials or change search.seed.",
            searched=searched.summary,
            shortcoming=shortcoming(binding),
        )
    sheet.facts |= {"flow_min_lpm": flows and flows[0] / LPM, "flow_max_lpm": flows and flows[1] / LPM}
    sheet.facts.setdefault("binding", None)
    sheet.facts |= {"searched": searched.summary, "parameters": refined.values()}
    flow_min, flow_max = flows or (None, None)
    return DriveDesign(sheet, refined.values(), flow_min, flow_max, best.parts.pump, stand, built)


def _proved(inputs: DriveInput, best: Candidate, flows: tuple[float, float]) -> list[Text]:
    return [
        tr(
            "In the cavity model, this drive pulses regularly from {lowest} at {least_flow} "
            "to {highest} at {most_flow}.",
            lowest=amount(inputs.requirement.min_frequency, "Hz"),
            least_flow=amount(flows[0], "L/min"),
            highest=amount(inputs.requirement.max_frequency, "Hz"),
            most_flow=amount(flows[1], "L/min"),
        ),
        trn(
            "So does the {count} drive drawn within the tolerances, at one frequency of that range.",
            "So do all {count} drives drawn within the tolerances, each at one frequency of that range.",
            count=len(best.seen + best.unseen),
        ),
        tr("The search never saw {count} of them.", count=len(best.unseen)),
    ]


def _read(file: FilePath | None, overrides: Overrides, drawings: bool = False) -> tuple[DriveInput, bool]:
    """The inputs, and whether they come from a file that asks for no life, as those of earlier releases do."""
    known = specs(DriveInput())
    values = checked_values(overrides, known)
    named = file is None or (str(file) in EXAMPLES and not os.path.isfile(file))
    base = EXAMPLES.get(str(file), DriveInput()) if named else DriveInput()
    if file is not None and not named:
        values = read_keys(file, "design drive", known, "design drive --example")[0] | values
    inputs = build(DrawnInput(**vars(base)) if drawings else base, values)
    return inputs, not named and "requirement.life" not in values


def _require_the_kernel() -> None:
    try:
        for library in ("build123d", "ezdxf"):
            importlib.import_module(library)
    except ModuleNotFoundError:
        raise InputError(
            tr('Drawings are an extra. In pulsestand\'s folder, run: pip install ".[cad]"')
        ) from None
    except ImportError as error:
        raise InputError(
            tr(
                "The CAD kernel does not load: {error}. Install what it lacks, such as the package libgl1 on "
                "Linux.",
                error=error,
            )
        ) from None


def _solids(sheet: Sheet, construction: Construction, described: Drive) -> "Built | None":
    from .workshop.measure import built_and_checked

    nuts = [corner["nut_mm"] * 1e-3 for corner in sheet.facts["corners"]]
    return built_and_checked(sheet, construction, described, max([described.head.preload, *nuts]))


def _search(inputs: DriveInput, report: Report) -> tuple[Search, str]:
    """If the life is what stands in the way, a design for a shorter one, and the words that say so."""
    first = search(inputs, report)
    if not first.best.shortfall or not (shorter := shorter_life(inputs, first.best)):
        return first, ""
    second = search(shorter, report)
    if second.best.shortfall:
        return first, ""
    sheet = Scratch(inputs)
    device = examine(sheet, inputs, first.best.parts)
    if first.best.motions:
        check_strength(sheet, inputs, device, first.best.motions)
    binding = min(sheet.failures, key=lambda check: check.margin or 0)
    sheet = Scratch(inputs)
    check_strength(sheet, inputs, examine(sheet, inputs, second.best.parts), second.best.motions)
    if not sheet.failures:  # it was sized for less, and lasts all the same
        return second, ""
    return second, tr(
        "No design found that lasts {life}. This one passes with requirement.life = {shorter}. "
        "In the nearest for the whole life, what binds is {shortcoming}",
        life=amount(inputs.requirement.life, "h"),
        shorter=str(amount(shorter.requirement.life, "h")),  # as it must be typed
        shortcoming=shortcoming(binding),
    )


def _corners(sheet: Sheet, proof: Proof) -> None:
    if not proof.corners:
        return
    sheet.facts["corners"] = rows = [
        {
            "frequency_hz": corner.trial.frequency,
            "stroke_mm": corner.trial.stroke * 1e3,
            "nut_mm": corner.nut * 1e3,
            "flow_lpm": corner.trial.flow / LPM,
            "pressure_max_mpa": corner.trial.pressure_max / 1e6,
        }
        for corner in proof.corners
    ]
    sheet.table(
        tr("The four corners, in the model. The screw stays as drawn."),
        [tr("frequency, Hz"), tr("stroke, mm"), tr("nut, mm"), tr("flow, L/min"), tr("peak, MPa")],
        [[number(value or 0) for value in row.values()] for row in rows],
    )


def _over_the_tolerances(sheet: Sheet, best: Candidate, spans: Ranges) -> None:
    unit = {key: spec.unit for key, spec in specs(Drive()).items()} | {OPENING_PRESSURE: "MPa"}
    listed = [
        tr(
            "{key} {low} to {high}",
            key=tr("opening pressure") if key == OPENING_PRESSURE else key,
            low=amount(low, unit[key]),
            high=amount(high, unit[key]),
        )
        for key, (low, high) in spans.items()
    ]
    sheet.note(
        tr(
            "Each drive takes all of these at random, and many take each at one of its limits: {ranges}.",
            ranges=joined(listed, "; "),
        )
    )
    sheet.facts["draws"] = len(best.seen + best.unseen)
    sheet.facts["tolerances"] = {key: list(span) for key, span in spans.items()}
    names = (
        trn(
            "failures among the search's {count} random drive",
            "failures among the search's {count} random drives",
            count=len(best.seen),
        ),
        trn(
            "failures among new {count} random drive",
            "failures among new {count} random drives",
            count=len(best.unseen),
        ),
    )
    for name, outcomes in zip(names, (best.seen, best.unseen), strict=True):
        if outcomes:
            troubles = failed(outcomes)
            sheet.check_none(name, len(troubles), _remedy_for(troubles))
    if strokes := [each.trial.stroke for each in best.seen + best.unseen if not each.trouble]:
        ends = {"shortest": amount(min(strokes), "mm"), "longest": amount(max(strokes), "mm")}
        found = (
            tr(
                "Within the tolerances, with the nut anywhere between its settings, the stroke is from {shortest} "
                "to {longest}.",
                **ends,
            )
            if NUT in spans
            else tr(
                "Within the tolerances, with the nut as drawn, the stroke is from {shortest} to {longest}.",
                **ends,
            )
        )
        sheet.note(joined([found, tr("So set the screw by a gauge, and then the nut by the stroke.")]), True)


def _remedy_for(troubles: list[Outcome]) -> Text:
    remedy = tr("Narrow the frequency range or the keys under [tolerance], or raise rough.head_damping.")
    if not troubles:
        return remedy
    kinds, targets = Counter(each.trouble for each in troubles), [each.target for each in troubles]
    found = tr(
        "They fail so: {troubles}, from {lowest} to {highest}.",
        troubles=[regime_name(kind) + f" ({count})" for kind, count in kinds.most_common()],
        lowest=amount(min(targets), "Hz"),
        highest=amount(max(targets), "Hz"),
    )
    return joined([found, remedy])


def _out_of_the_cut(sheet: Sheet, study: Study) -> None:
    idle = study._replace(spans=study.spans | {"head.cutting_force": (0.0, 0.0)})
    outcomes = idle.run(draws(idle.spans, _IDLE_DRAWS, 0, 0.0), _IDLE_DRAWS)
    lowest = min((each.target for each in failed(outcomes)), default=0.0)
    remedy = tr(
        "Without a cutting force, trouble starts at {lowest}. To design for that too, set "
        'tolerance.lightest_cut to "0 %".',
        lowest=amount(lowest, "Hz"),
    )
    name = trn(
        "failures among {count} random drive out of the cut",
        "failures among {count} random drives out of the cut",
        count=len(outcomes),
    )
    sheet.check_none(name, len(failed(outcomes)), remedy, advisory=True)


def _column(parts: Parts, described: Drive, proof: Proof) -> dict[str, float]:
    """One design's figures, by their labels."""
    return {
        tr("pump, L/min"): parts.pump / LPM,
        tr("first seat, mm"): described.poppet.diameter * 1e3,
        tr("second seat, mm"): described.sleeve.diameter * 1e3,
        tr("stem, mm"): described.poppet.stem_diameter * 1e3,
        tr("slots, mm²"): described.cavity.slots * 1e6,
        tr("bleed, mm²"): described.cavity.bleed * 1e6,
        tr("lift, mm"): described.poppet.stroke * 1e3,
        tr("poppet spring, N/mm"): described.poppet.stiffness / 1e3,
        tr("screw, mm"): described.poppet.preload * 1e3,
        tr("coil spring, N/mm"): described.sleeve.stiffness / 1e3,
        tr("bellows, mm²"): described.head.area * 1e6,
        tr("head spring, N/mm"): described.head.stiffness / 1e3,
        tr("nut, mm"): described.head.preload * 1e3,
        tr("model: lowest flow, L/min"): proof.low.flow / LPM,
        tr("model: highest flow, L/min"): proof.high.flow / LPM,
        tr("model: its frequency, Hz"): proof.high.frequency or 0,
        tr("model: p1 at mid-range, MPa"): proof.middle.pressure_max / 1e6,
        tr("model: lowest pressure there, MPa"): proof.middle.pressure_min / 1e6,
        tr("model: stroke there, mm"): proof.middle.stroke * 1e3,
        tr("model: flows without regular pulses"): len(proof.irregular),
        tr("model: frequencies not held"): len(proof.missed),
    }


def _against_the_hand_method(
    sheet: Sheet, inputs: DriveInput, guessed: Parts, refined: dict[str, float]
) -> Proof:
    """Prove the first guess too, and put its figures beside the refined design's. Gives the guess's proof."""
    by_hand = Scratch(inputs)
    hand_drive = examine(by_hand, inputs, guessed).drive
    proof = prove(hand_drive, at_the_ends(hand_drive, inputs.requirement))
    proof.check(by_hand)
    hand = _column(guessed, hand_drive, proof)
    rows = [[name, number(hand[name]), number(refined[name])] for name in hand]
    rows.append(
        [tr("failed checks, without tolerances"), str(len(by_hand.failures)), str(len(sheet.failures))]
    )
    sheet.table(
        tr("The hand method's design and the refined one."),
        ["", trc("design", "by hand"), trc("design", "refined")],
        rows,
    )
    return proof


def _points(trials: list[Trial], name: str, unit: float) -> tuple[list[float], list[float]]:
    """Their flows in L/min, and their attribute `name` in that unit."""
    return [trial.flow / LPM for trial in trials], [(getattr(trial, name) or 0) / unit for trial in trials]


def _plot(hand: Proof, refined: Proof, outcomes: list[Outcome]) -> "Figure":
    from ..._report.plots.drawing import ALARM, MEASURED, MODEL, THIRD, new_plot

    plot = new_plot(2.7)
    panels = plot.subplots(1, 3)
    wanted = refined.wanted
    for axes, name, unit, label, goals in (
        (panels[0], "frequency", 1, tr("Frequency, Hz"), (wanted.min_frequency, wanted.max_frequency)),
        (panels[1], "stroke", 1e-3, tr("Stroke, mm"), (wanted.stroke,)),
        (panels[2], "pressure_max", 1e6, tr("Peak pressure, MPa"), (wanted.opening_pressure,)),
    ):
        for trouble, marker, color, points in ((False, ".", "#bbbbbb", 2), (True, "x", ALARM, 4)):
            drawn = [each.trial for each in outcomes if bool(each.trouble) == trouble]
            axes.plot(*_points(drawn, name, unit), marker, color=color, ms=points)
        for proof, color, legend in (
            (hand, MODEL, trc("design", "by hand")),
            (refined, MEASURED, trc("design", "refined")),
        ):
            flows, values = _points(proof.trials, name, unit)
            line = np.where([trial.regular for trial in proof.trials], values, np.nan)
            axes.plot(flows, line, color=color, label=localized(legend) if axes is panels[0] else "")
            axes.plot(*_points(proof.irregular, name, unit), "x", color=color, ms=3)
        for goal in goals:
            axes.axhline(
                goal / unit,
                color=THIRD,
                ls=":",
                lw=1,
                label=localized(trc("design", "required")) if axes is panels[1] else "",
            )
        axes.set(xlabel=localized(tr("Flow, L/min")), ylabel=localized(label))
        axes.set(xlim=(0, None), ylim=(0, 1.1 * axes.get_ylim()[1]))
    plot.legend(loc="outside upper center", ncols=3)
    return plot
