"""The command that serves the dashboard."""

from pathlib import Path
from typing import Annotated, Unpack

from typer import Option

from pulsesim.wording import tr

from ..._basics.errors import InputError, system_reason
from ..._basics.keywords import spelt_out
from .. import options
from ..terminal import output, signals


@spelt_out
def live(
    listen: Annotated[
        int, Option(metavar="PORT", min=0, max=65535, help="The page's TCP port. Default: any free one.")
    ] = 0,
    browser: Annotated[bool, Option(help="Open the page.")] = True,
    out: Annotated[Path, Option(metavar="DIR", help="The folder that holds the runs.")] = Path("runs"),
    **given: Unpack[options.Connection],
) -> None:
    """Watch and work the stand in the browser, until Ctrl-C. The first line printed is the page's address."""
    import importlib.util
    import socket
    import threading
    import webbrowser

    from ..._stand.stand import station_of
    from ..._stand.station import Station
    from ..._storage.folders import checked_folder
    from ..connecting import Connecting

    connecting = Connecting(given)

    def connect() -> Station:
        connected = station_of(connecting.open())
        given["fault"] = given["change"] = None  # they happen once, not again after each reconnection
        return connected

    with output.reporting_errors(as_json=False):
        if not importlib.util.find_spec("aiohttp"):
            raise InputError(
                tr('The dashboard is an extra. In pulsestand\'s folder, run: pip install ".[live]"')
            )
        from ..._live.bench import Bench
        from ..._live.server import Dashboard

        checked_folder(out)
        try:
            listener = socket.create_server(("127.0.0.1", listen))
        except OSError as error:
            raise InputError(
                tr("Cannot serve there: {reason}. Leave out --listen.", reason=system_reason(error))
            ) from None
        with listener, signals.deferred() as interruption, Bench(connect, out) as bench:
            dashboard = Dashboard(bench, listener)
            output.show(dashboard.address)
            output.tell(tr("The dashboard is at that address. Ctrl-C opens RV and ends it."))
            if browser:  # in a thread, as a text browser would never return
                threading.Thread(target=webbrowser.open, args=(dashboard.address,), daemon=True).start()
            dashboard.serve(until=lambda: bool(interruption.signal))
    interruption.exit_if_hung_up()
