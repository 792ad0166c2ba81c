"""Fits on a stand whose supply is no constant flow. `make bench ARGS=volumes` tries every scheme."""

import re

import pytest

import pulsestand
from pulsesim.config.stand import Setup
from pulsesim.drive import reference
from pulsesim.units import LPM
from pulsestand._analysis.model.prediction import predict
from pulsestand._fitting.flows import at_best_flows
from pulsestand._fitting.observations import from_run
from pulsestand._fitting.solution import solve

VOLUME = "chamber.volume"


def measured(scheme, flows, truth):
    with pulsestand.connect("sim", seed=3, overrides={"generator.scheme": scheme, **truth}) as stand:
        points = []
        for flow in flows:
            stand.hold_flow(flow)
            points.append(stand.measure(repeats=3))
    return points


def fitted(scheme, flows, truth):
    points, _ = at_best_flows(measured(scheme, flows, truth), reference(scheme), [VOLUME])
    return solve(reference(scheme), [VOLUME], *from_run(points, Setup(), 1e4))


def test_the_prediction_has_the_oil_that_rv_cannot_bleed_from_an_empty_chamber():
    (point,) = measured("pilot-inlet", [2], {"pump.ripple": "0 %"})
    model = predict(reference("pilot-inlet"), Setup(), point.flow.mean, 1e4)
    assert model.frequency == pytest.approx(point.frequency.mean, rel=0.003)


def test_a_point_where_the_cycle_jumps_neither_moves_the_volume_nor_names_a_cause():
    found = fitted("pilot-inlet", [3, 6, 12], {VOLUME: "65 cm^3"})
    assert found.drive.chamber.volume == pytest.approx(65e-6, rel=0.03)
    assert abs(found.drive.chamber.volume - 65e-6) < 2 * found.standard_errors[VOLUME]
    assert {warning.code for warning in found.warnings} <= {"fit.rough"}
    assert found.held_back_after < 0.04  # though its trough is near zero


def test_a_leak_that_the_waveforms_flow_lacks_is_named_at_its_size():
    found = fitted("poppet", [2, 4, 6, 8, 10], {VOLUME: "156 cm^3", "chamber.leak": "0.75 L/min"})
    assert found.explanations == ["leak"]
    leak = re.search(r"chamber.leak = (\S+) L/min", " ".join(map(str, found.warnings)))
    assert float(leak[1]) * LPM == pytest.approx(0.75 * LPM, rel=0.1)
    assert abs(found.drive.chamber.volume - 156e-6) < 2 * found.standard_errors[VOLUME]


def test_a_volume_beside_an_accumulator_is_left_open():
    found = fitted("inlet", [3, 6, 9], {VOLUME: "70 cm^3"})
    assert [warning.code for warning in found.warnings] == ["fit.rough", "fit.accumulator"]
    assert abs(found.drive.chamber.volume - 70e-6) < 2 * found.standard_errors[VOLUME]
