"""The virtual stand's end of its port: a loopback socket or a pseudo-terminal. Neither ever blocks."""

import contextlib
import os
import select
import socket
import sys

from ..wording import tr

BUSY = b"This stand is in use by another program.\r\n"

_CHUNK = 65536


class Listener:
    """Serves one client at a time, on this computer only."""

    def __init__(self, port: int = 0) -> None:
        self._listener = socket.create_server(("127.0.0.1", port))
        self._client: socket.socket | None = None
        self.address = f"socket://127.0.0.1:{self._listener.getsockname()[1]}"

    @property
    def connected(self) -> bool:
        return self._client is not None

    def wait(self, timeout: float, to_write: bool) -> bytes:
        """Wait until there is input, or room if `to_write`. Returns the input."""
        clients = [self._client] if self._client else []
        ready = select.select([self._listener, *clients], clients if to_write else [], [], timeout)[0]
        if self._client and self._client in ready:
            try:
                data = self._client.recv(_CHUNK)
            except OSError:
                data = b""
            if not data:
                self._hang_up()
            return data
        if ready:
            self._accept()
        return b""

    def write(self, data: bytes) -> int:
        """Returns how much was taken. With no client, everything is."""
        try:
            return self._client.send(data) if self._client else len(data)
        except BlockingIOError:
            return 0
        except OSError:
            self._hang_up()
            return len(data)

    def close(self) -> None:
        self._hang_up()
        self._listener.close()

    def _accept(self) -> None:
        with contextlib.suppress(OSError):
            client = self._listener.accept()[0]
            if self._client:
                with client:
                    client.settimeout(0.05)
                    with contextlib.suppress(TimeoutError):
                        client.recv(_CHUNK)  # pyserial discards what comes before it has spoken
                    client.sendall(BUSY)
                return
            client.setblocking(False)
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._client = client

    def _hang_up(self) -> None:
        if self._client:
            self._client.close()
        self._client = None


class Terminal:
    """A pseudo-terminal, which a client opens like a serial port. Its methods are those of `Listener`."""

    connected = True  # it cannot tell

    def __init__(self) -> None:
        if sys.platform == "win32":
            raise OSError(tr("Windows has no pseudo-terminals"))
        import tty

        # The device end stays open here too, or this end would fail between two clients.
        self._master, self._device = os.openpty()
        tty.setraw(self._device)
        os.set_blocking(self._master, False)
        self.address = os.ttyname(self._device)

    def wait(self, timeout: float, to_write: bool) -> bytes:
        if select.select([self._master], [self._master] if to_write else [], [], timeout)[0]:
            with contextlib.suppress(BlockingIOError):
                return os.read(self._master, _CHUNK)
        return b""

    def write(self, data: bytes) -> int:
        try:
            return os.write(self._master, data)
        except BlockingIOError:
            return 0

    def close(self) -> None:
        os.close(self._master)
        os.close(self._device)


Transport = Listener | Terminal
