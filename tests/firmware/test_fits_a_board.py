"""What a microcontroller needs of the firmware."""

import subprocess
import sys

import pytest

import small_ints
from following import lathe
from pulsefw import protocol, settings
from pulsesim.config import board_settings
from pulsesim.config.stand import Setup
from pulsesim.drive import Drive
from pulsesim.parameters import with_values
from pulsesim.plant.plant import Plant
from pulsestand._stand.link import wire


@pytest.mark.parametrize("task", ["nothing", "follow"])
def test_the_steady_loop_allocates_nothing(micropython, replay_files, task):
    result = micropython("steady_loop.py", *replay_files, task)
    assert (result["raised"], result["block"]) == ("Finished", 600)
    assert result["sent"] > 600 * 200
    assert result["highest_pwm"] > 20_000
    assert result["pwm"] == 0  # even the trip ran with the heap locked


def test_an_allocation_would_have_been_caught(micropython, replay_files):
    result = micropython("steady_loop.py", *replay_files, "allocate")
    assert (result["raised"], result["block"]) == ("MemoryError", 150)


def large_integers(rate, rpm, mode, values, seconds, edit=lambda source: source):
    """Across the index's wrap, with a setpoint that moves through `values`, and a trip at the end."""
    plant, blocks = (
        Plant(Drive(), with_values(Setup(), lathe(rpm, ramp=0.05, ramp_start=1))),
        round(seconds * 100),
    )
    with small_ints.loaded(edit) as firmware:
        app, step = small_ints.wired_to(plant, firmware)
        controller, duties = app.commands.controller, []

        def command(number, operation, *words):
            return wire.encode_command(number % 255, operation, wire.pack_words(*words))

        step(
            command(1, protocol.HELLO) + command(2, protocol.START, rate, protocol.INDEX_MASK - rate // 2, 0)
        )
        step(command(3, protocol.HOLD, mode, values[0]))
        firmware.watching = True
        for block in range(blocks):
            plant.estop = block > blocks - 3
            orders = command(0, protocol.ALIVE, controller.index)
            if block % 20 == 0:
                orders += command(block, protocol.HOLD, mode, values[block * len(values) // blocks])
            step(orders)
            duties.append(controller.valve.duty)
    assert (controller.fault, controller.index < rate * seconds) == (protocol.ESTOP, True)
    assert max(duties) > 20_000
    return firmware.large


@pytest.mark.parametrize(
    "work",
    [
        (100_000, 30, protocol.FREQUENCY, (500, 600, 100_000, 110_000, 400_000, 2000), 1.8),
        (1000, 4800, protocol.FREQUENCY, (100_000, 90_000, 10_000), 4),
        (50_000, 600, protocol.PER_TURN, (4500, 4500, 4500, 5000, 500_000), 2.5),
        (2000, 40, protocol.PER_TURN, (60_500, 60_500, 60_500, 60_500, 50), 12),
        (1000, 600, protocol.FLOW, (6000, 15_000), 1),
    ],
    ids=lambda work: f"{work[0]} Hz, mode {work[2]}",
)
def test_the_steady_loop_makes_no_integer_that_a_board_keeps_on_its_heap(work):
    assert large_integers(*work) == set()


def test_such_an_integer_would_have_been_caught():
    def plain_sum(source):
        return source.replace("index - _LAST_INDEX + count - 1", "index + count")

    (place,) = large_integers(1000, 600, protocol.FLOW, (6000,), 1, plain_sum)
    assert place.startswith("controller.py:")


@pytest.mark.parametrize("architecture", ["armv6m", "xtensawin"])
def test_everything_compiles(architecture, tmp_path):
    sources = sorted(board_settings.START_FOLDER.rglob("*.py"))
    assert {"boot.py", "main.py", "detector.py"} <= {source.name for source in sources}
    for source in sources:
        if source.name == "rp2_thumb.py" and architecture != "armv6m":
            continue
        command = [
            sys.executable,
            "-m",
            "mpy_cross",
            f"-march={architecture}",
            "-o",
            tmp_path / "out.mpy",
            source,
        ]
        result = subprocess.run(command, capture_output=True, text=True)
        assert (result.returncode, result.stderr) == (0, ""), source
        assert (tmp_path / "out.mpy").read_bytes()[:2] == b"M\x06"
        (tmp_path / "out.mpy").unlink()


def test_each_setting_has_its_place_on_the_wire():
    assert tuple(settings.Settings.__annotations__) == settings.NAMES
