"""Steps the spindle's controller over the widest swings with the largest gains, with the heap locked."""

import json
import sys
from array import array

import micropython

sys.path.append(sys.argv[1])
from spindlefw.controller import OUTPUTS, Controller

controller = Controller([[1 << 21, 1 << 19, 1 << 26, 1 << 26]] * 5, 37_500, [1, 65535], True)
gaps = [(52_000 + n, 26_100) if n % 2 else (26_100, 52_000 + n) for n in range(50)]
swings = [array("H", list(both * 5) + [65535]) for both in gaps]  # noqa: RUF005  (MicroPython has no [*a])
outputs, pair, largest = array("H", bytes(2 * OUTPUTS)), controller._pairs[0], 0
micropython.heap_lock()
for n in range(len(swings)):
    controller.step(swings[n], outputs)
    largest = max(largest, abs(pair._derivative), abs(pair._integrator.level))
micropython.heap_unlock()
print(json.dumps({"outputs": list(outputs), "largest": largest}))
