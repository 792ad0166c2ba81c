"""Walks through bring_up.toml, the first power-up of a revision B controller.

Nothing here rests on the operator's word alone: the duty stays under the one at which RV sends any flow, no trip is
loosened, and the coil has no current while somebody moves a wire.
"""

import contextlib
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from importlib import resources

from pulsefw import protocol
from pulsesim.config.chips import CHIPS
from pulsesim.config.stand import Setup
from pulsesim.plant.driver import FULL_CURRENT

from ..._basics import units
from ..._basics.errors import InputError, StandFault
from ..._inputs.descriptions import ConfigSources
from ..._inputs.target import Target
from ..._stand.connecting import open_stand
from ..._stand.station import Station
from ..manual import Abandoned, manual_steps
from ..operator import Operator
from .checks import Check, Skipped

_UNDER_FLOW = 0.7  # of the duty at which RV's flow begins: its curve is only a belief as yet
_LEAST_DUTY = 0.06  # well over the one at which the driver starts
_SETTLING = 0.6  # s, for the ramp, the time-out and the firmware's verdicts
_TRIES = 5  # at one question
_YES, _QUIT = ("y", "yes", "так", "т"), ("q", "quit", "n", "no")


@dataclass(frozen=True)
class Step:
    """A state of the controller, and one thing to expect in it: a voltage, a fault, or the relay's position."""

    name: str
    remedy: str
    do: str = ""  # by hand, before it
    only: str = ""  # for "rp2" chips, or for a "coil" or a "card"
    module: bool = True  # is in its socket
    broken: str = ""  # on purpose: a fault of the virtual stand, or "heartbeat"
    duty: float = 0.0
    point: str = ""
    silk: str = ""  # the test point's name on the board
    volts: float = 0.0
    tolerance: float = 0.0
    fault: str = ""
    relay: str = ""  # "closed" or "released"

    @property
    def expected(self) -> str:
        if self.point:
            return f"{self.point} ({self.silk}): {self.volts:.3g} ± {self.tolerance:g} V"
        return f"the fault {self.fault}" if self.fault else f"the relay is {self.relay}"


def procedure() -> tuple[str, list[Step]]:
    """What must be so throughout, and the steps."""
    content = tomllib.loads((resources.files(__package__) / "bring_up.toml").read_text(encoding="utf-8"))
    return content["first"], [Step(**step) for step in content["step"]]


def walk(port: str | None, config: ConfigSources, operator: Operator) -> Iterator[Check]:
    """A check for each step, up to the first that fails."""
    named = config.has_stand_file or "rv.driver" in config.stand_values
    if port == "sim" and not named:
        config = replace(config, stand_values={"rv.driver": "current"} | config.stand_values)
    if named or port == "sim":
        _require_fit(config.setup(), port == "sim")
    first, steps = procedure()
    with contextlib.ExitStack() as owned:
        bench = _Bench(port, config, operator, owned)
        for number, step in enumerate(steps, 1):
            if not bench.takes(step):
                continue
            name = f"{number}. {step.name}"
            try:
                if number == 1:
                    bench.confirm(first)
                met, finding = bench.perform(step, f"Step {number} of {len(steps)}.")
                kind, passed = (Skipped, True) if met is None else (Check, met)
                yield kind(name, passed, finding, f"Expected {step.expected}. {step.remedy}")
            except Abandoned:
                passed = False
                yield Check(
                    name, False, "not done", "Run `pulsestand doctor --bring-up` at a terminal, to its end."
                )
            except (InputError, StandFault) as error:
                passed = False
                yield Check(name, False, getattr(error, "code", "cannot be done"), str(error))
            if not passed:
                operator.tell("Switch 24 V off before you mend it. Take off any test lead, and start again.")
                return


def _require_fit(setup: Setup, simulated: bool) -> None:
    if not setup.is_revision_b:
        raise InputError(
            'The bring-up is that of revision B, and this stand is described as revision A. Set rv.driver = "current", '
            'or with a card board.revision = "B", and flash the module with that stand file.'
        )
    sensors = setup.sensors.values()
    if not simulated and (
        any(sensor.output != "4-20" for sensor in sensors) or setup.displacement_sensor.direction != "opens"
    ):
        raise InputError(
            'Resistors stand in for both sensors, so each output must be "4-20" for now, and '
            'displacement_sensor.direction "opens". Give --stand with a copy of hardware/stand.toml.'
        )


class _Bench:
    """The controller and whoever has the multimeter. On the port sim, that is the model."""

    def __init__(
        self, port: str | None, config: ConfigSources, operator: Operator, owned: contextlib.ExitStack
    ) -> None:
        self._port, self._config, self._operator, self._owned = port, config, operator, owned
        self._modelled = port == "sim"
        self._stand: Station | None = None
        self._broken = ""

    def takes(self, step: Step) -> bool:
        """Only a step after the connection can be for some boards only."""
        if not (step.only and self._stand):
            return True
        chip = CHIPS.get(self._stand.session.board.kind, CHIPS["rp2040"])
        return step.only in (chip.platform, "card" if self._stand.session.setup.rv.has_card else "coil")

    def confirm(self, instruction: str) -> None:
        if self._modelled:
            self._operator.tell(f"{instruction} (Done in the model.)")
            return
        for answer in self._answers(f"{instruction}\nType yes when that is done"):
            if answer.lower() in _YES:
                return

    def perform(self, step: Step, place: str) -> tuple[bool | None, str]:
        """Whether it has passed, or None if it cannot be checked, and what was found."""
        if step.do:
            self.confirm(f"{place} {step.do}")
        if not step.module:
            return self._measure(step, place)
        stand = self._connected()
        if step.broken == "heartbeat" and stand.simulated and not stand.virtual:
            return None, "not checked on a served stand"
        try:
            step = self._bring_about(stand, step)
            if step.point:
                found = self._measure(step, place)
                self._wait(stand, step, 0.1)  # a trip meanwhile would have spoilt the reading
                return found
            if step.fault:
                return False, "no fault"
            with stand.turn() as session:
                if "relay" not in session.setup.status_signals:
                    return None, 'not checked: board.relay_pin is "none"'
                position = "closed" if session.is_high(protocol.RELAY_WELDED) else "released"
            return position == step.relay, f"the relay is {position}"
        except StandFault as fault:
            if fault.code != step.fault:
                raise
            return True, f"the board reports {fault.code}"
        finally:
            stand.stop()

    def _connected(self) -> Station:
        if not self._stand:
            stand = self._owned.enter_context(open_stand(self._port, self._config, None, 0))
            with stand.turn() as session:
                session.latch.accept()  # whatever the wiring has tripped is cleared next, if it can be
            _require_fit(stand.session.setup, stand.simulated)
            manual_steps(stand, self._operator).set_pump(False)
            self._stand = stand
        return self._stand

    def _bring_about(self, stand: Station, step: Step) -> Step:
        """Gives the step for the duty that it could have."""
        if stand.simulated and step.broken != self._broken:
            self._break(stand, self._broken, False)
            self._break(stand, step.broken, True)
        self._broken = step.broken
        if step.broken != "estop":
            stand.clear_fault()
        if step.duty:
            duty = min(step.duty, _UNDER_FLOW * stand.session.setup.duty_for(0.0))
            if duty < _LEAST_DUTY:
                raise InputError(
                    "By the stand file, RV sends flow at almost any current, so none is safe to test with. "
                    "Check rv.flow, rv.dead_band and rv.curve."
                )
            step = replace(step, duty=duty, volts=step.volts * duty / step.duty)
            stand.hold(Target("duty", duty))
        self._wait(stand, step, _SETTLING)
        return step

    def _wait(self, stand: Station, step: Step, seconds: float) -> None:
        """Raises any fault but the stop that an earlier step has had pressed."""
        stand.collect(seconds)
        try:
            with stand.turn() as session:
                session.check()
        except StandFault as fault:
            if not (fault.code == step.broken == "estop" and not step.fault):
                raise

    def _break(self, stand: Station, what: str, broken: bool) -> None:
        if what == "heartbeat" and stand.virtual:
            stand.virtual.heartbeat_blocked = broken
        elif what and what != "heartbeat":
            stand.ask_model(*(("plan", what, 0) if broken else ("repair", what)))

    def _measure(self, step: Step, place: str) -> tuple[bool | None, str]:
        volts = self._in_the_model(step) if self._modelled else self._typed(step, place)
        if volts is None:
            return None, f"not in the model; expect {step.expected}"
        source = " in the model" if self._modelled else ""
        within = abs(volts - step.volts) <= step.tolerance + 1e-9
        return within, f"{volts:.4g} V{source}; expect {step.expected}"

    def _in_the_model(self, step: Step) -> float | None:
        if step.silk == "24V":
            return self._config.setup().rv.supply
        if step.silk == "AMPS" and self._stand:  # the dither changes sides from one block to the next
            currents = []
            for _ in range(
                2 * round(protocol.BLOCKS_PER_SECOND / 2 / self._config.setup().rv.dither_frequency)
            ):
                with self._stand.turn() as session:
                    session.link.turn(1)
                currents.append(float(self._stand.ask_model("truth")["coil_current"]))
            return FULL_CURRENT * sum(currents) / len(currents)
        return None

    def _typed(self, step: Step, place: str) -> float | None:
        for answer in self._answers(f"{place} Measure {step.point} ({step.silk}), and type the volts"):
            try:
                return units.parse(answer, "V", "The reading", bare=True)
            except InputError as error:
                self._operator.tell(str(error))
        return None

    def _answers(self, question: str) -> Iterator[str]:
        """Raises Abandoned at their end. A bare Enter is no answer."""
        for _ in range(_TRIES):
            answer = self._operator.type_reading(question)
            if answer is None or (answer := str(answer).strip()).lower() in _QUIT:
                break
            if answer:
                yield answer
        raise Abandoned("Nobody answered.")
