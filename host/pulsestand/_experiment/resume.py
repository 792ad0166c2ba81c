"""Carries on a run that ended early. It goes on in a new file, and the old ones stay as they are."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from pulsesim.config.board_settings import CUSTOM
from pulsesim.parameters import Value, flatten
from pulsesim.wording import joined, tr, trn

from .._basics.errors import InputError
from .._inputs.calibration import Calibration
from .._inputs.descriptions import ConfigSources
from .._inputs.plan import Plan
from .._inputs.planned.endurance import LONGEST_LOG
from .._inputs.steps import ENDLESS_MODEL, Log, Measure, Read, Step, unfinished
from .._inputs.target import Target
from .._inputs.toml import FilePath
from .._report import Run
from .._stand.link.port import boards, find_board
from .._stand.station import Station
from .._storage.recording.merged import open_recording
from .._storage.recording.reader import Recording
from .._storage.recording.replay import Findings, replay
from .operator import Operator
from .runner import Runner, new_recorder, require_space


@dataclass(frozen=True)
class Unfinished:
    """A run's folder, read for resuming."""

    recording: Recording
    findings: Findings

    @classmethod
    def open(cls, place: FilePath) -> "Unfinished":
        recording = open_recording(place)
        return cls(recording, replay(recording))

    @property
    def steps(self) -> list[Step]:
        """Those that are still to be done; none if every point is finished, and has its readings."""
        steps = unfinished(self.recording.header.steps, self.findings.finished)
        wanted = self.recording.header.plan.readings.keys()
        untyped: list[Step] = [
            Read(point=number)
            for number, point in sorted(self.findings.points.items())
            if point.reached and wanted - point.readings.keys()
        ]
        return untyped if self.findings.complete else untyped + steps

    def left_to_do(self) -> str:
        """In words. Refuses a log whose length is not known."""
        if chirp := self.recording.header.chirp:
            return tr("The chirp starts again: {chirp}.", chirp=chirp)
        points = [step for step in self.steps if isinstance(step, Measure)]
        if not points:
            numbers = [(step.point or 0) + 1 for step in self.steps]
            return trn(
                "Still to type: the readings of point {numbers}.",
                "Still to type: the readings of points {numbers}.",
                count=len(numbers),
                numbers=numbers,
            )
        if self.recording.header.plan.planned:
            return trn(
                "Still to measure: {left} of {count} point.",
                "Still to measure: {left} of {count} points.",
                left=len(points),
                count=len(self.recording.header.points),
            )
        if not isinstance(log := points[0], Log):
            labels = [self.recording.header.plan.series[step.series].label(step.target) for step in points]
            return tr("Still to measure: {targets}.", targets=labels)
        if log.seconds is None:
            raise InputError(
                tr(
                    "This log at {target} is from an earlier pulsestand, which did not store its length. `pulsestand "
                    "report` shows what it holds. For the rest, start a new `pulsestand record`.",
                    target=log.target,
                )
            )
        if log.endless:
            return tr("The log at {target} goes on until it is interrupted.", target=log.target)
        rest = self.findings.rest_of(log)
        known = {
            "target": log.target,
            "seconds": rest.seconds,
            "all_seconds": log.seconds,
            "cycles": rest.cycles,
        }
        if not log.cycles:
            left = tr("Still to log: {seconds:.0f} of {all_seconds:g} s at {target}.", **known)
        elif log.seconds < LONGEST_LOG:
            left = trn(
                "Still to log: {seconds:.0f} of {all_seconds:g} s or {cycles} of {count} cycle at {target}.",
                "Still to log: {seconds:.0f} of {all_seconds:g} s or {cycles} of {count} cycles at {target}.",
                count=log.cycles,
                **known,
            )
        else:
            left = trn(
                "Still to log: {cycles} of {count} cycle at {target}.",
                "Still to log: {cycles} of {count} cycles at {target}.",
                count=log.cycles,
                **known,
            )
        return (
            joined([left, tr("Points after that: {count}.", count=len(points) - 1)]) if points[1:] else left
        )

    def port(self) -> str:
        """The port to go on with, where none was named."""
        for earlier in self.findings.connections[-1:]:
            if earlier.served:
                raise InputError(
                    tr("This run was measured on a stand from `pulsestand sim`. Name that with --port.")
                )
            if earlier.virtual_board:
                return "sim"
            if earlier.port and earlier.port in [board.device for board in boards()]:
                return earlier.port
        return find_board()

    def check_board(self, stand: Station) -> None:
        """For a port that was guessed: names change as boards are plugged in."""
        for earlier in self.findings.connections[-1:]:
            if earlier.board != stand.session.board.kind:
                raise InputError(
                    tr(
                        "This run was measured on a {chip} board, and {port} has a {other_chip}. "
                        "Name the stand's port with --port.",
                        chip=earlier.board,
                        port=stand.port,
                        other_chip=stand.session.board.kind,
                    )
                )

    def config(
        self, given: ConfigSources, targets: list[Target] | None, repeats: int | None, serial: str
    ) -> ConfigSources:
        """The run's own drive and stand. What the user gives again must agree with them."""
        header = self.recording.header
        drive, stand = flatten(header.drive), flatten(header.setup)
        changes = [*_differing(given.drive_values, drive), *_differing(given.stand_values, stand)]
        if targets not in (None, header.targets):
            changes.append(tr("the targets"))
        if repeats not in (None, header.repeats):
            changes.append("--repeats")
        if Plan().labelled("", serial).serial not in ("", header.plan.serial):
            changes.append(tr("the serial number"))
        if given.calibration not in (Calibration(), header.calibration):
            changes.append(tr("the calibration"))
        if changes:
            raise InputError(
                tr(
                    "A resumed run keeps its settings, and this would change {setting}. Leave that out.",
                    setting=changes[0],
                )
            )
        return ConfigSources(drive, stand, True, header.calibration, firmware=given.firmware)

    def finish(self, stand: Station, operator: Operator) -> Run:
        """The operator has said to go on, so this also clears a fault whose cause is gone."""
        if any(connection.simulated != stand.simulated for connection in self.findings.connections):
            raise InputError(
                tr(
                    "This run was measured on the real stand, and cannot be finished on the other. Check --port."
                )
                if stand.simulated
                else tr(
                    "This run was measured on the model, and cannot be finished on the other. Check --port."
                )
            )
        began_with = next((each.versions.get("firmware", "") for each in self.findings.connections), "")
        if began_with.startswith(CUSTOM) and not stand.session.board.custom:
            raise InputError(
                tr(
                    "This run was measured with a custom firmware, {firmware}. Give it as --firmware.",
                    firmware=began_with,
                )
            )
        if stand.plant and any(isinstance(step, Log) and step.endless for step in self.steps):
            raise InputError(joined([ENDLESS_MODEL, tr("Start a new `pulsestand record` with --seconds.")]))
        recording, folder = self.recording, self.recording.path.parent
        require_space(stand, list(map(self.findings.rest_of, self.steps)), folder, operator)
        stand.clear_fault()
        files = list(dict.fromkeys([*recording.earlier, *recording.files]))
        recorder = new_recorder(folder, recording.header, files, self.findings.ends_at)
        return Runner(stand, self.findings, recorder, operator).run(self.steps)


def _differing(given: Mapping[str, Value], recorded: Mapping[str, Value]) -> list[str]:
    def same(one: Value, other: Value) -> bool:
        if isinstance(one, str) or isinstance(other, str):
            return one == other
        return math.isclose(one, other, rel_tol=1e-6)

    return [key for key, value in given.items() if not same(value, recorded[key])]
