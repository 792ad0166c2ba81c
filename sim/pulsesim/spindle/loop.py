"""Runs the plant under a load: on fixed throttles, on a pump for each pocket, or with the controller in the loop."""

import contextlib
import json
import math
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pulsefw.protocol import FULL_DUTY
from spindlefw import controller
from spindlefw.pair import FULL_COUNT

from ..arrays import Floats
from ..config import board_settings
from ..virtual.firmware_process import FirmwareEnded, micropython_command
from . import plant
from .machine import Machine

Load = Callable[[Floats], Floats]  # from times to a row of x, y and z at the nose for each

_LONGEST_STEP = 2e-5


class Control(NamedTuple):
    """The controller's settings. `gains` has the P, I, D and acceleration gain of each axis."""

    gains: list[list[int]]
    milling: bool = False
    take_up: tuple[int, int] = (0, 0)  # the cylinders' duties at the rated torque
    take_up_force: float = 0.0  # along the spindle, with the wheel's cylinder at that duty
    torque: float = 1.0  # as the controller reads it, over the rated one


class DeadSensor(NamedTuple):
    """A fault to inject: one gap sensor fails at this time, in s."""

    number: int  # twice its axis, plus 1 for the second pocket's
    time: float
    frozen: bool = False  # or else its cable is broken


class Motion(NamedTuple):
    """A row for each sample of the controller. It ends early if a gap closes."""

    time: Floats
    axes: Floats
    nose: Floats
    outputs: NDArray[np.uint16]  # the controller's
    touched: bool


@contextlib.contextmanager
def _controller(machine: Machine, control: Control) -> Iterator[Callable[[bytes], bytes]]:
    both_gaps = round(sum(machine.sensor_gaps) / machine.step_length)
    settings = json.dumps([control.gains, both_gaps, control.take_up, control.milling])
    script = Path(__file__).with_name("launch.py")
    interpreter = micropython_command() or [sys.executable]
    command = [*interpreter, str(script), str(board_settings.PACKAGE.parent), settings]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    ) as process:

        def exchange(counts: bytes) -> bytes:
            assert process.stdin
            assert process.stdout
            with contextlib.suppress(OSError):
                process.stdin.write(counts)
                process.stdin.flush()
            answer = process.stdout.read(2 * controller.OUTPUTS)
            if len(answer) < 2 * controller.OUTPUTS or answer[-1]:  # the last byte is the top of five bits
                process.kill()
                raise FirmwareEnded((answer + process.stdout.read()).decode(errors="replace"))
            return answer

        yield exchange


def run(
    machine: Machine,
    supply: int | Control,
    load: Load,
    seconds: float,
    seed: int = 0,
    dead: DeadSensor | None = None,
) -> Motion:
    """From the centre and from rest. The controller's duties act one sample after its readings."""
    samples, pieces = round(seconds * machine.rate), math.ceil(1 / (machine.rate * _LONGEST_STEP))
    step, k, masses, nose = 1 / (machine.rate * pieces), machine.pockets, machine.masses, machine.nose
    step_ends = np.linspace(step, samples * pieces * step, samples * pieces)
    loads = (load(step_ends) @ nose).reshape(samples, pieces, 5)
    constants = np.array([machine.gap, machine.valve_lag, machine.pump_reserve])
    state = np.outer(k.pressure, (0, 0, 1, 1, 0, 0)) + np.outer(k.pressure / k.ratio, (0, 0, 0, 0, 1, 1))
    wanted, per_duty = state[:, 4:].copy(), state[:, 4:] / FULL_DUTY
    axes, outputs = np.zeros((samples, 5)), np.zeros((samples, controller.OUTPUTS), np.uint16)
    control, kind = (supply, plant.THROTTLES) if isinstance(supply, Control) else (None, supply)
    middle, sides = sum(machine.sensor_gaps) / 2, np.array([-1.0, 1.0])
    # The noise is the converter's, so a gap past the sensors' range still shows it.
    spread = machine.sensor_noise / middle * machine.counts(np.array(middle))
    noise = np.random.default_rng(seed).normal(0.5, spread, (samples, 10)) if control else None
    readings = np.zeros(controller.INPUTS, "<u2")
    if control:
        readings[controller.TORQUE] = round(min(control.torque * controller.RATED_TORQUE, FULL_COUNT))
    done, stuck = 0, 0.0
    with _controller(machine, control) if control else contextlib.nullcontext() as exchange:
        while done < samples:
            if control and exchange and noise is not None:
                gaps = (middle + state[:, :1] * sides).clip(*machine.sensor_gaps)
                counts = (machine.counts(gaps).ravel() + noise[done]).clip(0, FULL_COUNT)
                if dead and done > dead.time * machine.rate:
                    counts[dead.number] = stuck
                elif dead and dead.frozen:
                    stuck = counts[dead.number]
                readings[: controller.TORQUE] = counts
                outputs[done] = np.frombuffer(exchange(readings.tobytes()), "<u2")
                if wheel_duty := int(outputs[done, controller.WHEEL]):
                    loads[done, :, 4] += control.take_up_force * wheel_duty / control.take_up[0]
            if not plant.advance(k, masses, constants, kind, state, wanted, loads[done], step):
                break
            if control:
                wanted = outputs[done, :10].reshape(5, 2) * per_duty
            axes[done] = state[:, 0]
            done += 1
    time = (np.arange(done) + 1) / machine.rate
    return Motion(time, axes[:done], axes[:done] @ nose.T, outputs[:done], touched=done < samples)
