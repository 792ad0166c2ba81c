"""The steps that need hands. The operator does them on a real stand, and a simulated operator on the model."""

import re
from collections.abc import Iterator, Mapping

from pulsesim.drive import Drive
from pulsesim.wording import joined, text_of, tr, unit_symbol

from .._basics import units
from .._basics.errors import InputError
from .._inputs.readings import Reading, parse_typed
from .._stand.station import Station
from .operator import Operator

DONE_IN_THE_MODEL = tr("(Done in the model.)")


class Abandoned(InputError):
    """Nobody answered a step of a calibration."""


def typed_value(answer: str, unit: str, name: str) -> float:
    """In SI. No gauge, shim or multimeter reads thousands of its unit, so a bare 3,001 has a decimal comma."""
    return units.parse(re.sub(r"^([+-]?\d+),(?=\d+$)", r"\1.", str(answer).strip()), unit, name, bare=True)


class ManualSteps:
    """On a real stand. The operator's hands change it, so the methods that set something have nothing to do."""

    attempts = 3  # at setting the screw

    def __init__(self, stand: Station, operator: Operator) -> None:
        self._plant, self._operator = stand.plant, operator

    def ask(self, instruction: str) -> None:
        """Returns when it is done."""
        self._operator.ask(joined([tr("RV is open."), instruction]))

    def ask_meanwhile(self, instruction: str) -> None:
        """`ask`, while the drive goes on as it is."""
        self._operator.ask(instruction)

    def type_readings(self, place: str, wanted: Mapping[str, str]) -> Iterator[tuple[str, Reading]]:
        """`wanted` has the unit of each. One that gets no answer is left out."""
        for name, unit in wanted.items():
            question = tr("{name} in {unit}", name=name, unit=unit_symbol(unit)) if unit else name
            while answer := self._operator.type_reading(joined([place, question], ". ")):
                try:
                    reading = parse_typed(answer, name, unit)
                except InputError as error:
                    self._operator.tell(text_of(error))
                else:
                    yield name, reading
                    break

    def apply_reference(self, channel: int, instruction: str, value: float, unit: str) -> float:
        """Have `value` put on that channel's sensor. Gives the one that the gauge or the shims show."""
        while (answer := self._operator.read(instruction)) is not None:
            try:
                return typed_value(answer, unit, tr("The value")) if answer != "" else value
            except InputError as error:
                self._operator.tell(text_of(error))
        raise Abandoned(
            tr(
                "Nobody answered, so nothing was written. Run calibrate at a terminal, or give it an operator."
            )
        )

    def remove_reference(self, channel: int) -> None: ...

    def set_drive(self, drive: Drive) -> None: ...

    def set_pump(self, on: bool) -> None: ...


class SimulatedOperator(ManualSteps):
    """Does each step in the model. That of a served stand is in another process, and out of its reach."""

    attempts = 1

    def ask(self, instruction: str) -> None:
        operator = self._operator
        remark = DONE_IN_THE_MODEL if self._plant else tr("(Skipped on a served stand.)")
        (operator.ask if operator.rehearses else operator.tell)(joined([instruction, remark]))

    ask_meanwhile = ask

    def apply_reference(self, channel: int, instruction: str, value: float, unit: str) -> float:
        if not self._plant:
            return super().apply_reference(channel, instruction, value, unit)
        self._operator.tell(joined([instruction, DONE_IN_THE_MODEL]))
        self._plant.sensors[channel].applied = value
        return value

    def remove_reference(self, channel: int) -> None:
        if self._plant:
            self._plant.sensors[channel].applied = None

    def set_drive(self, drive: Drive) -> None:
        if self._plant and self._plant.drive != drive:
            self._plant.adjust(drive)

    def set_pump(self, on: bool) -> None:
        if self._plant:
            self._plant.supply.pump_switched_on = on


def manual_steps(stand: Station, operator: Operator) -> ManualSteps:
    """Whoever does the manual steps on this stand."""
    return SimulatedOperator(stand, operator) if stand.simulated else ManualSteps(stand, operator)
