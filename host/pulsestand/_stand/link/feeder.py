"""Gives a board the model's samples in place of its ADC's, and takes back its PWM."""

import struct
from itertools import zip_longest

from pulsefw import protocol
from pulsesim.plant.plant import Plant

from . import wire
from .session import Session

_BYTES_PER_COMMAND = 4 * (protocol.MOST_WORDS - 1)


class Feeder:
    def __init__(self, session: Session, plant: Plant) -> None:
        self._session, self._plant = session, plant
        self._pwm = protocol.FULL_DUTY if session.setup.rv.polarity == "inverted" else 0

    def feed_block(self) -> None:
        session, plant = self._session, self._plant
        block = plant.step(self._pwm / protocol.FULL_DUTY, session.block_size, session.acquisition.rate)
        samples = block.counts.astype("<u2").tobytes()
        starts = range(0, len(samples), _BYTES_PER_COMMAND)
        # Each command carries one edge. The last samples end the block, so spare edges go first, alone.
        edges = list(block.spindle_edges)
        parts = [b""] * (len(edges) - len(starts)) + [samples[at : at + _BYTES_PER_COMMAND] for at in starts]
        for edge, part in zip_longest(edges, parts):
            words = wire.pack_words(plant.estop | (edge or 0) << 1) + part
            reply = session.ask(protocol.FEED, words)
        self._pwm, pump = struct.unpack(protocol.DRIVEN, reply.extra)
        plant.supply.pump_enabled = bool(pump)
