"""Finds or starts a stand, and gets it streaming."""

import contextlib
import dataclasses
import math
from collections.abc import Iterable, Iterator
from pathlib import Path

from pulsefw import protocol
from pulsefw.boards.fed import FedBoard
from pulsesim.config import board_settings
from pulsesim.config.adc_errors import VIRTUAL, errors_of
from pulsesim.config.stand import Setup
from pulsesim.config.wiring import check_voltages
from pulsesim.drive import Drive
from pulsesim.parameters import ParameterError, flatten, with_values
from pulsesim.plant.plant import Plant
from pulsesim.virtual.faults import Injector
from pulsesim.virtual.firmware_process import FirmwareEnded, micropython_command
from pulsesim.virtual.server import Server
from pulsesim.virtual.stand import VirtualStand
from pulsesim.virtual.transports import Listener
from pulsesim.wording import joined, text_of, tr, trn

from .._analysis.signals.instruments import Instruments
from .._basics import units
from .._basics.arguments import plain_arguments
from .._basics.errors import InputError, StandFault, host_error
from .._basics.notices import notice, warn
from .._inputs.descriptions import ConfigSources, Overrides
from .._inputs.injection import Injection
from .._inputs.plausibility import check_calibration
from .._inputs.toml import FilePath
from .awake import staying_awake
from .finding import resolve_port
from .link import baud, faults, revision
from .link.handshake import Board, do_handshake, require_our_settings
from .link.link import COMPILATION_TIMEOUT, Link
from .link.pacers import Feeder
from .link.port import Port, choose_board
from .link.session import Session
from .stand import Stand
from .station import Station

DEFAULT_RATE = 10_000
LARGEST_SEED = 2**63 - 1

_FED_RATE = 2000  # a block then fits one command
_FLASHED_KEYS = ("board.", "rv.polarity", "rv.pwm_frequency", "rv.driver")


@plain_arguments
def connect(
    port: str | None = None,
    *,
    drive: FilePath | None = None,
    stand: FilePath | None = None,
    overrides: Overrides | None = None,
    rate: float | str | None = None,
    seed: int = 0,
    plant: str | None = None,
    calibration: FilePath | None = None,
    rough: int | None = None,
    firmware: FilePath | None = None,
) -> Stand:
    """Connect to a stand, with RV open.

    `port` is "sim", a device, a pyserial URL, or a board's name or serial number. Left out, it is the one
    connected board. `drive` and `stand` name TOML files, and `overrides` replaces single keys of them, as in
    `{"chamber.volume": "200 cm^3"}`. Without a stand file, the one flashed to the board holds.
    `rate` is in Hz: 10 kHz, or 1 kHz on a board that lacks that. `seed` repeats a virtual run.
    With `plant="sim"`, a real board regulates the model, and its real RV pin stays safe.
    `calibration` names a file from `pulsestand calibrate`. `rough` is the seed of a virtual stand whose valve,
    pump, hose, oil, sensors and noise are not what the host is told. `firmware` is the folder of your own copy
    of the firmware: the virtual stand runs it, and any other board must have been flashed with it.
    """
    if rough is not None:
        overrides = {**(overrides or {}), "hidden.rough": rough}
    config = ConfigSources.read(drive, stand, overrides, calibration, firmware=firmware)
    wanted_rate = None if rate is None else units.parse(rate, "Hz", tr("The sampling rate"), bare=True)
    station = open_stand(port, config, wanted_rate, seed, parse_plant(plant))
    station.model_by_default = bool(config.model_notices)
    return Stand(station)


def parse_plant(plant: str | None) -> bool:
    """Whether the board is to be fed by the model."""
    if plant not in (None, "real", "sim"):
        raise InputError(tr('The plant is {plant!q}, and must be "real" or "sim".', plant=plant))
    return plant == "sim"


def open_stand(
    port: str | None, config: ConfigSources, rate: float | None, seed: int, fed: bool = False
) -> Station:
    """An infinite `rate` stands for the board's highest."""
    described = config.drive()
    if config.stand_values.get("hidden.rough", -1) != -1 and port != "sim" and not fed:
        raise InputError(tr("--rough needs --port sim. For a served stand, give it to `pulsestand sim`."))
    with contextlib.ExitStack() as owned:
        owned.enter_context(staying_awake())
        virtual = server = None
        port, other_boards = (resolve_port(port), None) if port else choose_board()
        if port == "sim":
            virtual = start_virtual(described, config.setup(), seed, config.firmware)
            server = owned.enter_context(Server(virtual, Listener(), private=True))
        elif other_boards:
            warn(other_boards)
        link = Link(Port(server.address if server else port))
        owned.callback(link.port.close)
        owned.callback(baud.restore, link)
        if virtual:
            link.stepping, link.turn_timeout = True, COMPILATION_TIMEOUT
        board = do_handshake(link)
        require_our_settings(board)
        link.stepping = board.kind == "virtual"
        setup = config.setup(board.setup)
        _check_firmware(board, config.firmware)
        _check_board(board, setup)
        if setup.is_revision_b:
            revision.require_status_pins(board)
        if not fed:
            revision.check_circuit(board)
        check_calibration(config.calibration, setup)
        instruments = Instruments(setup, config.calibration, VIRTUAL if fed else board.kind)
        plant = virtual.plant if virtual else None
        if fed:
            check_seed(seed)
            with _as_input_error():
                plant = Plant(described, setup, seed)
            session = _start_fed(link, board, instruments, rate, plant)
        else:
            session = _start(link, board, instruments, rate)
        if server:
            server.on_failure = lambda error: session.fail(host_error(tr("virtual stand"), error))
        if board.custom:
            session.add_link_notices(notice("stand.custom_firmware", name=board.firmware))
        if not fed and (doubt := revision.doubt(board)):
            session.add_link_notices(doubt)
        if instruments.doubts_curve:
            session.add_link_notices(notice("stand.curve_of_other_driver"))
        standing = board.setup
        if virtual:  # it was flashed with this run's own settings
            with contextlib.suppress(ParameterError):
                standing = with_values(setup, config.replaced_limits)
        session.review_trips(standing)
        for said in session.notices:
            warn(said)
        if other_boards:
            session.add_link_notices(other_boards)
        return Station(session, port, described, plant, virtual, owned.pop_all())


def _start(link: Link, board: Board, instruments: Instruments, rate: float | None) -> Session:
    channels = 2 if instruments.setup.board.third_pin == "none" else 3
    carried, fell_back = baud.for_rate(link, board, rate)
    highest = carried * 2 // channels
    if fell_back:
        rate = highest
    usual = DEFAULT_RATE if highest >= DEFAULT_RATE else board.lowest_rate
    sampler = trn(
        "With {count} channel, this board ({chip})",
        "With {count} channels, this board ({chip})",
        count=channels,
        chip=board.kind,
    )
    chosen = _choose_rate(rate, usual, board.lowest_rate, highest, sampler)
    session = Session(link, board, instruments, chosen, protocol.THIRD_CHANNEL if channels == 3 else 0)
    session.add_link_notices(*fell_back)
    if board.fault in faults.CLEARED_BY_CONNECTING:
        warn(notice("stand.cleared", fault=faults.CODES[board.fault]))
        session.clear()
    return session


def _start_fed(
    link: Link, board: Board, instruments: Instruments, rate: float | None, plant: Plant
) -> Session:
    chosen = _choose_rate(rate, _FED_RATE, board.lowest_rate, FedBoard.highest_rate, tr("The modelled plant"))
    # The firmware keeps the model's faults apart from those of its real inputs.
    session = Session(link, dataclasses.replace(board, fault=0), instruments, chosen, protocol.FED)
    session.set_pacer(Feeder(plant, instruments.setup.rv.polarity))
    return session


def check_seed(seed: int) -> None:
    """Refuses a seed that is not a whole number from 0 to `LARGEST_SEED`."""
    if not isinstance(seed, int) or not 0 <= seed <= LARGEST_SEED:
        raise InputError(
            tr("The seed must be a whole number from 0 to {largest_seed}.", largest_seed=LARGEST_SEED)
        )


@contextlib.contextmanager
def _as_input_error() -> Iterator[None]:
    try:
        yield
    except ParameterError as error:
        raise InputError(text_of(error)) from None


def start_virtual(
    drive: Drive, setup: Setup, seed: int, custom: Path | None = None, planned: Iterable[Injection] = ()
) -> VirtualStand:
    """Starts the firmware against the model, with a warning if that must be under CPython."""
    if not micropython_command():
        warn(notice("stand.cpython"))
    check_seed(seed)
    try:
        with _as_input_error():
            virtual = VirtualStand(drive, setup, seed, custom)
            injector = Injector(virtual.plant, virtual)
            for what, time, over, in_cycles in planned:
                if isinstance(what, str):
                    injector.plan(what, time)
                else:
                    injector.change(what, time, over, in_cycles)
            return virtual
    except FirmwareEnded as ended:
        reason = faults.traceback_in_short(str(ended))
        remedy = (
            tr("Correct it there.")
            if custom
            else tr("Install pulsestand again, or set PULSESTAND_INTERPRETER=cpython.")
        )
        raise StandFault(
            "firmware-crash",
            joined([tr("The virtual stand's firmware did not start ({reason}).", reason=reason), remedy]),
        ) from None


def _check_firmware(board: Board, custom: Path | None) -> None:
    if board.firmware == (wanted := board_settings.firmware_digest(custom)):
        return
    if custom:
        problem = tr(
            "The board runs the firmware {firmware}, and {folder} holds {other_firmware}.",
            firmware=board.firmware,
            folder=custom,
            other_firmware=wanted,
        )
        remedy = (
            tr("Start `pulsestand sim` again with that --firmware.")
            if board.kind == VIRTUAL
            else tr("Run `pulsestand flash` with that --firmware.")
        )
        raise InputError(joined([problem, remedy]))
    if not board.custom:
        warn(notice("stand.other_firmware"))


def _check_board(board: Board, setup: Setup) -> None:
    flashed = flatten(board.setup)
    scales_counts = board.kind != VIRTUAL and not errors_of(setup, board.kind).takes_reference
    for key, value in flatten(setup).items():
        needed_at_boot = key.startswith(_FLASHED_KEYS) or (scales_counts and key == "adc.reference")
        if needed_at_boot and value != flashed[key] and value != "":  # a stand file need not name its board
            raise InputError(
                tr(
                    "{key} is {value} here, but the board was flashed with {flashed}. The board needs it "
                    "from the moment it starts: run `pulsestand flash` with this stand file.",
                    key=key,
                    value=value,
                    flashed=flashed[key],
                )
            )
    with _as_input_error():
        check_voltages(setup.hidden.converter if board.kind == VIRTUAL else board.kind, setup)


def _choose_rate(wanted: float | None, usual: int, lowest: int, highest: int, sampler: str) -> int:
    if wanted is None:
        return usual
    if wanted == math.inf:
        return highest
    if not lowest <= wanted <= highest:
        raise InputError(
            tr(
                "{sampler} samples at {lowest} to {highest} Hz, not at {wanted:g} Hz. Choose a rate in that "
                "range.",
                sampler=sampler,
                lowest=lowest,
                highest=highest,
                wanted=wanted,
            )
        )
    return round(wanted)
