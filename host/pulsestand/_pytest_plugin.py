"""The fixtures `stand` and `faults`, for users' own tests. pytest loads this on every run, so it imports little."""

import contextlib
import re
from collections.abc import Generator, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

import pytest

from pulsesim.wording import tr, trc

from ._basics.errors import NeedsModel, PulsestandError
from ._basics.language import localized

if TYPE_CHECKING:
    from ._analysis.point.point import Point
    from ._experiment.journal import Journal
    from ._inputs.target import Target
    from ._stand.injection import Faults
    from ._stand.stand import Stand

_JOURNAL: "pytest.StashKey[Journal]" = pytest.StashKey()
_LONGEST_NAME = 80  # of a test's folder; Windows limits a whole path


def pytest_addoption(parser: pytest.Parser) -> None:
    add = parser.getgroup("pulsestand").addoption
    add("--stand", default="sim", metavar="PORT", help="sim (the default), a board, or a pyserial URL")
    add("--stand-plant", choices=["sim"], help="let the board on that port regulate the model")
    add("--real-hydraulics", action="store_true", help="allow the tests to put real pressure on the drive")
    add("--stand-file", metavar="FILE", help="a stand file; by default, the one flashed to the board")
    add("--stand-rough", metavar="SEED", type=int, help="make the virtual stand differ from its files")
    add("--stand-drive", metavar="FILE", help="a drive file for the model")
    add("--stand-out", metavar="DIR", help="where a failed test leaves its recording and a plot")
    add(
        "--stand-strict",
        action="store_true",
        help="fail a test whose fault cannot be injected, and do not skip it",
    )
    add("--firmware", metavar="DIR", help="your copy of the firmware, from `pulsestand firmware DIR`")


@pytest.fixture
def stand(request: pytest.FixtureRequest, tmp_path_factory: pytest.TempPathFactory) -> Iterator["Stand"]:
    """A connected pulsestand.Stand, with RV open. RV opens again after the test, however it ends."""
    from ._experiment.journal import Journal
    from ._stand.stand import station_of

    option, test = request.config.getoption, request.node
    with contextlib.ExitStack() as owned:
        if _is_worker(request.config) and option("--stand") != "sim":
            owned.enter_context(_turn_at_the_port(tmp_path_factory.getbasetemp().parent))
        try:
            connected = owned.enter_context(_connect(request.config))
            if not connected.simulated and not option("--real-hydraulics"):
                _refuse_real_stand(request)
            station = station_of(connected)
            if connected.simulated and station.session.latch.code:  # a served stand has it from the last test
                connected.clear_fault()
            station.witnesses.append(_Properties(test))
            if option("--stand-out"):
                test.stash[_JOURNAL] = Journal(station, test.nodeid)
        except PulsestandError as error:
            raise pytest.fail.Exception(localized(error), pytrace=False) from None
        yield connected


@pytest.fixture
def faults(stand: "Stand") -> "Faults":
    """A pulsestand.Faults of the `stand`. What the stand has no model for skips the test."""
    from ._stand.injection import Faults

    return Faults(stand)


@pytest.hookimpl(hookwrapper=True)  # the newer kind of wrapper would stop every run of an older pytest
def pytest_runtest_makereport(item: pytest.Item, call: "pytest.CallInfo[None]") -> Generator[None, Any, None]:
    report = (yield).get_result()
    may_skip = "faults" in getattr(item, "fixturenames", ()) and not item.config.getoption("--stand-strict")
    if may_skip and call.excinfo and call.excinfo.errisinstance(NeedsModel):
        place = str(item.path), (item.location[1] or 0) + 1
        report.outcome, report.longrepr = "skipped", (*place, f"Skipped: {localized(call.excinfo.value)}")
    if _JOURNAL in item.stash and (report.failed or report.when == "teardown"):
        with contextlib.closing(item.stash[_JOURNAL]) as journal:
            del item.stash[_JOURNAL]
            if report.failed and hasattr(report.longrepr, "addsection"):  # this reaches the JUnit file too
                report.longrepr.addsection("pulsestand", _keep(journal, item))
            elif report.failed:
                report.sections.append(("pulsestand", _keep(journal, item)))


def _keep(journal: "Journal", test: pytest.Item) -> str:
    name = re.sub(r"\W+", "_", f"{test.path.stem}_{test.name}").strip("_")[-_LONGEST_NAME:]
    try:
        recording, plot = journal.keep(_path(test.config, "--stand-out") / name)
    except PulsestandError as error:
        return localized(tr("The recording could not be kept. {reason}", reason=error))
    test.user_properties += [("recording", str(recording)), ("plot", str(plot or ""))]
    rows = (tr("Recording:"), recording), (tr("Plot:"), plot or trc("the plot", "could not be drawn"))
    return "\n".join(f"{localized(label):<10} {localized(value)}" for label, value in rows)


def _path(config: pytest.Config, option: str) -> Path:
    """A test may have changed the working folder."""
    return config.invocation_params.dir / Path(config.getoption(option)).expanduser()


def _connect(config: pytest.Config) -> "Stand":
    from ._stand.connecting import connect

    option = config.getoption
    return connect(
        option("--stand"),
        drive=option("--stand-drive"),
        stand=option("--stand-file"),
        plant=option("--stand-plant"),
        rough=option("--stand-rough"),
        firmware=option("--firmware") and _path(config, "--firmware"),
    )


def _is_worker(config: pytest.Config) -> bool:
    return hasattr(config, "workerinput")  # of pytest-xdist


@contextlib.contextmanager
def _turn_at_the_port(shared: Path) -> Iterator[None]:
    """Without the queue, the worker that has just let go would take the port again at once."""
    from filelock import FileLock

    port = FileLock(shared / "stand.lock")
    with FileLock(shared / "stand-queue.lock"):
        port.acquire()
    try:
        yield
    finally:
        port.release()


def _refuse_real_stand(request: pytest.FixtureRequest) -> NoReturn:
    reason = localized(
        tr(
            "The stand on {port} is real, and tests would put pressure on it. "
            "Add --real-hydraulics to allow that, or --stand-plant sim to use the model.",
            port=request.config.getoption("--stand"),
        )
    )
    if _is_worker(request.config):  # one that exits is taken to have crashed
        request.session.shouldstop = reason
        pytest.fail(reason, pytrace=False)
    pytest.exit(reason, returncode=pytest.ExitCode.USAGE_ERROR)


class _Properties:
    """Gives a test each point that it measures as properties, which pytest writes into a JUnit file."""

    def __init__(self, test: pytest.Item) -> None:
        self._test, self._points = test, 0

    def measuring(self, target: "Target", repeats: int) -> None: ...

    def measured(self, point: "Point", blocks: object) -> None:
        from ._report.columns import measured_facts

        self._points += 1
        facts = measured_facts(point).items()
        self._test.user_properties += [(f"point{self._points}.{key}", value) for key, value in facts]
