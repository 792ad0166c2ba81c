"""The force that follows the chip, against the geometry, Kienzle's law and the balance of energy."""

import functools
import math

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid, trapezoid

from pulsesim.config.stand import Setup
from pulsesim.cycle.steady_state import steady_cycle
from pulsesim.drive import reference
from pulsesim.parameters import ParameterError, with_values
from pulsesim.plant.plant import Plant
from pulsesim.solvers import trace as d
from pulsesim.solvers.factory import at_rest
from pulsesim.units import LPM
from pulsestand._analysis.lathe import chip as geometry

RPM, FLOW = math.tau / 60, 6 * LPM
LIGHT = {"chip.spindle_speed": 70.0, "chip.k11": 200e6}
DRILL = {"chip.spindle_speed": 35.0, "chip.k11": 100e6, "chip.lips": 2.0, "chip.feed": 0.2e-3}

each_model = pytest.mark.parametrize("model", ["thesis", "cavity"])


def cutting(model, values=LIGHT, scheme="poppet"):
    return with_values(reference(scheme, model), {"chip.model": "kienzle"} | values)


@functools.cache
def light_cut(model):
    return steady_cycle(cutting(model), FLOW)


@each_model
def test_the_chip_is_that_of_the_geometry(model):
    cycle, chip = light_cut(model), cutting(model).chip
    wave = cycle.waveform
    one = np.interp(np.arange(2000) / 2000 / cycle.frequency, wave.time, wave.position)
    per_turn = cycle.frequency * math.tau / chip.spindle_speed
    expected = geometry.chip(geometry.unit_wave(one), np.ptp(one) / chip.feed, per_turn)
    assert cycle.regime == "regular"
    assert cycle.chip.breaks
    assert cycle.chip.mean_thickness == pytest.approx(chip.feed, rel=3e-3)
    assert cycle.chip.air_share == pytest.approx(expected.air_share, abs=0.005)
    assert cycle.chip.thickest == pytest.approx(expected.thickest * chip.feed, rel=0.01)
    assert cycle.chip.peak_force == pytest.approx(200 * 2 * (cycle.chip.thickest * 1e3) ** 0.7)


@each_model
def test_the_force_follows_all_earlier_turns_while_the_speed_changes(model):
    hydraulics, step, rows = at_rest(cutting(model, DRILL)), 1e-5, 1000
    speeds, positions, forces = np.linspace(90, 60, 50), [], []
    for speed in speeds:
        hydraulics.cut.turn_at(speed)
        positions.append(hydraulics.feed(FLOW, step, rows)[0][:, d.POSITION])
        forces.append(hydraulics.loads)
    x, force = np.concatenate(positions) * 1e3, np.concatenate(forces)
    passes = np.cumsum(np.repeat(speeds, rows)) * step * 2 / math.tau
    earlier = [k * 0.1 + x - np.interp(passes - k, passes, x, left=0) for k in range(1, 14)]
    expected = 2 * 100 * 2 * np.min(earlier, axis=0).clip(0) ** 0.7
    assert np.sqrt(np.mean((force - expected) ** 2)) < 0.01 * expected.max()
    assert np.mean(force == 0) == pytest.approx(np.mean(expected == 0), abs=0.002)
    assert 0 < np.mean(expected == 0) < 1


@each_model
@pytest.mark.parametrize("scheme", ["poppet", "inlet"])
def test_the_heads_energy_is_accounted_for(model, scheme):
    drive, step = cutting(model, {}, scheme), 1e-6
    hydraulics, head, bellows = at_rest(drive), drive.head, drive.bellows
    hydraulics.feed(FLOW, 0.25, 1)
    trace, _ = hydraulics.feed(FLOW, step, 40_000)
    p, x, speed = trace[:, [d.INLET_PRESSURE if drive.head_is_behind else d.PRESSURE, d.POSITION, d.SPEED]].T
    springs = head.stiffness * (head.preload + x) + bellows.stiffness * (bellows.preload + x)
    kinetic = head.mass * speed**2 / 2
    impacts = np.cumsum(np.append(0, -np.diff(kinetic) * (abs(np.diff(speed)) > 0.02)))
    resisting = springs + head.damping * speed + head.friction * np.sign(speed)
    left = cumulative_trapezoid((p * head.area - resisting) * speed, dx=step, initial=0)
    left -= impacts + kinetic - kinetic[0]
    on_the_chip = cumulative_trapezoid(hydraulics.loads * speed, dx=step, initial=0)
    moved = trapezoid(hydraulics.loads * abs(speed), dx=step)
    assert moved > 0.5  # J
    assert abs(left - on_the_chip).max() < 0.005 * moved


@each_model
def test_a_finer_tick_changes_little(model):
    usual, finer = light_cut(model), steady_cycle(cutting(model), FLOW, 0.5)
    assert (finer.frequency, finer.stroke) == pytest.approx((usual.frequency, usual.stroke), rel=3e-3)


def test_the_steady_cycle_is_that_of_a_long_cut():
    drive = cutting("thesis", {"chip.feed": 0.02e-3})  # the first stroke is remembered for dozens of turns
    cycle, hydraulics = steady_cycle(drive, FLOW, fast=True), at_rest(drive)
    last = hydraulics.feed(FLOW, 60.0, 1)[1][-200:]
    assert cycle.frequency == pytest.approx(1 / np.diff(last[:, d.OPENED_AT]).mean(), rel=2e-3)
    assert cycle.chip.mean_thickness == pytest.approx(0.02e-3, rel=0.01)


def test_a_stroke_under_the_feed_does_not_break_the_chip():
    values = {"head.preload": 4e-3, "chip.feed": 1e-3, "chip.k11": 100e6}
    cycle = steady_cycle(cutting("thesis", values), FLOW)
    assert 0 < cycle.stroke < 1e-3
    assert (cycle.chip.breaks, cycle.chip.air_share, cycle.chip.longest_cut) == (False, 0, None)


def test_without_pulses_the_cut_is_steady():
    chip = steady_cycle(cutting("thesis", DRILL), 0).chip
    assert not chip.breaks
    assert chip.peak_force == pytest.approx(2 * 100 * 2 * 0.1**0.7)


def test_a_cut_that_would_take_too_long_is_refused():
    with pytest.raises(ParameterError, match=r"Raise chip\.feed"):
        steady_cycle(cutting("thesis", {"chip.feed": 1e-6, "chip.spindle_speed": 20 * RPM}), FLOW)


@each_model
def test_a_load_from_outside_acts_as_a_tighter_nut(model):
    drive = reference("poppet", model)
    loaded, tighter = (
        at_rest(drive),
        at_rest(with_values(drive, {"head.preload": drive.head.preload + 0.5e-3})),
    )
    loaded.cut.apply(0.5e-3 * drive.head.stiffness)
    ours, theirs = (each.feed(FLOW, 1e-4, 600)[0][:, d.POSITION] for each in (loaded, tighter))
    assert ours.max() > 1e-3
    assert ours == pytest.approx(theirs, abs=1e-6)
    loaded.cut.apply(1e4)
    assert loaded.feed(FLOW, 1e-4, 600)[0][100:, d.POSITION].max() == 0


def test_the_virtual_lathe_turns_the_work():
    def stroke(chip_rpm, lathe_rpm):
        setup = with_values(Setup(), {"lathe.spindle_speed": lathe_rpm * RPM, "lathe.droop": 0.2})
        plant = Plant(cutting("thesis", {"chip.spindle_speed": chip_rpm * RPM}), setup)
        position = [plant.step(0.5, 100, 10_000).position for _ in range(100)][-1]
        return plant, position

    plant, position = stroke(2000, 600)
    assert 480 < plant.spindle.speed * 60 < 540
    assert plant.hydraulics.cut.pass_time == pytest.approx(1 / plant.spindle.speed, rel=2e-3)
    assert np.array_equal(position, stroke(100, 600)[1])
    assert stroke(2000, 0)[0].hydraulics.cut.pass_time == pytest.approx(0.03)
