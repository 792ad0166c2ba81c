"""The fixtures `stand` and `faults`, for users' own tests. pytest loads this on every run, so it imports little."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import pytest

from ._basics.errors import PulsestandError

if TYPE_CHECKING:
    from pulsesim.plant.plant import Plant, PlantBlock
    from pulsesim.virtual.faults import Injector

    from ._stand.stand import Stand


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("pulsestand")
    group.addoption(
        "--stand", default="sim", metavar="PORT", help="sim (the default), a device or a pyserial URL"
    )
    group.addoption("--stand-plant", choices=["sim"], help="let the board on that port regulate the model")
    group.addoption(
        "--real-hydraulics", action="store_true", help="allow the tests to put real pressure on the drive"
    )
    group.addoption(
        "--stand-file", metavar="FILE", help="a stand file; by default, the one flashed to the board"
    )
    group.addoption(
        "--stand-rough", metavar="SEED", type=int, help="make the virtual stand differ from its files"
    )
    group.addoption("--stand-drive", metavar="FILE", help="a drive file for the model")


class Faults:
    """Breaks the modelled stand, and tells what its hydraulics really do."""

    def __init__(self, injector: "Injector", plant: "Plant") -> None:
        self._injector, self._plant = injector, plant
        self.rv_current = 0.0  # from 0, open, to 1
        self.pressure = 0.0  # the highest of the last 10 ms, in Pa
        self.peak_pressure = 0.0  # the highest of the test
        plant.observers.append(self._observe)

    @property
    def pump_enabled(self) -> bool:
        """The board's pump-enable output."""
        return self._plant.supply.pump_enabled

    def inject(self, name: str, after: float = 0.0) -> None:
        """Make the fault of that name happen. `after` is in seconds of the stand's time."""
        from ._inputs.injection import known_fault

        if not self._injector.can_inject(known_fault(name)):
            pytest.skip(f"{name} can be injected only with --stand sim")
        self._injector.plan(name, after)

    def repair(self, name: str) -> None:
        """Undo an injected fault, or cancel a planned one. The board's latch stays."""
        from ._inputs.injection import known_fault

        self._injector.repair(known_fault(name))

    def _observe(self, block: "PlantBlock") -> None:
        self.rv_current, self.pressure = block.rv_current, float(block.pressure.max())
        self.peak_pressure = max(self.peak_pressure, self.pressure)


@pytest.fixture
def stand(pytestconfig: pytest.Config) -> Iterator["Stand"]:
    """A connected pulsestand.Stand, with RV open. RV opens again after the test, however it ends."""
    from ._stand.connecting import connect

    option = pytestconfig.getoption
    try:
        connected = connect(
            option("--stand"),
            drive=option("--stand-drive"),
            stand=option("--stand-file"),
            plant=option("--stand-plant"),
            rough=option("--stand-rough"),
        )
    except PulsestandError as error:
        raise pytest.fail.Exception(str(error), pytrace=False) from None
    with connected:
        if not connected.simulated and not option("--real-hydraulics"):
            pytest.exit(
                f"The stand on {option('--stand')} is real, and tests would put pressure on it. "
                "Add --real-hydraulics to allow that, or --stand-plant sim to use the model.",
                returncode=pytest.ExitCode.USAGE_ERROR,
            )
        yield connected


@pytest.fixture
def faults(stand: "Stand") -> Faults:
    """Injects faults into the `stand`. The test is skipped unless the model runs in this process."""
    from ._stand.stand import station_of

    station = station_of(stand)
    if not station.injector or not station.plant:
        pytest.skip("faults need the model: --stand sim, or --stand-plant sim")
    return Faults(station.injector, station.plant)
