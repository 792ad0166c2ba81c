"""How well the board follows the spindle, judged by the model's truth alone."""

import numpy as np

from pulsefw import protocol
from pulsesim.units import RPM
from rig import Rig


def lathe(rpm, **keys):
    return {"lathe.spindle_speed": rpm * RPM} | {f"lathe.{key}": value for key, value in keys.items()}


def errors(truth, per_turn, since):
    """For each true turn that begins after `since`: its end, and the relative error of its cycles.

    The cycles are the generator's openings, and a part of a cycle counts by its share of the time.
    """
    openings, turns = truth.openings, truth.turned_at
    turns = turns[(turns > since) & (turns <= openings[-1])]
    return turns[1:], np.diff(np.interp(turns, openings, np.arange(len(openings)))) / per_turn - 1


def following(per_turn, stand, drive=None, rate=10_000, seed=0):
    rig = Rig(drive, stand, seed)
    rig.start(rate).hold(protocol.PER_TURN, per_turn * 1000)
    return rig
