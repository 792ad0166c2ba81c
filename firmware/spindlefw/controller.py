"""Five pairs of pockets, and the two cylinders that take up backlash."""

from pulsefw.compat import const, ptr16
from pulsefw.protocol import FULL_DUTY

from .pair import Pair

PAIRS = const(5)
# After the ten gap sensors' counts comes the spindle's torque.
TORQUE = const(10)
INPUTS = const(11)
RATED_TORQUE = const(8192)  # its count at the torque that the cylinders are sized for
MOST_TORQUE = const(16384)  # so that its product with a duty stays under 2**30
# After the ten valves' duties come these.
WHEEL = const(10)
WORM = const(11)
DEAD = const(12)  # a bit for each pair that has fallen back
OUTPUTS = const(13)


class Controller:
    """A valve at full duty passes the pump's pressure to its throttle, so a pair at rest has fixed throttles."""

    def __init__(self, gains: "list[list[int]]", both_gaps: int, take_up: "list[int]", milling: bool) -> None:
        """`take_up` has the cylinders' duties at the rated torque."""
        self._pairs = [Pair(own, both_gaps) for own in gains]
        self._take_up = take_up
        self.milling = milling

    def step(self, counts: ptr16, outputs: ptr16) -> None:
        dead = 0
        for number in range(PAIRS):
            pair = self._pairs[number]
            push = pair.update(counts[2 * number], counts[2 * number + 1])
            outputs[2 * number] = FULL_DUTY + min(push, 0)
            outputs[2 * number + 1] = FULL_DUTY - max(push, 0)
            dead |= pair.dead << number
        torque = min(counts[TORQUE], MOST_TORQUE) if self.milling else 0
        outputs[WHEEL] = min(self._take_up[0] * torque // RATED_TORQUE, FULL_DUTY)
        outputs[WORM] = min(self._take_up[1] * torque // RATED_TORQUE, FULL_DUTY)
        outputs[DEAD] = dead
