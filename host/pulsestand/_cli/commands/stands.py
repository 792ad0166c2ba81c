"""The commands that serve a virtual stand, or tend a stand between runs."""

from typing import Annotated

from typer import Option

import pulsestand
from pulsesim.wording import tr

from ..._basics.errors import InputError, system_reason
from .. import options
from ..terminal import output, signals


def sim(
    pty: Annotated[bool, Option("--pty", help="Serve it as a serial device (Linux and macOS).")] = False,
    listen: Annotated[
        int | None,
        Option(
            metavar="PORT", min=0, max=65535, help="Serve it on this TCP port of this computer; 0 picks one."
        ),
    ] = None,
    drive: options.DriveFile = None,
    stand: options.StandFile = None,
    assignments: options.Set = None,
    firmware: options.Firmware = None,
    seed: options.Seed = None,
    rough: options.Rough = None,
    fault: options.Fault = None,
    change: options.Change = None,
) -> None:
    """Serve a virtual stand until Ctrl-C. The first line printed is the value for --port."""
    from pulsesim.virtual.server import Server
    from pulsesim.virtual.transports import Listener, Terminal

    from ..._inputs.descriptions import ConfigSources
    from ..._inputs.injection import parse_injections
    from ..._stand.connecting import start_virtual

    with output.reporting_errors(as_json=False):
        if pty == (listen is not None):
            raise InputError(tr("Give either --pty or --listen PORT."))
        config = ConfigSources.read(drive, stand, options.overrides(assignments, rough), firmware=firmware)
        described, setup = config.drive(), config.setup()
        planned = parse_injections([*(fault or ()), *(change or ())])
        try:
            transport = Terminal() if listen is None else Listener(listen)
        except OSError as error:
            raise InputError(
                tr("Cannot serve there: {reason}. Use --listen 0.", reason=system_reason(error))
            ) from None
        virtual = start_virtual(described, setup, seed or 0, config.firmware, planned)
    virtual.advance()  # compiles the model before a client waits for it
    with signals.deferred() as interruption:
        output.show(transport.address)
        output.tell(tr("The virtual stand is running. Ctrl-C ends it."))
        Server(virtual, transport).serve(until=lambda: bool(interruption.signal))
    interruption.exit_if_hung_up()


def clear(port: options.Port = None, as_json: options.Json = False) -> None:
    """Release a latched fault, once its cause is gone. RV stays open."""
    from ..._stand.link.faults import CODES
    from ..._stand.stand import station_of

    with output.reporting_errors(as_json), pulsestand.connect(port) as stand:
        code = CODES.get(station_of(stand).session.board.fault)
        stand.clear_fault()
    if as_json:
        output.print_json({"cleared": code, "fault": None})
    else:
        output.show(tr("The fault {code} is cleared.", code=code) if code else tr("The board has no fault."))
