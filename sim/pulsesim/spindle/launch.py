"""Runs the controller on standard input and output, on MicroPython or CPython, in a process of its own."""

import json
import sys
from array import array

sys.path[0] = sys.argv[1]
from spindlefw.controller import INPUTS, OUTPUTS, Controller  # noqa: E402

del sys.path[0]  # the folder may hold CPython's packages, too
controller = Controller(*json.loads(sys.argv[2]))
counts, outputs = array("H", bytes(2 * INPUTS)), array("H", bytes(2 * OUTPUTS))
source, sink = sys.stdin.buffer, sys.stdout.buffer
while source.readinto(counts) == 2 * INPUTS:  # type: ignore[union-attr]
    controller.step(counts, outputs)
    sink.write(outputs)
    if sys.implementation.name != "micropython":
        sink.flush()
