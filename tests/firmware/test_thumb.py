"""The assembler's loops, on an emulated core, against the viper functions that they stand in for."""

import re
from array import array

import numpy as np
import pytest
from rp2040py.simulator import Simulator

from pulsefw import channel, crc, detector, packing
from pulsesim.config import board_settings
from pulsestand._stand.flash import build

RAM, RETURN = 0x20000000, 0x20000FF0
ENTRY = b"\xf2\xb5"  # push {r1, r4-r7, lr}


@pytest.fixture(scope="module")
def thumb():
    source = (board_settings.PACKAGE / "rp2_thumb.py").read_text(encoding="utf-8")
    codes = build.compile_for("armv6m", source, "rp2_thumb.py").split(ENTRY)[1:]
    codes = dict(zip(re.findall(r"(?m)^def (\w+)", source), codes, strict=True))
    chip = Simulator().rp2040
    core, memory = chip.core, memoryview(chip.sram)

    def call(name, *arguments):
        memory[: 2 + len(codes[name])] = ENTRY + codes[name]
        places = {n: 0x1000 * (n + 1) for n, value in enumerate(arguments) if not isinstance(value, int)}
        for n, value in enumerate(arguments):
            core.registers[n] = RAM + places[n] if n in places else value
        for n, at in places.items():
            memory[at : at + 0x1000] = bytes(arguments[n]).ljust(0x1000, b"\x55")
        core.sp, core.lr, core.pc = RAM + 0x8000, RETURN | 1, RAM
        for _ in range(50_000):
            core.execute_instruction()
            if core.pc == RETURN:
                break
        assert (core.pc, core.sp) == (RETURN, RAM + 0x8000)
        for n, at in places.items():
            buffer = memoryview(arguments[n]).cast("B")
            buffer[:] = memory[at : at + len(buffer)]
            assert memory[at + len(buffer) : at + len(buffer) + 8] == b"\x55" * 8
        return core.registers[0]

    return call


def copies(arguments):
    return [value if isinstance(value, int) else value[:] for value in arguments]


@pytest.mark.parametrize("stride", [2, 3])
def test_scan(thumb, stride):
    dice, stops = np.random.default_rng(stride), set()
    for _ in range(300):
        walk = dice.integers(65536) + dice.normal(0, dice.choice([2, 100, 3000]), (30, stride)).cumsum(axis=0)
        samples = array("H", walk.clip(0, 65535).astype(np.uint16).tobytes())
        marks = (samples[0] + dice.normal(0, dice.choice([3, 9000]), 8)).clip(0, 65535).astype(int)
        armed, least = dice.integers(2), dice.choice([0, 4, 2000])
        state = array("i", [armed, *marks[:4], least, stride, 0, *marks[4:]])
        ours = [samples, state, len(samples), stride * int(dice.integers(30))]
        theirs = copies(ours)
        stop = detector.scan(*ours)
        assert (thumb("scan", *theirs), theirs) == (stop, ours)
        stops.add((armed, stop == len(samples)))
    assert len(stops) == 4


@pytest.mark.parametrize("stride", [2, 3])
def test_examine(thumb, stride):
    dice, answers = np.random.default_rng(stride), set()
    for _ in range(300):
        low, floor, limit, high = 40_000 + dice.integers(0, 4, 4) + (0, 1, 4, 6)
        levels = (39_998 + dice.integers(14, size=4)).repeat(stride * dice.integers(1, 5, 4))
        runs = dice.permutation([0, dice.integers(4)])
        state = array("i", [low, high, limit, 3, *runs, dice.choice([0, 7]), 0, floor, stride])
        ours = [array("H", levels.tolist()), state, len(levels), int(dice.integers(2))]
        theirs = copies(ours)
        findings = channel.examine(*ours)
        assert (thumb("examine", *theirs), theirs) == (findings, ours)
        answers.add(findings)
    assert answers == set(range(8))


@pytest.mark.parametrize(
    ("name", "counts", "size"),
    [("differences", (2, 4, 10), lambda n: 1 + n // 2), ("fold", range(1, 14), lambda n: n - n // 4)],
)
def test_packing(thumb, name, counts, size):
    dice, answers = np.random.default_rng(0), set()
    for count in map(int, dice.choice(counts, 300)):
        steps = 16 * dice.integers(-132, 132, (count, 2))
        samples = (16 * dice.integers(1400, 2700, 2) + steps.cumsum(axis=0)).astype(np.uint16)
        samples.flat[dice.integers(samples.size)] ^= dice.choice([0, 0, 0, 0, 1, 2, 4, 8])
        words, ours = array("I", samples.tobytes()), array("I", [0] * size(count))
        theirs = ours[:]
        fits = getattr(packing, name)(words, ours, count)
        assert thumb(name, words, theirs, count) == fits
        assert theirs == ours or not fits
        answers.add(fits)
    assert answers == {0, 1}


def test_the_crc_and_its_ring(thumb):
    dice = np.random.default_rng(0)
    ours = [crc.new(16), array("I", [0] * 16)]
    theirs = copies(ours)
    for count in range(1, 14):
        words = array("I", dice.bytes(4 * count))
        assert thumb("add_and_copy", *theirs, words, count) == crc.add_and_copy(*ours, words, count)
        assert theirs == ours


@pytest.mark.parametrize(("machine", "architecture"), [("RP2040", 4), ("RP2350", 7), ("RP2350", 11)])
def test_only_an_arm_core_is_sent_the_assembler(monkeypatch, machine, architecture):
    monkeypatch.setattr(build, "compile_for", lambda *_: b"")
    target = build.Target("rp2", f"Pico with {machine}", (1, 28, 0), 6 | 3 << 8 | architecture << 10)
    assert ("pulsefw/rp2_thumb.mpy" in build.files_for(target, "{}")) == (architecture != 11)
