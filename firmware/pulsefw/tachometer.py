"""Finds the spindle's rhythm in the pulses of its sensor, and predicts its speed. Times are in ticks.

Four evenly spaced pulses give the rhythm. From then on each pulse is expected at a time, and only the nearest
one in a gate around that time counts. So a stray pulse is ignored, and a missed one is bridged. The gate is as
wide as a spindle could drift, and widens with each turn that goes unseen.

A pulse's error corrects the phase, the period and the period's drift. With a clean sensor it counts in full,
since a change of speed shows only once a turn. The more the pulses scatter, the more turns are averaged.
"""

from array import array

from .compat import const, micropython, ptr32
from .protocol import BLOCKS_PER_SECOND, HIGHEST_RPM, LOWEST_RPM, TURN_SIZE

_KEPT = const(8)  # gaps between pulses
_GRACE = const(4)  # turns more in which to find the rhythm again, if there are pulses at all
_MOST_DOUBT = const(20)
_NONE = const(1 << 29)


def _alike(gap: int, other: int) -> bool:
    return abs(gap - other) < other // 10


def _leads(gap: int, turn: int) -> bool:
    """A turn's pulse follows a long gap. That rules out a contact's bounce as it opens, and every second pulse."""
    return 5 * gap > 3 * turn


class Tachometer:
    """Tells the spindle's pulses from bounces and strays, and tracks its period."""

    def __init__(self, block_ticks: int, missed_turns: int) -> None:
        self._block_ticks, self._missed_turns = block_ticks, missed_turns
        second = block_ticks * BLOCKS_PER_SECOND
        self._bounce = second // 500
        self._shortest, self._longest = second * 55 // HIGHEST_RPM, second // LOWEST_RPM * 70
        self.record = array("i", bytes(TURN_SIZE))  # the last turn, as protocol.TURN
        self.period = self.drift = 0  # at the last pulse that counted, and its change in a turn; 0 if unknown
        self.age = 0  # from that pulse to the start of the next block
        self.silent = True  # for longer than the slowest turn
        self._gaps = [0] * _KEPT  # the newest first
        self._quiet = self._gap = self._longest  # since the last edge, and the last that was no bounce
        self._offset = self._scatter = self._doubt = self._ignored = self._strays = 0
        self._best = self._best_turns = self._turns = self._span = 0
        self._error = _NONE  # of the best pulse so far

    @micropython.native
    def run(self, edges: ptr32, count: int, lost: int) -> int:
        """Once a block, with the pin's edges and the ticks lost before it. Returns the turns in `record`."""
        if self.silent and not count:
            return 0
        self._turns = 0
        if lost:
            self._pass(min(lost, self._longest))
        for position in range(count):
            self._edge(edges[position])
        ticks = self._block_ticks
        if self._error != _NONE:
            self._settle(ticks)
        period = self.period
        if period and self.age > period:
            self._overdue()
        self._pass(ticks)
        return self._turns

    @micropython.native
    def _pass(self, ticks: int) -> None:
        longest = self._longest
        if self._quiet < longest:
            self._quiet += ticks
        if self._gap < longest:
            self._gap += ticks
        if self.period:
            self.age += ticks
        else:
            self.silent = self._quiet >= longest

    def _overdue(self) -> None:
        allowed = self._missed_turns + 1 + (_GRACE if self._strays > 1 else 0)
        if self.age > self.period * allowed + (self.period >> 1):
            self._lose()

    def _lose(self) -> None:
        self.period = self._doubt = 0
        self._error = _NONE

    def _edge(self, time: int) -> None:
        self.silent = False
        quiet, self._quiet = self._quiet + time, 0 - time
        if quiet < self._bounce:
            self._ignored += 1
            return
        self._settle(time)
        gaps = self._gaps
        for position in range(_KEPT - 1, 0, -1):
            gaps[position] = gaps[position - 1]
        gaps[0] = self._gap + time
        self._gap = 0 - time
        if not self.period:
            self._search(time)
        elif not self._consider(self.age + time):
            self._stray(time)

    def _stray(self, time: int) -> None:
        since, period = self.age + time, self.period
        self._ignored += 1
        self._strays += 1
        # Pulses that keep coming at a half or a third of the turn are the true ones.
        sixtieths = since // (period // 60)
        if 19 <= sixtieths <= 40 and (sixtieths + 1) % 10 < 2:
            self._doubt += 3
        if since > 5 * period >> 1 and self._error == _NONE:
            self._search(time)

    def _manoeuvre(self) -> int:
        """By how much a period changes from turn to turn, at 5 % a second."""
        return (self.period * 4 // self._block_ticks) * (self.period >> 6) >> 7

    def _consider(self, since: int) -> bool:
        """Whether a pulse, so long after the last that counted, is the best for its turn so far."""
        period = self.period
        turns = (since + (period >> 1)) // period
        error = since - self._offset - turns * period - (turns * turns * self.drift >> 1)
        drift = min(2 * self._manoeuvre(), period >> 2) * min(turns * turns, 16)
        gate = (period >> 7) + 6 * self._scatter + drift
        if turns < 1 or abs(error) > min(gate, period // 5) or abs(error) >= abs(self._error):
            return False
        self._ignored += self._error != _NONE
        self._best, self._best_turns, self._error = since, turns, error
        return True

    def _settle(self, time: int) -> None:
        """The best pulse counts once no nearer one can come."""
        error, turns = self._error, self._best_turns
        if error == _NONE or self.age + time < self._best - error + abs(error):
            return
        calm = max(self._manoeuvre() >> 2, 1)
        memory = min(16 * max(self._scatter - calm, 0) // (self._scatter + calm), 11)  # in 1/16
        fresh = 16 - memory
        # The gains of a filter with fading memory, in 1/128.
        left, of_period = memory * memory * memory >> 5, 3 * fresh * fresh * (16 + memory) >> 6
        of_drift = fresh * fresh * fresh >> 5
        self._offset = 0 - (error * left >> 7)
        self.period += turns * self.drift + (error // turns * of_period + 64 >> 7)
        self.drift += error // (turns * turns) * of_drift + 64 >> 7
        # One large error is a change of speed, and says little of the sensor.
        self._scatter += min(abs(error) // turns, 2 * self._scatter + calm) - self._scatter + 8 >> 4
        self._count(self._best, turns, 2 * turns - 3 + max(self._strays - 2 * turns, 0))

    def _search(self, time: int) -> None:
        """Takes the fastest rhythm that the newest pulse shares with three before it."""
        gaps = self._gaps
        newest = 0
        for first in range(_KEPT):
            newest += gaps[first]
            if newest >= self._longest or not _leads(gaps[0], newest):
                return
            last, begun = newest, first + 1
            found = total = 0
            for position in range(begun, _KEPT):
                total += gaps[position]
                if total < self._longest and _alike(total, last) and _leads(gaps[begun], total):
                    found += 1
                    if found == 2:
                        self._adopt(time, newest, (newest - total) // 2)
                        return
                    last, begun, total = total, position + 1, 0

    def _adopt(self, time: int, period: int, drift: int) -> None:
        again = self.period > 0
        self.period, self.drift, self._offset = period + (drift >> 1), drift, 0
        if not again:
            self._scatter = self._ignored = 0
        self.age = period - time
        self._count(period, 1, _MOST_DOUBT // 3 if again else 0)

    def _count(self, since: int, turns: int, doubt: int) -> None:
        """A pulse has ended turns. A rhythm that keeps failing is noise, or the wrong one."""
        self.age -= since
        self._span = since + (self._span if self._turns else 0)
        self._turns += turns
        record = self.record
        record[0], record[1] = (self._span + (self._turns >> 1)) // self._turns, 0 - self.age
        record[2] = self._turns | min(self._ignored, 0x3FFF) << 16
        self._ignored = self._strays = 0
        self._error = _NONE
        self._doubt = max(self._doubt + doubt, 0)
        if self._doubt > _MOST_DOUBT or not self._shortest < self.period < self._longest:
            self._turns = 0
            self._lose()
