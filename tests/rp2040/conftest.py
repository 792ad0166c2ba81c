import time

import pytest

import emulator
from pulsestand._inputs.descriptions import ConfigSources
from pulsestand._stand.flash import flash
from pulsestand._stand.link import handshake
from pulsestand._stand.link.handshake import await_board
from pulsestand._stand.link.link import Link


@pytest.fixture(scope="session")
def image():
    if not emulator.image_path():
        pytest.skip(emulator.NO_IMAGE)
    with pytest.MonkeyPatch.context() as patch:
        # On a busy computer the chip is a hundred times slower than a real one, so the host waits longer.
        patch.setattr(Link, "now", property(lambda link: time.monotonic() / 5))
        patch.setattr(handshake, "_RESTART_TIMEOUT", 300.0)
        yield emulator.image_path()


@pytest.fixture(scope="session")
def flashed(image):
    """The flash memory of a blank board after `pulsestand flash`."""
    with emulator.Emulator(image) as board:
        keys = {"limits.pressure": "11.5 MPa", "board.spindle_pin": "auto"}
        flash(board.port, ConfigSources.read(None, None, keys), None, print)
        return board.flash_content


@pytest.fixture
def board(image, flashed):
    with emulator.Emulator(image, flashed) as board:
        await_board(board.port, None)
        yield board
