"""The virtual stand without the host library: commands go straight in, and the model's truth is kept."""

import numpy as np

from pulsefw import protocol
from pulsesim.config.stand import Setup
from pulsesim.drive import Drive
from pulsesim.parameters import flatten, specs, with_values
from pulsesim.plant.randomized import roughened
from pulsesim.virtual.stand import VirtualStand
from pulsestand._inputs.descriptions import display
from pulsestand._stand.link import wire
from pulsestand._stand.link.stream import Stream


class Truth:
    """What the modelled hydraulics did."""

    def __init__(self, plant):
        self.blocks = []
        plant.observers.append(self.blocks.append)

    def __getattr__(self, name):
        return np.concatenate([getattr(block, name) for block in self.blocks])

    @property
    def current(self):
        return np.concatenate([np.full(len(block.time), block.rv_current) for block in self.blocks])

    @property
    def cut_at(self):
        """When RV's current went for good."""
        assert self.current[-1] == 0
        return self.time[np.flatnonzero(self.current)[-1]]

    def is_at_rest(self):
        return self.current[-1] == 0 and self.blocks[-1].pressure.max() < 1e6


def peak_and_stroke(pressure, position, starts):
    """Their means over the whole cycles that begin at those samples."""
    peak, farthest = (np.maximum.reduceat(signal, starts)[:-1].mean() for signal in (pressure, position))
    return peak, farthest - np.minimum.reduceat(position, starts)[:-1].mean()


class Rig:
    def __init__(self, drive=None, stand=None, seed=0):
        self.virtual = VirtualStand(
            with_values(Drive(), drive or {}), with_values(Setup(), stand or {}), seed
        )
        self.truth = Truth(self.virtual.plant)
        self.blocks, self.replies = [], []
        self.answering = True
        self.decoder = wire.FrameDecoder()
        self.stream = Stream(0, 2)
        self._number = 0

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.virtual.close()

    def start(self, rate=10_000, origin=0):
        self.ask(protocol.HELLO)
        self.stream, self.rate = Stream(origin, 2), rate
        assert self.ask(protocol.START, rate, origin, 0).result == protocol.DONE
        self.started_at = self.virtual.time
        return self

    def send(self, operation, *words):
        self._number = self._number % 255 + 1
        command = wire.encode_command(self._number, operation, wire.pack_words(*words))
        self.virtual.receive(command)
        return command

    def ask(self, operation, *words):
        self.send(operation, *words)
        self.run(0.001)
        assert self.replies[-1].number == self._number
        return self.replies[-1]

    def hold(self, mode, value):
        assert self.ask(protocol.HOLD, mode, round(value)).result == protocol.DONE

    def run(self, seconds):
        until = self.virtual.time + seconds
        while self.virtual.time < until - 1e-9:
            for frame in self.decoder.feed(self.virtual.advance()):
                if frame.kind == protocol.REPLY:
                    self.replies.append(wire.decode_reply(frame.payload))
                elif block := self.stream.accept(frame.payload):
                    self.blocks.append(block)
            if self.answering:
                alive = wire.pack_words(self.stream.wrap(self.stream.end))
                self.virtual.receive(wire.encode_command(0, protocol.ALIVE, alive))

    def pulses(self):
        """The times of the board's pulses, on the model's clock, and their cycles."""
        edges = [b.first + edge / protocol.TICKS for b in self.blocks for edge in b.cycles["edge"].tolist()]
        return self.started_at + np.array(edges) / self.rate, np.concatenate([b.cycles for b in self.blocks])

    def frequency(self, last):
        """The model's own, over the last seconds."""
        openings = self.truth.openings
        openings = openings[openings > self.virtual.time - last]
        return (len(openings) - 1) / (openings[-1] - openings[0])


def roughly_known(seed, lag_error=1.0):
    """A rough stand, of which the board knows what a data sheet might say: no bend, and a start that is 1 % out."""
    true, _ = roughened(with_values(Setup(), {"hidden.rough": seed}))
    told = flatten(Setup()) | {"hidden.rough": seed, "rv.dither": 0.6 * true.rv.hysteresis + 0.002}
    curve = f"{true.duty_for(0) * 100 + 1:.0f}%=0; 100%=15"
    return told | {"rv.curve": curve, "rv.lag": lag_error * true.rv.lag}


def hose_and_oil(seed):
    """Overrides that tell the host a rough stand's true drive. Its valve and its sensors stay unknown."""
    hidden, known = roughened(with_values(Setup(), {"hidden.rough": seed}))[1], specs(Drive())
    return {key: display(value, known[key]) for key, value in hidden.items()}
