"""Walks from the hand method's design towards fewer failures, until one passes its checks and its proof."""

import copy
import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from pulsesim.drive import Drive
from pulsesim.parameters import with_values
from pulsesim.wording import Text, tr, trc, trn

from ..._basics import parallel
from ..._basics.errors import InputError
from ..._inputs.descriptions import restore
from ..sheet import Scratch
from ..trials import at_frequency
from .checks import examine
from .inputs import HOUR, DriveInput
from .proof import Proof, adjusted, at_the_corners, at_the_ends, drive_of, motions, prove
from .sizing import Choices, Parts, size
from .strength import Motion, check_strength
from .tolerances import Draw, Outcome, Study, corners, draws, failed

Report = Callable[[str, float], None]

NAMES = (
    *(trc("size", "first seat"), trc("size", "second seat"), trc("size", "lift"), trc("size", "head's area")),
    *(trc("size", "screw's preload"), trc("size", "head's spring"), trc("size", "stem's shoulder")),
    *(trc("size", "slots"), trc("size", "bleed"), trc("size", "sleeve's throw"), trc("size", "coil's force")),
    *(trc("size", "coil's stiffness"), trc("size", "head's reserve of strength")),
)
_LEAST = Choices(0.7, 0.6, 0.4, 0.5, 0.4, 0.5, 0.3, 0.3, 0.25, 0.25, 0.2, 1.0, 0.85)
_MOST = Choices(2.3, 1.6, 2.5, 3.0, 1.6, 2.0, 2.3, 2.5, 4.0, 1.2, 1.0, 3.0, 1.5)
_STARTS = (
    Choices(1.28, 0.82, 1.2, 1.1, 1.1, 1.5, 1.45, 1.3, 0.85, 0.41, 0.5, 1.2),
    Choices(1.37, 0.82, 1.16, 1.38, 1.04, 1.43, 1.97, 1.28, 0.85, 0.41, 0.45, 1.23),
    Choices(1.45, 0.83, 1.2, 1.3, 1.1, 1.35, 1.55, 1.3, 0.85, 0.41, 0.35, 1.0),
    Choices(1.17, 0.82, 1.24, 0.94, 1.11, 1.36, 1.4, 1.25, 0.89, 0.4, 0.49, 1.19, 1.04),
)
# The way in which the factors mostly go to mend a trouble, as seen in random designs.
# A check goes by its name in the JSON, which is the same in every language.
_REMEDIES: dict[str, dict[str, float]] = {
    "stays-open": {"slots": 1, "second_seat": -1, "head_spring": 0.3},
    "chatters": {"stem": 1, "first_seat": -0.5, "slots": -0.5},
    "opens-twice": {"slots": -0.5, "second_seat": 0.5, "coil_preload": -1, "head": 0.5},
    "irregular": {"second_seat": 0.5, "screw": -0.5, "slots": -0.5},
    "peak": {"first_seat": 1, "stem": 1, "second_seat": -0.5},
    "falls short of the range": {"head_spring": 0.5, "slots": 0.5, "second_seat": -0.5},
    "stroke": {"stem": 1, "slots": -0.5, "first_seat": -0.5, "second_seat": 0.5, "head": 0.5},
    "oil speed in the first seat": {"first_seat": 1},
    "oil speed in the second seat": {"lift": 1},
    "the bellows' area": {"head": 1},
    "the pump's flow": {"head": -1},
    "the mass": {"head": -1, "screw": -1, "reserve": -0.5},
    "fatigue of the head spring": {"reserve": 1},
    "fatigue of the bellows": {"reserve": 1, "head": 0.5},
    "surge of the poppet spring": {"screw": -1, "lift": -0.5},
    "surge of the coil spring": {"coil": 1},
    "surge of the head spring": {"reserve": -1, "head_spring": 1},
    "the first seat's contact stress": {"first_seat": 1.5, "lift": -0.5},
    "the second seat's contact stress": {"second_seat": 1, "lift": -0.5},
    "corner": {"head": 1, "stem": 1, "head_spring": -0.5},
    "the poppet spring's stress": {"screw": 1},
    "the length": {"screw": -1},
    "the least oil that the parts hold": {"head": -1},
    "the coil spring's stiffness": {"coil": 1},
}
_STEP = 0.1  # of each factor's span, in logarithms
_SETTING_UP = 15  # the trials that a design counts for, before its proof and its draws
_SHORTER_LIVES = (1000, 100, 30, 10, 3, 1, 0.3, 0.1, 0.03, 0.01)  # h
_FOR_LIFE = (
    "fatigue",
    "surge",
    "the mass",
    "the length",
    "the width",
    "the height",
)  # a shorter one helps these
_PREFETCHED = 3  # designs, which idle cores set up in advance
_FIRST_DRAWS = 48  # most designs fail within these
_SEEN = 3  # the search tries one draw for this many of the proof
_CORNERS = 0.5  # of the search's draws
_COARSE = 1.5  # steps, for the search's draws
_ENOUGH_FAILURES = 4  # to compare two designs by
_PUMP_MAY_SHRINK = 0.9  # the model may find that this share of the hand method's pump will do
# A design's shortfall starts from the stage at which it failed.
_REFUSED, _NO_PULSES, _UNPROVED = 100, 10, 1
_UNDRAWN = 0.05  # the share of the draws that would mostly fail, had they been run
_NEAR = 0.06  # from this shortfall down, the steps are halved


@dataclass(frozen=True)
class Candidate:
    """A design that was tried, with its results up to the stage at which it failed."""

    parts: Parts
    shortfall: float  # 0 if it passes
    troubles: list[str]
    proof: Proof | None = None
    seen: list[Outcome] = field(default_factory=list)  # the draws that steer the search
    unseen: list[Outcome] = field(default_factory=list)  # drawn for this design alone
    motions: list[Motion] = field(default_factory=list)

    @property
    def trials(self) -> int:
        """What it has cost. Unlike a time, that is the same on every computer."""
        proved = len(self.proof.trials) + _SETTING_UP * len(self.proof.corners) if self.proof else 0
        return _SETTING_UP + proved + len(self.seen + self.unseen)


Tried = list[tuple[Candidate, Choices]]  # the best first


@dataclass(frozen=True)
class Search:
    """The design that passed or came nearest, and what it took."""

    best: Candidate
    sized: list[Choices]
    modelled: int
    trials: int

    @property
    def summary(self) -> Text:
        if len(self.sized) == 1:
            return tr("The search kept its first design.")
        spans = [
            tr("{size} {least:.2g} to {most:.2g}", size=name, least=min(factors), most=max(factors))
            for name, factors in zip(NAMES, zip(*self.sized, strict=True), strict=True)
        ]
        return trn(
            "In {trials} trials, the search sized {count} poppet drive, and ran {modelled} of them in the cavity "
            "model. Their sizes, as multiples of the hand method's: {spans}.",
            "In {trials} trials, the search sized {count} poppet drives, and ran {modelled} of them in the cavity "
            "model. Their sizes, as multiples of the hand method's: {spans}.",
            count=len(self.sized),
            trials=self.trials,
            modelled=self.modelled,
            spans=spans,
        )


def _excess(inputs: DriveInput, parts: Parts, moving: Sequence[Motion] = ()) -> tuple[float, list[str]]:
    """The sum of the failed checks' margins, and their names."""
    sheet, beyond = Scratch(inputs), 0
    try:
        device = examine(sheet, inputs, parts)
        restore(Drive(), device.drive.values())
        if moving:
            check_strength(sheet, inputs, device, moving)
    except (InputError, ValueError):  # beyond what a drive file may hold
        beyond = _REFUSED
    failures = sheet.failures
    return beyond - sum(check.margin or -1 for check in failures), [check.name for check in failures]


def _set_up(inputs: DriveInput, parts: Parts, thorough: bool = False) -> Candidate | tuple[Parts, Proof]:
    """With its screw and nut set, and run at the range's ends. A candidate is one that failed before that."""
    wanted = inputs.requirement
    # Most designs that fail do so at the top of the range, so that comes first.
    top = at_frequency(drive_of(inputs, parts), wanted.max_frequency, 0.02)
    if not (thorough or (top.regular and top.holds(wanted.max_frequency, 0.1))):
        return Candidate(parts, _NO_PULSES, [top.regime])
    parts = adjusted(inputs, parts, top)
    return parts, at_the_ends(drive_of(inputs, parts), wanted)


def _sized(inputs: DriveInput, choices: Choices) -> Candidate | tuple[Parts, Proof]:
    """All that does not depend on the designs before it."""
    parts = size(Scratch(inputs), inputs, choices)
    excess, checks = _excess(inputs, replace(parts, pump=_PUMP_MAY_SHRINK * parts.pump))
    return Candidate(parts, _REFUSED + excess, checks) if excess else _set_up(inputs, parts)


def _modelled(
    inputs: DriveInput,
    set_up: Candidate | tuple[Parts, Proof],
    seed: int,
    to_beat: float | None,
    hard: list[Draw],
) -> Candidate:
    """It stops at the first stage that fails, unless there is nothing `to_beat`. The `hard` draws come first."""
    if isinstance(set_up, Candidate):
        return set_up
    guess, count = inputs.guess, int(inputs.tolerance.draws)
    thorough, (parts, proof) = to_beat is None, set_up
    drive = drive_of(inputs, parts)
    if not thorough and (proof.troubled or proof.shortfall > (to_beat or 0)):
        return Candidate(
            parts, _UNPROVED * proof.troubled + proof.shortfall + _UNDRAWN, proof.troubles, proof
        )

    proof = at_the_corners(drive, proof)
    study, moving = (
        Study.of(drive, inputs.tolerance, proof),
        motions(drive, proof, inputs.allowed.harmonic),
    )
    coarse = study._replace(step_scale=_COARSE)
    usual = corners(study.spans) + draws(study.spans, count // _SEEN, 0, _CORNERS)
    common = hard + [draw for draw in usual if draw not in hard]
    first = _FIRST_DRAWS + sum(draw not in usual[:_FIRST_DRAWS] for draw in hard)

    def judged(proof: Proof, seen: list[Outcome], unseen: list[Outcome]) -> Candidate:
        flows = [each.trial.flow for each in seen + unseen if not each.trouble]
        flows += [corner.trial.flow for corner in proof.corners]
        pump = max(proof.high.flow * guess.pump_margin, *flows, 0) / guess.pump_efficiency
        own = parts if proof.missed else replace(parts, pump=pump)
        failures, (excess, checks) = failed(seen + unseen), _excess(inputs, own, moving)
        shortfall = excess + proof.shortfall + len(failures) / max(len(seen + unseen), 1)
        troubles = [*checks, *proof.troubles, *(each.trouble for each in failures)]
        return Candidate(own, shortfall, troubles, proof, seen, unseen, moving)

    if (found := judged(proof, [], [])).shortfall > (to_beat or 0) and not thorough:
        return replace(found, shortfall=found.shortfall + _UNDRAWN)
    beaten = math.floor(min(to_beat or 1, 1) * first + 1e-6) + 1
    seen = coarse.run(common[:first], min(beaten, _ENOUGH_FAILURES))
    if (found := judged(proof, seen, [])).shortfall and not thorough:
        return found
    proof = prove(drive, proof)
    moving = motions(drive, proof, inputs.allowed.harmonic)
    if (found := judged(proof, seen, [])).shortfall:
        return found
    seen += coarse.run(common[first:], 1)
    if (found := judged(proof, seen, [])).shortfall:
        return found
    return judged(proof, seen, study.run(draws(study.spans, count, seed, _CORNERS / 2), 1))


def _varied(parent: Candidate, choices: Choices, random: np.random.Generator) -> Choices:
    """A few factors move at random. Mostly, those that mend one of its troubles move the right way too."""
    low, high = np.log(_LEAST), np.log(_MOST)
    moved = random.permutation(len(choices)) < random.integers(1, 4)
    step = moved * random.normal(0, _STEP, len(choices))
    if (troubles := parent.troubles) and random.random() < 0.7:
        remedy = _REMEDIES.get(troubles[random.integers(len(troubles))], {})
        step += [remedy.get(name, 0) * random.uniform(0, _STEP) for name in choices._fields]
    step *= 0.5 if parent.shortfall < _NEAR else 1
    return Choices(*np.exp(np.clip(np.log(choices) + step * (high - low), low, high)).round(2).tolist())


def _next(tried: Tried, random: np.random.Generator) -> Choices:
    # A count of failures is noisy, so the runners-up have offspring too.
    parent, choices = tried[min(random.geometric(0.6), len(tried)) - 1]
    mate = tried[min(random.geometric(0.4), len(tried)) - 1][1]
    share = 0.1 if parent.shortfall < _NEAR else 0.3
    between = Choices(*(np.power(choices, 1 - share) * np.power(mate, share)).tolist())
    return _STARTS[len(tried)] if len(tried) < len(_STARTS) else _varied(parent, between, random)


def _likely_next(tried: Tried, choices: Choices, random: np.random.Generator) -> list[Choices]:
    """Those that follow `choices` if none of them becomes a parent, as few do."""
    if not tried:
        return list(_STARTS[1 : 1 + _PREFETCHED])
    random, tried, likely = copy.deepcopy(random), list(tried), []
    for _ in range(_PREFETCHED):
        tried.append((tried[-1][0], choices))
        likely.append(choices := _next(tried, random))
    return likely


def search(inputs: DriveInput, report: Report) -> Search:
    """The first design that passes, or else the nearest."""
    random = np.random.default_rng(int(inputs.search.seed))
    tried: Tried = []
    hard: list[Draw] = []  # that broke a design, the latest first: they will soonest expose its like
    choices, modelled, spent = _STARTS[0], 0, 0
    sizing = functools.cache(lambda choices: parallel.Job(_sized, inputs, choices))
    while True:
        doing = tr("Design {number}: trying it over the tolerances", number=modelled + 1)
        report(doing, spent / inputs.search.trials)
        likely = [sizing(each) for each in _likely_next(tried, choices, random)]
        (set_up,) = parallel.results([sizing(choices)], prefetch=likely)
        modelled += not (isinstance(set_up, Candidate) and set_up.shortfall >= _REFUSED)
        candidate = _modelled(inputs, set_up, modelled, tried[0][0].shortfall if tried else math.inf, hard)
        broke = [each.draw for each in failed(candidate.seen + candidate.unseen)]
        hard = broke + [draw for draw in hard if draw not in broke]
        # Among equals the newest leads, so that the search walks on where all fail alike.
        tried = sorted([(candidate, choices), *tried], key=lambda each: each[0].shortfall)
        spent += candidate.trials
        if not candidate.shortfall or spent >= inputs.search.trials:
            break
        choices = _next(tried, random)
    best = tried[0][0]
    if best.shortfall and modelled and not (best.proof and best.proof.whole):
        report(tr("Examining the nearest design"), 1.0)
        unadjusted = size(Scratch(inputs), inputs, tried[0][1])
        best = _modelled(inputs, _set_up(inputs, unadjusted, thorough=True), modelled + 1, None, hard)
    return Search(best, [each for _, each in tried], modelled, spent)


def _bears(inputs: DriveInput, choices: Choices) -> bool:
    """Whether that design is free of the troubles that a shorter life would ease."""
    set_up = _sized(inputs, choices)
    if isinstance(set_up, Candidate):
        return set_up.shortfall < _REFUSED
    parts, proof = set_up
    _, troubles = _excess(inputs, parts, motions(drive_of(inputs, parts), proof, inputs.allowed.harmonic))
    return not any(trouble.startswith(_FOR_LIFE) for trouble in troubles)


def shorter_life(inputs: DriveInput, nearest: Candidate) -> DriveInput | None:
    """The same with the longest life that the first designs bear, if life is what the nearest lacks."""
    if any(trouble.startswith(_FOR_LIFE) for trouble in nearest.troubles):
        for life in (hours * HOUR for hours in _SHORTER_LIVES if hours * HOUR < inputs.requirement.life):
            shorter = with_values(inputs, {"requirement.life": life})
            if any(_bears(shorter, choices) for choices in _STARTS):
                return shorter
    return None
