"""Carries out a run's steps, recording as it goes. However the run ends, RV opens and the report is written."""

from collections.abc import Sequence
from pathlib import Path

from pulsesim.wording import joined, tr

from .._basics.errors import InputError, StandFault, Unattended
from .._inputs.plan import Plan
from .._inputs.steps import Chirp, Hold, Log, Measure, Read, Step, Trial
from .._inputs.sweeps import length_in_words
from .._inputs.target import Target
from .._report import Run, conclude
from .._stand.station import Station
from .._storage import folders
from .._storage.folders import RunFolder
from .._storage.recording.layout import Header
from .._storage.recording.replay import Findings
from .._storage.recording.space import check_space
from .._storage.recording.writer import Recorder
from .chirp import run_chirp
from .operator import Operator
from .points import PointSteps
from .procedure import Procedure
from .recording import record_fault, recording


def start_run(
    stand: Station, steps: Sequence[Step], plan: Plan, folder: RunFolder, operator: Operator
) -> Run:
    """Refuses what the stand cannot do before it makes the folder. Otherwise as `Runner.run`."""
    for step in steps:
        if isinstance(step, Hold | Trial):
            stand.check_target(step.target)
        elif isinstance(step, Chirp):
            stand.check_target(Target("frequency", max(step.start, step.end)))
    banded = {band.figure for step in steps if isinstance(step, Log) for band in step.bands}
    if "stroke" in banded and not stand.session.setup.displacement_sensor.present:
        raise InputError(tr("This stand has no displacement sensor. Leave out the band on the stroke."))
    require_space(stand, steps, folder.path, operator)
    with stand.turn() as session:
        session.check_before_run()
    header = Header(stand.drive, session.setup, tuple(steps), session.instruments.calibration, plan)
    return Runner(stand, Findings(header), new_recorder(folder.make(), header), operator).run(steps)


def require_space(stand: Station, steps: Sequence[Step], folder: Path, operator: Operator) -> None:
    """Refuses logs that the disk has no room for."""
    channels = stand.recent[-1].counts.shape[1] if stand.recent else 2
    if said := check_space(folder, steps, stand.rate * channels):
        operator.tell(said)


def new_recorder(folder: Path, header: Header, resuming: Sequence[Path] = (), after: int = 0) -> Recorder:
    """A resumed run gets a new file beside its old ones. Its times come `after` theirs."""
    while True:
        path = folders.vacant(folder, folders.RECORDING)[0] if resuming else folder / folders.RECORDING
        try:
            return Recorder(path, header, resuming, after)
        except FileExistsError:  # another run was quicker
            if not resuming:
                raise folders.holds_a_run(folder) from None
        except OSError as error:
            raise folders.cannot_write(folder, error) from None


class Runner:
    """`earlier` is what the run has found before this connection."""

    def __init__(self, stand: Station, earlier: Findings, recorder: Recorder, operator: Operator) -> None:
        self._stand, self._recorder, self._operator = stand, recorder, operator
        self._procedure = Procedure(stand, earlier.header.drive, recorder, operator)
        self._points = PointSteps(stand, earlier, recorder, operator)
        self._plan, self._earlier = earlier.header.plan, earlier
        self._place = ""  # for a fault's message

    def run(self, steps: Sequence[Step]) -> Run:
        """The operator receives the run. Then whatever ended it early is raised, a fault before all else."""
        stand, recorder = self._stand, self._recorder
        recorder.on_fault = stand.session.abort
        try:
            fault, ending = self._record_run(steps)
        finally:
            recorder.close()
            if recorder.fault:
                stand.session.rearm(recorder.fault)
        run = conclude(recorder.path, fault or recorder.fault)
        try:
            self._operator.receive(run)
        finally:
            if run.fault:
                raise run.fault from ending
        if ending and not (isinstance(ending, KeyboardInterrupt) and self._points.endless and run.complete):
            raise ending
        return run

    def _record_run(self, steps: Sequence[Step]) -> tuple[StandFault | None, BaseException | None]:
        """Gives the fault, and any other exception that ended the steps."""
        stand, recorder = self._stand, self._recorder
        fault: StandFault | None = None
        ending: BaseException | None = None
        with recording(stand, recorder) as first_index:
            try:
                self._carry_out(steps)
            except StandFault as error:
                fault = error
            except BaseException as error:  # noqa: BLE001  (it is raised once the report is written)
                ending = error
            try:
                stand.stop()
            except StandFault as error:
                fault = error
            except BaseException as error:  # noqa: BLE001  (such as a second Ctrl-C)
                stand.session.link.stop_now()
                ending = ending or error
            if isinstance(ending, Unattended):
                recorder.event("interrupted", cause=str(ending))
            elif isinstance(ending, KeyboardInterrupt):
                recorder.event("interrupted")
            elif ending:
                recorder.event("error", message=f"{type(ending).__name__}: {ending}"[:1000])
            if fault:
                fault = StandFault(fault.code, joined(filter(None, [self._place, fault])), fault.time)
                record_fault(stand, recorder, fault, first_index)
            return fault, ending

    def _carry_out(self, steps: Sequence[Step]) -> None:
        self._recorder.check()
        self._operator.tell(tr("Running on {stand}.", stand=self._stand))
        left = list(map(self._earlier.rest_of, steps))
        if self._plan.format and (length := length_in_words(left, self._plan, self._stand.simulated)):
            self._operator.tell(length)
        for step in steps:
            if isinstance(step, Hold | Measure):
                self._place = tr("Stopped at {target}.", target=step.target) if step.point is not None else ""
                self._points.do(step)
                if self._points.ended:
                    break
            elif isinstance(step, Read):
                self._points.do(step)
            elif isinstance(step, Chirp):
                self._place = tr("Stopped in the chirp.")
                run_chirp(self._stand, step, self._recorder, self._operator)
            else:
                self._place = ""
                if not self._procedure.do(step):
                    break
        self._place = ""
