"""Runs `app.run` on replayed samples, with the heap locked once the regulator has its setpoint.

The last argument is an exception to raise in mid-run, "allocate", "follow" or "nothing".
"""

import binascii
import json
import struct
import sys
from array import array

import micropython

sys.path.append(sys.argv[1])
from pulsefw import app, boards, config, protocol
from pulsefw.boards.board import Board

config.PATH, mischief = sys.argv[2], sys.argv[4]
with open(sys.argv[3], "rb") as file:
    recorded = array("H", file.read())
BLOCKS = len(recorded) // 200
ORIGIN = protocol.INDEX_MASK + 1 - 20_000


def command(number, operation, *words):
    body = bytes([number, operation]) + b"".join(struct.pack("<I", word) for word in words)
    return b"#" + binascii.hexlify(body + struct.pack("<I", binascii.crc32(body))) + b"\n"


opening = command(1, protocol.HELLO) + command(2, protocol.START, 10_000, ORIGIN, 0)
LOCKED = ("nothing", "allocate", "follow")
script = [opening + command(3, protocol.HOLD, protocol.FREQUENCY, 40_000)]
for block in range(1, BLOCKS + 1):
    alive = command(0, protocol.ALIVE, (ORIGIN + 100 * block - 100) & protocol.INDEX_MASK)
    script.append(alive + (b"AT+JUNK\r\n" + command(block % 256, protocol.STATUS) if block % 7 == 0 else b""))
if mischief == "follow":
    script[50] += command(4, protocol.HOLD, protocol.PER_TURN, 2165)


class Finished(Exception):
    pass


finished = Finished()


class Replay(Board):
    def __init__(self):
        self.block = self.taken = self.sent = self.pwm = self.highest_pwm = 0
        self.due = self.closed = False
        self.junk = None
        self.edge_times = array("i", (5000, 5200, 20_000)) if mischief == "follow" else None

    def read(self, samples):
        if not self.due:
            return False
        self.due = False
        self.edges = 3 if self.block % 5 == 0 and self.block % 35 else 0  # stray and missed pulses too
        for i in range(200):
            samples[i] = recorded[(self.block - 1) * 200 + i]
        return True

    def receive(self, buffer):
        data = script[self.block]
        length = min(len(buffer), len(data) - self.taken)
        for i in range(length):
            buffer[i] = data[self.taken + i]
        self.taken += length
        return length

    def send(self, data, start, length):
        self.sent += length
        return length

    def idle(self):
        if self.block == BLOCKS:
            raise finished
        if self.block == 0 and mischief in LOCKED:
            micropython.heap_lock()
        if self.block == 150 and mischief == "allocate":
            self.junk = [self.block]
        elif self.block == 150 and mischief not in LOCKED:
            raise eval(mischief)
        self.block, self.taken, self.due = self.block + 1, 0, True

    def set_pwm(self, duty):
        self.pwm, self.highest_pwm = duty, max(duty, self.highest_pwm)

    def open_rv(self):
        self.pwm = 0

    def close(self):
        if mischief in LOCKED:
            micropython.heap_unlock()
        self.closed = True

    def beat(self):
        pass

    def inputs(self):
        return 0

    def _ignore(self, a=0, b=0, c=0):
        pass

    start_sampling = stop_sampling = enable_pump = arm_watchdog = feed_watchdog = _ignore


board = Replay()
boards.create = lambda wiring: board
try:
    app.run()
except BaseException as error:  # noqa: BLE001
    raised = type(error).__name__
print(
    json.dumps(
        {name: getattr(board, name) for name in ("block", "sent", "pwm", "highest_pwm", "closed")}
        | {"raised": raised}
    )
)
