"""The host's own link to the firmware on a fake ESP32, through a USB bridge. The chip's clock is the only one."""

import json
import subprocess

from locations import ROOT
from pulsefw import protocol
from pulsesim.config import board_settings
from pulsesim.config.stand import Setup
from pulsesim.config.wiring import wiring_for
from pulsesim.virtual.firmware_process import micropython_command
from pulsestand._analysis.signals.instruments import Instruments
from pulsestand._stand import connecting
from pulsestand._stand.link import handshake
from pulsestand._stand.link.link import Link
from pulsestand._stand.link.port import PortLost

_SCRIPT = ROOT / "tests" / "firmware" / "scripts" / "on_fake_line.py"
_TURN = 0.005
_BOOT_TIME = 0.5
_GARBLED = b"\xf8\x03\x80\0"  # bytes at the wrong baud, at their worst: with a Ctrl-C


class FakeLine:
    """Stands for a `Port`."""

    name = "the fake line"

    def __init__(self, folder, *copy):
        self._arguments = [board_settings.PACKAGE.parent, folder / "stand.json"], copy
        (folder / "stand.json").write_text(
            board_settings.stand_json(Setup(), wiring_for("esp32", Setup())[1])
        )
        self.baud, self.now, self.pulse_rate, self.crash = protocol.USUAL_BAUD, 0.0, 0, False
        self.refused_above = float("inf")  # by the port's driver
        self.spoil = lambda data, baud, to_board: data  # what the bridge and the cable do
        self._to_board = self._to_host = b""
        self._process = None
        self.reset(1)
        self._up_at = 0

    def reset(self, cause):
        self.close()
        paths, copy = self._arguments
        command = [*micropython_command(), "-X", "heapsize=1M", _SCRIPT, *paths, str(cause), *copy]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        self._up_at = self.now + _BOOT_TIME
        self._hear()

    def close(self):
        if self._process:
            self._process.kill()
            self._process.communicate()

    def connect(self, rate):
        """As a new program would."""
        self.baud, self._to_host = protocol.USUAL_BAUD, b""
        link = ChipTimedLink(self)
        board = handshake.do_handshake(link)
        return connecting._start(link, board, Instruments(board.setup, board=board.kind), rate)

    def run(self, seconds, jump=0.0):
        """While no host reads. The clock may first jump ahead, with no work done."""
        self.now += jump
        for _ in range(round(seconds / _TURN)):
            self.now += _TURN
            data, self._to_board = self._to_board, b""
            if self.now >= self._up_at:
                told = {"data": data.hex(), "pulse_rate": self.pulse_rate, "crash": self.crash}
                told["jump"], jump = round(jump * 1e6), 0
                print(json.dumps(told), file=self._process.stdin, flush=True)
                self._hear()

    def read(self, timeout):
        self.run(_TURN)
        data, self._to_host = self._to_host, b""
        return data

    def write(self, data):
        self._to_board += self._carry(data, self.board_baud, True)

    def change_baud(self, baud):
        if baud > self.refused_above:
            raise PortLost("invalid baud rate")
        self.baud = baud

    def _hear(self):
        line = self._process.stdout.readline()
        assert line.startswith("{"), line + self._process.stdout.read()
        state = json.loads(line)
        self.board_baud, self.rv, self.ended = state["baud"], state["rv"], state["ended"]
        for baud, data in state["sent"]:
            self._to_host += self._carry(bytes.fromhex(data), baud, False)

    def _carry(self, data, board_baud, to_board):
        return self.spoil(data, self.baud, to_board) if board_baud == self.baud else _GARBLED


class ChipTimedLink(Link):
    now = property(lambda self: self.port.now)
