"""The ESP32's faster link: the host's own code against the firmware on a fake chip.

The fake ends the firmware if the baud changes while RV is driven.
"""

import dataclasses
import math

import pytest

from fake_line import ChipTimedLink, FakeLine
from pulsefw import protocol
from pulsestand import InputError, StandFault
from pulsestand._inputs.descriptions import ConfigSources
from pulsestand._stand import connecting
from pulsestand._stand.link import baud, handshake, wire
from pulsestand._stand.link.port import Port, PortLost

USUAL, (FASTEST, FAST) = protocol.USUAL_BAUD, protocol.FAST_BAUDS


@pytest.fixture
def line(micropython, tmp_path):
    line = FakeLine(tmp_path)
    yield line
    line.close()


def driven(line):
    session = line.connect(2500)
    session.hold(protocol.DUTY, 30_000)
    session.skip(15)
    assert (line.board_baud, line.rv > 0) == (FASTEST, True)
    return session


def fault_of(session):
    with pytest.raises(StandFault) as raised:
        session.skip(1000)
    return raised.value


def test_it_is_fast_only_when_needed_and_leaves_the_usual_baud(line):
    assert (line.connect(None).acquisition.rate, line.board_baud) == (1000, USUAL)
    with pytest.raises(InputError, match="1000 to 2500 Hz, not at 2501"):
        line.connect(2501)
    session = line.connect(math.inf)
    assert session.ask(protocol.BAUD, wire.pack_words(9600)).result == protocol.BAD_VALUE
    baud.restore(session.link)
    assert (session.acquisition.rate, session.link_notices) == (2500, [])
    line.run(0.05)
    line.baud = USUAL
    line.write(b"\r\x03")  # as `flash` begins
    line.run(0.01)
    assert (line.board_baud, line.ended) == (USUAL, True)


@pytest.mark.parametrize(
    ("refused_above", "spoil", "ends_at"),
    [
        (FAST, lambda data, baud, to_board: data, FAST),
        (USUAL, lambda data, baud, to_board: data, USUAL),
        (math.inf, lambda data, baud, to_board: b"\x03" if to_board and baud > FAST else data, FAST),
        # Short replies pass, and long ones do not.
        (FAST, lambda data, baud, to_board: data.replace(b"{", b"z") if baud > USUAL else data, USUAL),
    ],
)
def test_a_bridge_or_cable_that_cannot_do_it(line, refused_above, spoil, ends_at):
    line.refused_above, line.spoil = refused_above, spoil
    session = line.connect(2500)
    session.skip(20)
    assert (line.board_baud, line.baud, session.stream.lost) == (ends_at, ends_at, 0)
    assert session.acquisition.rate == (1250 if ends_at == USUAL else 2500)
    assert ("at 1250 Hz, not at 2500 Hz" in "".join(map(str, session.link_notices))) == (ends_at == USUAL)


def test_a_new_host_finds_the_board_that_a_dead_one_left_fast(line):
    driven(line)
    session = line.connect(None)
    assert (line.rv, line.board_baud, session.board.fault) == (0, USUAL, protocol.LINK_LOST)


def test_a_pause_keeps_the_baud_and_a_long_one_ends_it(line):
    session = line.connect(1300)
    session.skip(15)
    line.run(0.02, jump=5)
    session.skip(530)
    line.run(0.02)
    line.run(0.02, jump=protocol.BAUD_LEASE_MS / 1000)
    assert line.board_baud == USUAL
    assert "fallen back" in str(fault_of(session))
    assert not line.ended


def test_a_cable_that_fails_in_a_run(line):
    session = driven(line)
    line.spoil = lambda data, baud, to_board: bytes(len(data)) if baud > USUAL else data
    line.run(0.7)
    assert line.rv == 0
    fault = fault_of(session)
    assert (fault.code, "--rate 1250" in str(fault), line.board_baud) == ("link-lost", True, USUAL)


@pytest.mark.parametrize(("cause", "code"), [(1, "board-reset"), (3, "firmware-hang")])
def test_a_reset_is_named(line, cause, code):
    session = driven(line)
    line.reset(cause)
    assert (fault_of(session).code, line.rv, line.ended) == (code, 0, False)


def test_a_crash_leaves_the_repl_at_the_usual_baud(line):
    driven(line)
    line.crash = True
    line.run(0.01)
    assert (line.ended, line.rv, line.board_baud) == (True, 0, USUAL)


@pytest.mark.parametrize(("refused_above", "rate"), [(math.inf, 2500), (USUAL, 1250)])
def test_a_program_is_told_and_leaves_the_usual_baud(line, monkeypatch, caplog, refused_above, rate):
    line.refused_above = refused_above
    monkeypatch.setattr(connecting, "Port", lambda name: line)
    monkeypatch.setattr(connecting, "Link", ChipTimedLink)
    with monkeypatch.context() as patch:
        patch.setattr(line, "close", lambda: None)
        with connecting.open_stand("fake://", ConfigSources.read(None, None, None), 2500, 0) as station:
            assert station.session.acquisition.rate == rate
            told = "".join(map(str, station.session.notices)), caplog.text
    assert ["fallen back" in text for text in told] == [rate == 1250] * 2
    line.run(0.05)
    assert (line.board_baud, line.ended) == (USUAL, False)


def test_an_old_firmware_is_told_to_flash(line):
    link = line.connect(None).link
    old = dataclasses.replace(handshake.do_handshake(link), fast_rate=0)
    with pytest.raises(InputError, match="pulsestand flash"):
        baud.for_rate(link, old, 2500)
    assert baud.for_rate(link, old, 1250) == baud.for_rate(link, old, math.inf) == (1250, [])


def test_a_port_changes_its_baud_or_says_that_it_cannot():
    port = Port("loop://")
    port.change_baud(FAST)
    with pytest.raises(PortLost):
        port.change_baud(1 << 40)
    assert port.baud == FAST
    assert port.reopen(0)
    assert port.baud == USUAL
    port.close()
