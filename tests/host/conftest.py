import sys

import pytest

import pulsestand
from pulsesim.config.stand import Setup
from pulsesim.drive import Drive
from pulsesim.virtual.server import Server
from pulsesim.virtual.stand import VirtualStand
from pulsesim.virtual.transports import Listener, Terminal


def serving(transport):
    virtual = VirtualStand(Drive(), Setup())
    virtual.advance()
    return Server(virtual, transport)


@pytest.fixture
def served():
    """A virtual stand that outlives its clients, as a real one does."""
    with serving(Listener()) as server:
        yield server


@pytest.fixture(params=[Listener, Terminal])
def served_on_each(request):
    if request.param is Terminal and sys.platform == "win32":
        pytest.skip("Windows has no pseudo-terminals")
    with serving(request.param()) as server:
        yield server


@pytest.fixture(scope="session")
def recording(tmp_path_factory):
    with pulsestand.connect(
        "sim", seed=5, overrides={"chamber.volume": "150 cm^3", "head.preload": "2.8 mm"}
    ) as stand:
        return pulsestand.sweep(
            stand, flows=[2, 4, 6, 8, 10], out=tmp_path_factory.mktemp("run"), repeats=3
        ).recording
