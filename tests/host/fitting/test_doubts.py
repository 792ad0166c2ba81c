"""What a fit says when it is not told everything. The data are the model's own, so a miss has one cause."""

import math
import re

import numpy as np
import pytest

from pulsesim.config.stand import Setup
from pulsesim.drive import Drive, reference
from pulsesim.parameters import flatten, with_values
from pulsesim.units import LPM
from pulsestand import Estimate, Point
from pulsestand._analysis.model.prediction import predict
from pulsestand._analysis.point.point import Curves, with_curves
from pulsestand._analysis.signals.instruments import Instruments
from pulsestand._fitting import solution
from pulsestand._fitting.observations import from_points
from pulsestand._fitting.search import End

VOLUME = "chamber.volume"


def fitted(free, truth, told=None, usual=Drive(), flows=(2, 5, 8), flow_scale=1.0, flow_error=0.18):  # noqa: B008
    instruments, points = Instruments(Setup()), []
    for flow in flows:
        model = predict(with_values(usual, truth), Setup(), flow * LPM, 1e4)
        figures = [
            Estimate(value, 0, 9, 0, error(value))
            for value, error in (
                (model.frequency, instruments.frequency_error),
                (model.pressure_max, instruments.pressure_error),
                (model.pressure_min, instruments.pressure_error),
                (model.stroke, instruments.stroke_error),
            )
        ]
        believed = Estimate(flow * LPM * flow_scale, 0, 9, 0, flow_error * LPM)
        point = Point(None, None, True, "", 0.5, believed, *figures)
        points.append((flow, with_curves(point, Curves(shape=model.shape))))
    return solution.solve(with_values(usual, told or {}), free, *from_points(points, Setup(), 1e4))


def covers(found, key, truth):
    return abs(flatten(found.drive)[key] - truth) < 1.96 * found.standard_errors[key] < math.inf


def says(found, words):
    return any(words in str(warning) for warning in found.warnings)


@pytest.mark.parametrize(
    ("cause", "truth"),
    [
        ("leak", {"chamber.leak": 0.75 * LPM}),
        ("air", {"oil.air": 0.01}),
        ("hose", {"line.length": 0.8, VOLUME: 60e-6}),
    ],
)
def test_the_cause_of_a_miss_is_named_and_the_error_reaches_the_truth(cause, truth):
    found = fitted([VOLUME], truth)
    assert found.explanations == [cause]
    assert says(found, f"would explain the miss: with {next(iter(truth))} = ")
    assert covers(found, VOLUME, truth.get(VOLUME, 120e-6))


@pytest.mark.parametrize(("scale", "error"), [(2.0, 0.18), (0.6, 0.18), (2.0, 7.5)])
def test_a_wrong_flow_is_named_and_air_is_not_blamed(scale, error):
    found = fitted([VOLUME], {}, flow_scale=scale, flow_error=error)
    assert found.explanations == ["flow"]
    shares = re.search(
        r"A wrong flow would explain the miss: with flows of (\S+) to (\S+) times",
        " ".join(map(str, found.warnings)),
    )
    assert list(map(float, shares.groups())) == pytest.approx([1 / scale] * 2, rel=0.05)
    assert covers(found, VOLUME, 120e-6) or found.standard_errors[VOLUME] == math.inf


def test_hot_oil_is_not_blamed_on_a_hose():
    assert fitted(["head.preload"], {"oil.temperature": 80}).explanations == ["volume"]


def test_another_scheme_leaves_a_pattern_and_no_error():
    found = fitted([VOLUME], {"generator.scheme": "regulator"})
    assert says(found, "pattern that noise does not explain")
    assert (found.explanations, found.standard_errors) == ([], {VOLUME: math.inf})


def test_a_search_that_ends_on_its_limit_says_so():
    found = fitted(["poppet.discharge_coefficient"], {"oil.density": 300})
    assert says(found, "ended on a limit of poppet.discharge_coefficient, 1,")
    assert found.standard_errors["poppet.discharge_coefficient"] == math.inf


def test_a_key_that_is_zero_by_default_is_found_in_the_cavity_model():
    found = fitted(
        ["chamber.leak"], {"chamber.leak": 0.75 * LPM}, usual=reference("poppet", "cavity"), flows=(3, 8)
    )
    assert found.drive.chamber.leak == pytest.approx(0.75 * LPM, rel=0.02)
    assert found.warnings == []


def test_a_leak_that_is_not_there_ends_at_zero_with_an_error():
    found = fitted(["chamber.leak"], {})
    assert says(found, "the data show none of it")
    assert covers(found, "chamber.leak", 0)


def test_the_flows_error_is_in_the_standard_error():
    exact, rough = (fitted([VOLUME], {}, flow_scale=1.04, flow_error=error) for error in (0.0, 0.5))
    assert [warning.code for warning in rough.warnings] == ["fit.rough"]
    assert covers(rough, VOLUME, 120e-6)
    assert exact.warnings or not covers(exact, VOLUME, 120e-6)


def test_starts_that_end_apart_with_one_cost_widen_the_error(monkeypatch):
    def two_minima(problem):
        cost = float(problem.costs([np.zeros(1)])[0])
        return [End(cost, np.zeros(1)), End(cost + 1, np.log([1.5])), End(cost + 50, np.log([3.0]))]

    monkeypatch.setattr(solution, "search", two_minima)
    found = fitted([VOLUME], {})
    assert says(found, "The starts disagree: chamber.volume ended from 120 cm^3 to 180 cm^3")
    assert covers(found, VOLUME, 180e-6)


def test_a_start_that_ends_far_off_and_also_fits_is_told_of(monkeypatch):
    ends = [End(0.0, np.zeros(1)), End(20.0, np.log([1.12]))]
    monkeypatch.setattr(solution, "search", lambda problem: ends)
    assert says(fitted([VOLUME], {}), "The starts disagree: chamber.volume ended from 120 cm^3 to 134 cm^3")
