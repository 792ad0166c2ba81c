"""Checks a stand from its port to its sensors, with RV open, and gives a remedy for each failure."""

import math
import sys
from collections.abc import Iterator

import numpy as np

from pulsefw import protocol
from pulsesim.config import board_settings
from pulsesim.config.adc_errors import IDEAL
from pulsesim.config.input_filter import filter_at
from pulsesim.config.scaling import FULL_COUNT, Scale
from pulsesim.config.stand import STATUS_SIGNALS

from ..._analysis.point.adc_reference import suspect_reference
from ..._analysis.point.aux_sensor import in_words, read_third
from ..._basics.errors import InputError, StandFault
from ..._basics.samples import RawBlock
from ..._inputs.descriptions import ConfigSources
from ..._stand.connecting import open_stand
from ..._stand.link import revision, trips
from ..._stand.link.faults import CODES, STATUS_MESSAGES, wiring_remedy
from ..._stand.link.port import find_board
from ..._stand.link.session import Session
from ..._stand.station import Station
from ..manual import Abandoned, manual_steps
from ..operator import Operator
from .checks import Check, Skipped

_LISTEN_BLOCKS = 100
_SPINDLE_TIMEOUT = 7 * 60 // protocol.LOWEST_RPM  # s: seven of the slowest turns
_MOST_NOISE = 0.003  # rms, of a sensor's span
_MOST_UNEVEN = 0.05  # of the blocks
_LEAST_MEMORY = 15_000  # bytes; a start at another rate makes its buffers before it drops the old ones
_SHIM = 0.5e-3  # m, at most
_GAP_READING, _GAP_APART = (
    0.1,
    0.3,
)  # s; a sensor rated from 0.1 Hz loses a sixth from one reading to the next
_LEAST_KEPT, _MOST_FADING = 0.5, 0.1  # of the shim
_HIGH_AT_REST = (
    "A sound driver never gives this signal at rest. Check the module's seat, and that pin's track."
)
_NOT_AT_REST = {
    "pressure": "With RV open there should be almost no pressure. Stop the pump; if this stays, "
    "check the sensor's zero, pressure_sensor.output and its shunt or divider.",
    "displacement": "The cutter is at rest, so this should be near zero. Set the sensor's gap to "
    "displacement_sensor.rest_gap, and check displacement_sensor.direction. "
    "A sensor whose reading always returns to this does not pass a steady gap, and cannot be used.",
}


def examine(port: str | None, config: ConfigSources, operator: Operator | None) -> Iterator[Check]:
    """All the checks that the stand lets be made."""
    config.setup()  # a wrong stand file is bad input, not a finding
    try:
        port = port or find_board()
        stand = open_stand(port, config, math.inf, 0)
    except InputError as error:
        yield Check("port", False, "cannot be used", str(error))
        return
    except StandFault as fault:
        yield Check("port", True, f"{port} opens")
        remedy = str(fault)
        if fault.code == "no-answer" and sys.platform == "linux":
            remedy += " ModemManager can hold a new port for 10 s: wait, and try again."
        yield Check("firmware", False, fault.code, remedy)
        return
    yield Check("port", True, f"{stand.port} opens")
    blocks: list[RawBlock] = []
    try:
        with stand:
            with stand.listening(blocks.append), stand.turn() as session:
                session.skip(_LISTEN_BLOCKS)
                status = session.ask(protocol.STATUS)
                wired = session.setup.board.spindle_pin != "none"
                checks = [
                    *_board(session, status.fault, status.causes),
                    *_circuit(session, status.causes),
                    *_sensors(session, blocks),
                    *_third(session, blocks),
                    *(_spindle(session, blocks) if wired or not stand.lack_of_spindle else []),
                    *_link(session, blocks),
                    *_memory(session),  # last, since measuring it can make a sample late
                ]
                session.latch.accept()
            if session.setup.displacement_sensor.present:
                checks.append(_steady_gap(stand, operator))
                session.latch.accept()
    except StandFault as fault:
        checks = [Check("link", False, fault.code, str(fault))]
    yield from checks


def _board(session: Session, fault: int, causes: int) -> Iterator[Check]:
    board, digest = session.board, board_settings.firmware_digest()
    interpreter = f"{board.interpreter} {board.interpreter_version}"
    named = f"a custom build, {board.firmware}" if board.custom else board.firmware
    yield Check(
        "firmware",
        board.custom or board.firmware == digest,
        f"{named}, protocol {protocol.VERSION}, on {board.kind} with {interpreter}",
        f"This pulsestand comes with firmware {digest}. Run `pulsestand flash`.",
    )
    yield Check(
        "fault",
        not fault,
        CODES.get(fault, "none is latched"),
        "Remove its cause, then run `pulsestand clear`.",
    )
    pressed = bool(causes >> protocol.ESTOP & 1)
    unwired = session.setup.board.estop_pin == "none"
    yield Check(
        "emergency stop",
        not pressed,
        "not wired to the board" if unwired else "open" if pressed else "closed",
        "Release it. Its closed contact must tie board.estop_pin to ground.",
    )


def _circuit(session: Session, causes: int) -> Iterator[Check]:
    setup, acquisition = session.setup, session.acquisition
    rv = setup.rv
    own = "the coil's own, which holds its current" if rv.holds_current else "the coil's own"
    driver = f"an amplifier card with a {rv.driver} command" if rv.has_card else own
    dither = f"{rv.our_dither * 100:g} % of dither" if rv.our_dither else "no dither of ours"
    yield Check("RV's driver", True, f"{driver}: PWM at {rv.pin_frequency:g} Hz, {dither}")
    if doubt := revision.doubt(session.board):
        yield Check("revision", False, "the pins show B, and the stand file says A", str(doubt))
    for job in setup.status_signals:
        fault = STATUS_SIGNALS[job]
        high = bool(causes >> fault & 1)
        remedy = _HIGH_AT_REST if fault == protocol.COIL_OPEN else STATUS_MESSAGES[fault]
        yield Check(f"{CODES[fault]} signal", not high, "shows the fault" if high else "is quiet", remedy)
    if chosen := filter_at(setup, acquisition.rate):
        bandwidth = chosen.bandwidth(acquisition.rate, acquisition.oversampling)
        finding = (
            f"passes up to {bandwidth:.0f} Hz at {acquisition.rate:g} Hz, {chosen.delay * 1e3:.2g} ms late"
        )
        yield Check("filter", True, finding)


def _sensors(session: Session, blocks: list[RawBlock]) -> Iterator[Check]:
    limits, acquisition = session.setup.limits, session.acquisition
    counts = np.concatenate([block.counts for block in blocks]).astype(float)
    for channel, name in enumerate(session.setup.sensors):
        yield from _sensor(session, name, counts[:, channel])
    if doubt := suspect_reference(session.instruments, counts.mean(0).tolist(), pump_stopped=False):
        finding = doubt.finding if doubt.strong else f"{doubt.finding} {doubt.remedy}"
        yield Check("ADC's reference", not doubt.strong, finding, doubt.remedy)
    for name, said in trips.checks_off(session.instruments).items():
        yield Check(name, True, str(said))
    if (errors := session.instruments.converter) != IDEAL:
        error = session.instruments.pressure_error(limits.pressure)
        finding = (
            f"{errors.name}: uncalibrated, {limits.pressure / 1e6:g} MPa reads within {error / 1e6:.2f} MPa"
        )
        if session.instruments.hides(acquisition.pressure.count(0.0)):
            unseen = acquisition.pressure.value(errors.floor / session.setup.adc.reference * FULL_COUNT)
            finding += f"; it cannot read under {unseen / 1e6:.1f} MPa with this sensor"
        yield Check("converter", True, finding)


def _sensor(session: Session, name: str, counts: np.ndarray) -> Iterator[Check]:
    scale: Scale = getattr(session.acquisition, name)
    output, (low, high) = session.setup.sensors[name].signal, session.instruments.sound_range(name)
    count, title = float(counts.mean()), f"{name} {'loop' if output.is_loop else 'signal'}"
    finding, value = output.shown(count * scale.per_count), scale.value(count)
    if not output.is_loop:
        finding += f" through a divider of {1 / output.to_adc:g}"
    if low <= count <= high:
        reading = f"{value / 1e6:.2f} MPa" if name == "pressure" else f"{value * 1e3:.2f} mm"
        at_rest = session.instruments.largest_at_rest(name)
        yield Check(title, abs(value) < at_rest, f"{finding}, {reading}", _NOT_AT_REST[name])
    else:
        shunt = " Check the shunt too." if output.is_loop else ""
        yield Check(title, False, finding, f"Expected {output}. {wiring_remedy(output, count > high)}{shunt}")
    # In tenths of a second, so that a pump that is just running up is not taken for noise.
    rms = float(np.median([part.std() for part in np.array_split(counts, _LISTEN_BLOCKS // 10)]))
    noise = rms * scale.per_count / output.span
    yield Check(
        f"{name} noise",
        noise < _MOST_NOISE,
        f"{noise * 100:.2f} % of the span, rms",
        f"It should be under {_MOST_NOISE * 100:g} %. Stop the lathe, use a shielded cable grounded at the board, "
        "and keep it away from RV's and the motor's.",
    )


def _steady_gap(stand: Station, operator: Operator | None) -> Check:
    """At rest, a sensor for vibration alone can read just as a sound one does. Only a gap that is held tells."""
    name, setup, scale = "steady gap", stand.session.setup, stand.session.acquisition.displacement
    if not (operator or stand.plant):
        return Skipped(name, True, "not checked: run `pulsestand doctor --shim` once for each new sensor")

    def reading() -> float:
        return float(scale.value(stand.rest_readings(_GAP_READING)[0][1]))

    manual, rest = manual_steps(stand, operator or Operator()), reading()
    asked = float(f"{min(_SHIM, setup.limits.stroke / 2):.1g}")
    verb = "Widen" if setup.displacement_sensor.direction == "opens" else "Narrow"
    instruction = f"{verb} the displacement sensor's gap by {asked * 1e3:g} mm with a shim, and leave it so."
    try:
        shim = abs(manual.apply_reference(1, instruction, asked, "mm"))
    except Abandoned:
        return Check(name, False, "nobody answered", "Run `pulsestand doctor --shim` at a terminal.")
    stand.collect(_GAP_READING)
    first = reading() - rest
    stand.collect(_GAP_APART - _GAP_READING)
    last = reading() - rest
    manual.remove_reference(1)
    if operator:
        operator.tell("Take the shim out.")
    return Check(
        name,
        abs(last) > _LEAST_KEPT * shim > 0 and abs(first - last) < _MOST_FADING * shim,
        f"a shim of {shim * 1e3:g} mm reads {first * 1e3:z.2f} mm, and {last * 1e3:z.2f} mm {_GAP_APART:g} s later",
        "If the shim was in place and the sensor's other checks pass, it does not pass a steady gap. The cutter's "
        "position and the overstroke trip would be wrong. Use its DC output, or a sensor that is rated from 0 Hz.",
    )


def _third(session: Session, blocks: list[RawBlock]) -> Iterator[Check]:
    sensor, reading = session.setup.third_sensor, read_third(blocks, session.instruments, pulsing=False)
    if reading.trouble:
        yield Check("third sensor", False, f"{sensor.name}: no reading", str(reading.trouble))
    elif reading.value:
        yield Check(
            "third sensor",
            not reading.flow
            or reading.flow.mean < session.setup.limits.stall_flow + reading.flow.uncertainty,
            in_words(reading.value, sensor),
            "With RV open, no flow should reach the drive. Check the meter's zero, and mount it after RV's branch. "
            'If it measures another flow, set third_sensor.role = "none".',
        )


def _spindle(session: Session, blocks: list[RawBlock]) -> Iterator[Check]:
    until = session.time + _SPINDLE_TIMEOUT
    while len(turns := [turn for block in blocks for turn in block.turns]) < 2 and session.time < until:
        session.skip(_LISTEN_BLOCKS)
    if not turns:
        yield Check(
            "spindle",
            False,
            f"no steady pulses in {_SPINDLE_TIMEOUT} s",
            f"Run the lathe at {protocol.LOWEST_RPM} to {protocol.HIGHEST_RPM} rpm for this check. If it runs, "
            "check the sensor's gap and cable: it must pull board.spindle_pin to ground once in each turn.",
        )
        return
    missed, ignored = sum(turn.turns - 1 for turn in turns), sum(turn.ignored for turn in turns)
    speed = 60 * session.acquisition.rate / np.mean([turn.period for turn in turns])
    yield Check(
        "spindle",
        not missed,
        f"{speed:.0f} rpm, which must be the lathe's; {missed} pulses missed, {ignored} ignored",
        "The board bridges a missed pulse, but not many. Move the sensor closer to its mark.",
    )


def _memory(session: Session) -> Iterator[Check]:
    if told := session.ask(protocol.MEMORY).extra:
        free = int.from_bytes(told, "little")
        yield Check(
            "memory",
            free >= _LEAST_MEMORY,
            f"{free // 1000} kB free at {session.acquisition.rate:g} Hz",
            f"It should be {_LEAST_MEMORY // 1000} kB or more. Install a stock MicroPython with "
            "`pulsestand flash --image FILE`.",
        )


def _link(session: Session, blocks: list[RawBlock]) -> Iterator[Check]:
    rate, lost = session.acquisition.rate, session.stream.lost
    received = sum(len(block.counts) for block in blocks)
    share = received / (received + lost)
    yield Check(
        "link",
        not lost,
        f"{rate * share * blocks[0].counts[0].nbytes / 1e3:.0f} kB/s of samples at {rate:g} Hz, {lost} lost",
        f"Use a short cable without a hub, or sweep with a --rate under {rate * share * 0.8:.0f}.",
    )
    uneven = sum(bool(block.flags & protocol.UNEVEN) for block in blocks)
    yield Check(
        "timing",
        uneven <= _MOST_UNEVEN * len(blocks),
        f"{uneven} of {len(blocks)} blocks hold a late sample",
        "Turn off Wi-Fi and Bluetooth on the board and use --rate 1000, or use an RP2040.",
    )
