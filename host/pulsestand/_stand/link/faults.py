"""What the operator is told about each fault: its code, its cause and its remedy."""

import re
from collections.abc import Iterator

from pulsefw import protocol
from pulsesim.config.sensor_output import Output
from pulsesim.config.stand import Setup
from pulsesim.virtual.firmware_process import HUNG
from pulsesim.wording import Text, figures, joined, tr, trc

from ..._analysis.point.adc_reference import other_reference
from ..._analysis.signals.instruments import Instruments
from ..._basics.aborts import BLOCKED_AFTER
from ..._basics.errors import StandFault, among
from ..._basics.samples import Acquisition, RawBlock
from . import trips

CODES = {
    protocol.PRESSURE_WIRE_BREAK: "pressure-wire-break",
    protocol.PRESSURE_SHORT: "pressure-short",
    protocol.DISPLACEMENT_WIRE_BREAK: "displacement-wire-break",
    protocol.DISPLACEMENT_SHORT: "displacement-short",
    protocol.OVER_PRESSURE: "over-pressure",
    protocol.OVERSTROKE: "overstroke",
    protocol.ESTOP: "estop",
    protocol.PRESSURE_FROZEN: "pressure-frozen",
    protocol.VALVE_STUCK_OPEN: "valve-stuck-open",
    protocol.RV_STUCK: "rv-stuck",
    protocol.LINK_LOST: "link-lost",
    protocol.FIRMWARE_HANG: "firmware-hang",
    protocol.SPINDLE_LOST: "spindle-lost",
    protocol.COIL_OPEN: "coil-open",
    protocol.COIL_SHORT: "coil-short",
    protocol.RELAY_WELDED: "relay-welded",
}

# What each of revision B's status pins means.
STATUS_MESSAGES = {
    protocol.COIL_OPEN: (
        tr(
            "RV's coil gets less current than the duty asks for. Check its plug at J4 and at the valve, its "
            "cable, and the emergency stop's wires at J10. If they are sound, measure the supply and the "
            "coil: the supply must give 21.6 V or more, and the hot coil must have at most 19 ohm."
        )
    ),
    protocol.COIL_SHORT: (
        tr(
            "RV's driver has switched itself off: the coil is shorted, or one of its wires touches the "
            "machine or 24 V. Switch off, look for a chafed cable, and measure the coil. With an amplifier "
            "card, look for 24 V on J9. If the red lamp stays lit with J4 and J9 unplugged, the driver is "
            "damaged."
        )
    ),
    protocol.RELAY_WELDED: (
        tr(
            "STOP THE PUMP at its own switch. The board has dropped its pump-enable output, but the relay K1 "
            "has not released: its contact has welded, so the board can no longer stop the pump. Replace K1, "
            "and fit a suppressor across the contactor's coil."
        )
    ),
}

RV_IS_OPEN, RUN_FLASH = tr("RV is open."), tr("Run `pulsestand flash`.")
_RESET_CAUSES = {
    "power-on": trc("restart", "power-on"),
    "requested": trc("restart", "requested"),
    "watchdog": trc("restart", "watchdog"),
}

_NEARLY = 0.8  # of a sensor's lowest output: no broken wire gives so much

# Their cause has gone once a host is talking to the board again.
CLEARED_BY_CONNECTING = (protocol.LINK_LOST, protocol.FIRMWARE_HANG)
# A lost session that one of these has ended can go on, once the board answers again.
OF_A_LOST_BOARD = ("link-lost", "firmware-hang", "board-reset", "firmware-crash")


def tripped(
    fault: int,
    instruments: Instruments,
    acquisition: Acquisition,
    history: list[RawBlock],
    time: float | None,
) -> StandFault:
    """The fault that the board has latched. `history` holds the blocks that led up to it."""
    setup, limits = instruments.setup, instruments.setup.limits
    pressure, stroke = trips.levels(instruments, acquisition)
    code = CODES.get(fault, f"fault-{fault}")
    sensor = code.split("-")[0]
    if sensor in setup.sensors and code.endswith(("wire-break", "short")):
        said = _out_of_range(sensor, code.endswith("short"), instruments, acquisition, history)
        return StandFault(code, joined([*said, RV_IS_OPEN]), time)
    if fault == protocol.RV_STUCK:
        return StandFault(code, _rv_stuck(setup), time)
    messages = {
        **STATUS_MESSAGES,
        protocol.OVER_PRESSURE: (
            tr(
                "The pressure rose above {pressure:.3g} MPa (limits.pressure). The generator has seized shut, or "
                "its screw is set too high. Free it or back the screw off.",
                pressure=pressure / 1e6,
            )
        ),
        protocol.OVERSTROKE: (
            tr(
                "The cutter went past {stroke:.3g} mm (limits.stroke). Check the head's spring and its stop, and "
                "the displacement sensor's gap.",
                stroke=stroke * 1e3,
            )
        ),
        protocol.ESTOP: (
            tr(
                "The emergency stop is pressed, or its wire is open. Release it when it is safe to; that alone "
                "restarts nothing."
            )
        ),
        protocol.PRESSURE_FROZEN: (
            tr(
                "The pressure sensor is faulty: its reading stays constant while the cutter moves. Check its port "
                "for a blockage, or replace it. If it is sound, look for noise with `pulsestand doctor`."
            )
        ),
        protocol.VALVE_STUCK_OPEN: (
            tr(
                "RV was set to send flow to the drive for {stall_time:g} s, but there were no pulses and the "
                "pressure stayed under {stall_pressure:g} MPa. The generator is stuck open: clean it. If it is "
                "sound, check that the pump runs and that RV closes. If they do, RV's curve is not the stand "
                "file's: run `pulsestand clear`, and then `pulsestand tune`.",
                stall_time=limits.stall_time,
                stall_pressure=limits.stall_pressure / 1e6,
            )
        ),
        protocol.SPINDLE_LOST: (
            tr(
                "The pulses from the lathe's spindle stopped, or never came steadily. The lathe has stopped or "
                "stalled, or the sensor on board.spindle_pin has lost its mark or its wire. Run the lathe at "
                "{lowest_rpm} to {highest_rpm} rpm before the drive, and check the sensor with `pulsestand "
                "doctor`.",
                lowest_rpm=protocol.LOWEST_RPM,
                highest_rpm=protocol.HIGHEST_RPM,
            )
        ),
        protocol.LINK_LOST: (
            tr(
                "The board heard nothing from this computer for {link_timeout:g} s. Check the USB cable, and keep "
                "the computer from sleeping.",
                link_timeout=limits.link_timeout,
            )
        ),
        protocol.FIRMWARE_HANG: (
            tr(
                "The firmware hung, and the watchdog restarted the board. Nothing resumes by itself, and the pump "
                "may have stopped. If it happens again, look for electrical interference and run `pulsestand "
                "doctor`."
            )
        ),
    }
    message = messages.get(fault, tr("The board has tripped."))
    return StandFault(code, joined([message, *_caveats(fault, instruments, acquisition), RV_IS_OPEN]), time)


def _caveats(fault: int, instruments: Instruments, acquisition: Acquisition) -> Iterator[str]:
    """What this stand's sensors and circuit cannot tell from that fault."""
    setup, stalled = instruments.setup, fault == protocol.VALVE_STUCK_OPEN
    if (stalled or fault == protocol.PRESSURE_FROZEN) and not instruments.sound_range("pressure")[0]:
        yield tr("A broken wire of the pressure sensor looks the same, so check that first.")
        if stalled and instruments.hides(acquisition.pressure.count(0.0)):
            yield tr("So may a generator that is only flooded, as this board cannot read so low a pressure.")
    elif stalled and not setup.displacement_sensor.present:
        yield tr("If the drive did pulse, the pressure sensor is frozen.")
    elif (
        fault == protocol.OVERSTROKE
        and acquisition.displacement.gain < 0
        and not instruments.sound_range("displacement")[0]
    ):
        yield tr("A broken wire of that sensor looks the same.")
    if stalled and not (setup.rv.holds_current or setup.rv.coil_heating):
        yield tr("If RV's coil is hot, it only needs more duty: set rv.coil_heating.")
    if fault in STATUS_MESSAGES and not setup.is_revision_b:
        yield (
            tr(
                'The virtual stand has borrowed this signal from revision B (rv.driver = "current"): a real '
                "revision A cannot name this fault."
            )
        )


def _rv_stuck(setup: Setup) -> Text:
    if small := trips.rv_too_small(setup):
        cause = tr(
            "STOP THE PUMP. RV has no current, but the drive still has pressure: RV may be stuck, but it is more "
            "likely too small. {why}",
            why=small,
        )
    else:
        cause = tr(
            "STOP THE PUMP. RV has no current, but the drive still has pressure: RV is stuck. Free it before "
            "the next run. If it is sound, it may be too small: wide open, it must pass more than the pump "
            "gives (rv.flow, pump.flow)."
        )
    rest = tr(
        "The board has dropped its pump-enable output. Pressure may stay trapped, so read the gauge "
        "before you open a line. If the gauge shows no pressure, the pressure sensor is frozen. If RV is "
        "only slow, correct rv.lag."
    )
    return joined([cause, rest])


def _out_of_range(
    sensor: str, shorted: bool, instruments: Instruments, acquisition: Acquisition, history: list[RawBlock]
) -> Iterator[str]:
    output, per_count = instruments.setup.sensors[sensor].signal, getattr(acquisition, sensor).per_count
    line = instruments.sound_range(sensor)[shorted] * per_count * (1e3 if output.is_loop else 1)
    last = float(history[-1].counts[-1, int(sensor == "displacement")]) * per_count if history else None
    level = "" if last is None else output.shown(last, 1 if output.is_loop else 2)
    known = {"level": level, "limit": figures(f"{line:.3g} {output.unit}"), "expected": output}
    if output.is_loop:
        loop = (
            tr("The pressure sensor's loop") if sensor == "pressure" else tr("The displacement sensor's loop")
        )
        yield {
            (False, True): tr(
                "{loop} carries {level}, under {limit} (expected {expected}).", loop=loop, **known
            ),
            (True, True): tr(
                "{loop} carries {level}, over {limit} (expected {expected}).", loop=loop, **known
            ),
            (False, False): tr("{loop} carries under {limit} (expected {expected}).", loop=loop, **known),
            (True, False): tr("{loop} carries over {limit} (expected {expected}).", loop=loop, **known),
        }[shorted, bool(level)]
    else:
        known["sensor"] = tr("The pressure sensor") if sensor == "pressure" else tr("The displacement sensor")
        yield {
            (False, True): tr("{sensor} gives {level}, under {limit} (expected {expected}).", **known),
            (True, True): tr("{sensor} gives {level}, over {limit} (expected {expected}).", **known),
            (False, False): tr("{sensor} gives under {limit} (expected {expected}).", **known),
            (True, False): tr("{sensor} gives over {limit} (expected {expected}).", **known),
        }[shorted, bool(level)]
    yield wiring_remedy(output, shorted)
    other = other_reference(instruments) or 0.0
    if not shorted and other > instruments.setup.adc.reference and (last or 0) > _NEARLY * output.low:
        yield tr(
            "A board without the 3.0 V reference reads so too: adc.reference must then be {reference:g} V.",
            reference=other,
        )


def wiring_remedy(output: Output, shorted: bool) -> str:
    """What to check for a sensor that reads over its range (`shorted`) or under it."""
    if output.is_loop and shorted:
        return tr("Look for a short in its cable or its plug.")
    if output.is_loop:
        return tr("Check its cable and its 24 V supply.")
    if shorted:
        return tr(
            "Look for a short to its supply, and check its ground wire and its divider of {ratio:g}.",
            ratio=1 / output.to_adc,
        )
    return tr("Check its cable and its supply.")


def output_blocked(time: float | None) -> StandFault:
    """For a link timeout that came of a blocked terminal, and not of the cable."""
    return StandFault(
        "link-lost",
        tr(
            "The terminal took no output for {blocked_after:g} s, so the board was left to time out. Ctrl-S, "
            "a selection in a Windows console or a stalled SSH link does that. For a long run, send the "
            "output to a file. RV is open.",
            blocked_after=BLOCKED_AFTER,
        ),
        time,
    )


def board_reset(cause: str) -> StandFault:
    """For a board that restarted while it was connected."""
    cause = _RESET_CAUSES.get(cause, cause)
    return StandFault(
        "board-reset",
        tr(
            "The board restarted (cause: {cause}). Check its USB cable and its supply. RV is open, and "
            "nothing resumes by itself.",
            cause=cause,
        ),
    )


def silence(port: str, text: bytes, setup: Setup, custom: bool) -> StandFault:
    """The board has stopped answering. `text` is what it last sent outside frames."""
    if b"Traceback" in text:
        return _crash(text, custom)
    return StandFault(
        "link-lost",
        tr(
            "The board on {port} no longer answers. Check the USB cable. Left alone, the board opens RV "
            "within {link_timeout:g} s; if the drive still pulses, stop the pump.",
            port=port,
            link_timeout=setup.limits.link_timeout,
        ),
    )


def fell_back(port: str, usual_rate: int) -> StandFault:
    """For a fast link that has returned to the usual baud."""
    return StandFault(
        "link-lost",
        tr(
            "The fast link to the board on {port} has fallen back to {usual_baud} baud, which ends the "
            "stream. RV is open. Check the USB cable, and keep the computer from sleeping. --rate "
            "{usual_rate} needs no fast link.",
            port=port,
            usual_baud=protocol.USUAL_BAUD,
            usual_rate=usual_rate,
        ),
    )


def no_handshake(port: str, text: bytes) -> StandFault:
    """For a port that did not answer the handshake. `text` is what came in its place."""
    text = text.rsplit(b"soft reboot", 1)[-1]  # what came before that is over
    if b"Traceback" in text:
        return _crash(text)
    problem = tr(
        "Nothing answers on {port}. Check that it is the stand's port; a new board needs `pulsestand flash`.",
        port=port,
    )
    if b">>>" in text:
        problem = joined(
            [tr("The board on {port} runs MicroPython, but not the stand's firmware.", port=port), RUN_FLASH]
        )
    return StandFault("no-answer", problem)


def traceback_in_short(text: str) -> str:
    """The error of MicroPython's or CPython's last traceback, after its innermost file and line."""
    _, found, rest = text.rpartition("Traceback")
    lines = rest.splitlines()[1 if found else 0 :]
    reason = _printable(next((line for line in lines if line and not line[0].isspace()), "")[:300])
    reason = among(reason, [HUNG]) or tr("no reason given")
    if not (places := re.findall(r'File "([^"<]+)", line (\d+)', rest)):
        return reason
    file, line = places[-1]
    return tr("{file}, line {line}: {reason}", file=_printable(file[-280:]), line=line[:9], reason=reason)


def _printable(text: str) -> str:
    return "".join(letter for letter in text if letter.isprintable())


def _crash(text: bytes, custom: bool = False) -> StandFault:
    reason = traceback_in_short(text.decode(errors="replace"))
    remedy = tr("Correct your copy of the firmware.") if custom else RUN_FLASH
    return StandFault(
        "firmware-crash",
        joined([tr("The firmware stopped ({reason}). It opens RV as it stops.", reason=reason), remedy]),
    )
