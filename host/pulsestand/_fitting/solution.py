"""A fit with its doubts. Each doubt is a warning, and widens the errors or withholds them."""

import itertools
import math
from dataclasses import dataclass, replace

import numpy as np

from pulsesim.arrays import Floats
from pulsesim.drive import Drive
from pulsesim.parameters import flatten, specs
from pulsesim.wording import joined

from .._analysis.point.point import Point
from .._basics.notices import Notice, notice
from .._inputs.descriptions import display
from .figures import Data
from .keys import Keys, check_free
from .patterns import patterns
from .problem import Objective, Problem
from .search import GOOD_FIT, End, best_of, descend, search
from .spread import RISE, Spread, spread
from .supply import allowance
from .suspects import GAIN, Trial, trials

_CONFOUNDED = 0.995
_UNDETERMINED = 0.3  # a standard error, as a place
# The volume is what a fit is mostly run for, and designs go on from it. Its 95 % interval should be within 5 %.
_ROUGH_VOLUME = 0.025
_NEAR_ZERO = 0.1  # of a figure's scale; a trough at zero would make any difference from it look huge
_AT_LIMIT, _UNMOVED = 0.015, 0.011  # places
_DISAGREE = 3.0  # standard errors
_NEARLY = 1.2  # times the least misfit
_HOPELESS = 3.0  # a misfit at which no error is given
_HELD_BACK_MISS = 2.5  # a misfit


@dataclass(frozen=True)
class Solution:
    """The fitted drive, its standard errors in SI, and what the checks found."""

    drive: Drive
    standard_errors: dict[str, float]  # infinite where withheld
    misfit: float  # rms, in standard deviations of the data
    held_back_before: float | None  # rms relative difference
    held_back_after: float | None
    warnings: list[Notice]
    explanations: list[str]
    modelled: Floats  # like `Data.measured`, at the used points and then at those held back
    deviations: Floats  # of the data, likewise; NaN at a point that was left out


def solve(start: Drive, free: list[str], used: Data, held_back: list[Point]) -> Solution:
    """Fits the keys `free` to `used`, checks the result, and validates it on `held_back`."""
    check_free(start, free, used.measured().size)
    problem = Problem(Objective(used), Keys(start, free))
    ends = search(problem)
    found = spread(problem, best_of(ends))
    if found.lowest.cost < best_of(ends).cost - 1:  # the probes left a false minimum
        ends += [found.lowest, descend(problem, found.lowest.place)]
        found = spread(problem, best_of(ends))
    checks = _Checks(problem, best_of(ends), found)
    drive, before, after, judged = checks.drive, None, None, 0.0
    modelled, deviations = problem.objective.modelled([drive])[0], problem.objective.deviations
    if held_back:
        judge = Objective(replace(used, points=held_back))
        judge.allow(allowance(judge, drive))
        both = judge.modelled([start, drive])
        # A point at which the model does not pulse counts as 100 % off.
        sizes = np.maximum(abs(judge.measured), _NEAR_ZERO * judge.data.error_scales())
        shares = np.nan_to_num((both - judge.measured) / sizes, nan=1.0)
        counted = np.isfinite(judge.measured + judge.deviations)
        before, after = np.sqrt(np.mean(shares[:, counted] ** 2, axis=1)).tolist()
        judged = float(np.sqrt(np.sum(judge.residuals([drive]) ** 2) / judge.count))
        modelled, deviations = np.vstack([modelled, both[1]]), np.vstack([deviations, judge.deviations])
    if np.isnan(modelled[: len(used.points), 0]).all():
        checks.without_pulses()
    else:
        checks.check_model(judged)
        checks.check_starts(ends)
        checks.check_keys()
        checks.check_volume()
    errors = dict(zip(free, checks.errors.tolist(), strict=True))
    return Solution(
        drive,
        errors,
        checks.misfit,
        before,
        after,
        checks.warnings,
        checks.explanations,
        modelled,
        deviations,
    )


class _Checks:
    def __init__(self, problem: Problem, best: End, found: Spread) -> None:
        self._problem, self._keys, self._best, self._found = problem, problem.keys, best, found
        self._values = problem.keys.values(best.place)
        self.drive, self.misfit = problem.keys.drive(best.place), problem.misfit(best.place)
        self.errors = found.errors.copy()
        self.warnings: list[Notice] = []
        self.explanations: list[str] = []
        self._has_cause = False  # that has widened the errors

    def without_pulses(self) -> None:
        self.errors[:] = math.inf
        self.warnings.append(notice("fit.no_pulses"))

    def check_model(self, held_back_misfit: float) -> None:
        problem, best = self._problem, self._best
        seen = patterns(problem, best.place, self._found.jacobian)
        if self.misfit > GOOD_FIT:
            self.warnings.append(notice("fit.misses", misfit=self.misfit))
        elif held_back_misfit > _HELD_BACK_MISS:
            self.warnings.append(notice("fit.misses_held_back", misfit=held_back_misfit))
            self.errors *= held_back_misfit
        if seen:
            words = list(dict.fromkeys(pattern.words for pattern in seen))[:3]
            self.warnings.append(notice("fit.pattern", places=words))
            self.errors *= seen[0].score / 2
        misses = self.misfit > GOOD_FIT or held_back_misfit > _HELD_BACK_MISS or bool(seen)
        tried = trials(problem, best, misses)
        better = [trial for trial in tried if not trial.as_good]
        for trial in tried:
            if trial.as_good:
                self._allow_for(trial, "fit.as_good")
        if problem.size == len(best.place):
            self.warnings.append(notice("fit.few_figures"))
            return
        if not misses and not better:
            return
        for trial in better:
            if trial.suffices and trial.cost < better[0].cost + GAIN:
                self.explanations.append(trial.name)
                self._allow_for(trial, "fit.explains")
        if not self.explanations:
            self.warnings += [self._cause(trial, "fit.explains_part") for trial in better[:1]]
            self.warnings.append(notice("fit.unexplained"))
        if self.misfit > _HOPELESS or not self.explanations:
            self.errors[:] = math.inf
            self.warnings.append(notice("fit.withheld"))
        else:
            self.warnings.append(notice("fit.widened"))

    def check_starts(self, ends: list[End]) -> None:
        """An end that misses the data is a false minimum, and says nothing against the best."""
        margin = RISE * max(self.misfit, 1) ** 2
        rivals = [end for end in ends if end.cost < self._best.cost + margin]
        passable = [
            end for end in ends if self._problem.misfit(end.place) < max(GOOD_FIT, _NEARLY * self.misfit)
        ]
        ended = np.array([self._keys.values(end.place) for end in rivals + passable])
        for key, values, error in zip(self._keys.names, ended.T, self._found.errors, strict=True):
            if np.ptp(values) > _DISAGREE * error:
                low, high = self._shown(key, values.min()), self._shown(key, values.max())
                self.warnings.append(notice("fit.starts_disagree", key=key, low=low, high=high))
        for end in rivals:
            self._cover(self._keys.values(end.place))

    def check_keys(self) -> None:
        names, place, covariance = self._keys.names, self._best.place, self._found.covariance
        deviations = np.sqrt(np.diag(covariance))
        confounded: set[int] = set()
        for i, j in itertools.combinations(range(len(names)), 2):
            if abs(covariance[i, j]) > _CONFOUNDED * deviations[i] * deviations[j]:
                confounded |= {i, j}
                self.warnings.append(notice("fit.confounded", first=names[i], second=names[j]))
        vague = self._found.errors > _UNDETERMINED * self._keys.slopes(place)
        for index, key in enumerate(names):
            limit = next((b for b in self._keys.bounds if abs(place[index] - b[index]) < _AT_LIMIT), None)
            unmoved = abs(place[index]) < _UNMOVED
            if unmoved and (vague[index] or self.misfit > _HOPELESS) and index not in confounded:
                self.errors[index] = math.inf
                self.warnings.append(notice("fit.unmoved", key=key))
            elif limit is not None:
                self._at_limit(index, float(self._keys.values(limit)[index]))
            elif vague[index] and index not in confounded:
                self.warnings.append(notice("fit.vague", key=key))

    def check_volume(self) -> None:
        """Says if the data leave chamber.volume open, and why."""
        key, drive = "chamber.volume", self.drive
        if key not in self._keys.names:
            return
        index = self._keys.names.index(key)
        share, by_data = (
            errors[index] / drive.chamber.volume for errors in (self.errors, self._found.errors)
        )
        if self._has_cause or max(share, by_data) <= _ROUGH_VOLUME:
            return
        if by_data <= _UNDETERMINED and math.isfinite(share):  # or another warning has said more
            self.warnings.append(notice("fit.rough", key=key, share=2 * float(share)))
        if by_data <= _ROUGH_VOLUME:
            return
        if drive.has("inlet") and (stored := drive.inlet.accumulator / drive.compliance) > 0.5:
            self.warnings.append(notice("fit.accumulator", share=stored))

    def _at_limit(self, index: int, limit: float) -> None:
        key = self._keys.names[index]
        code = "fit.at_limit" if limit else "fit.at_zero"
        self.warnings.append(notice(code, key=key, limit=self._shown(key, limit)))
        if limit:  # at zero, the error still says how much there can be
            self.errors[index] = math.inf

    def _allow_for(self, trial: Trial, code: str) -> None:
        self.warnings.append(self._cause(trial, code))
        values, self._has_cause = flatten(trial.drive), True
        self._cover(np.array([values[key] for key in self._keys.names], float), trial.errors)

    def _cover(self, values: Floats, errors: Floats | float = 0.0) -> None:
        """Widen each interval until it holds that around `values`."""
        self.errors = np.maximum(self.errors, abs(values - self._values) / 1.9 + errors)

    def _cause(self, trial: Trial, code: str) -> Notice:
        values = {key: self._shown(key, float(flatten(trial.drive)[key])) for key in trial.keys}
        again = " ".join(f'--set "{key}={value}"' for key, value in values.items())
        amounts: list[object] = [joined([key, value], " = ") for key, value in values.items()]
        remedy = notice("fit.refit", options=f"--free {','.join(self._keys.names + trial.keys)} {again}")
        if trial.flows:
            amounts = [notice("fit.other_flows", low=min(trial.flows), high=max(trial.flows))]
            remedy = notice("fit.check_flow")
        cause = notice(f"fit.{trial.name}")
        return notice(code, cause=cause, amounts=amounts, before=self.misfit, after=trial.misfit) + remedy

    def _shown(self, key: str, value: float) -> str:
        return display(value, specs(self.drive)[key], 3)
