"""The real flash and the real firmware on stock MicroPython, on each emulated board."""

import numpy as np
import pytest

import pulsestand
from chips import PWM, SIO
from pulsestand._inputs.descriptions import ConfigSources
from pulsestand._stand.flash import flash
from pulsestand._stand.link import handshake
from pulsestand._stand.link.link import Link
from pulsestand._stand.link.port import Port
from pulsestand._stand.link.repl import Repl
from rig import Truth

pytestmark = pytest.mark.parametrize("image", ["rp2", "esp32"], indirect=True)


def test_a_sweep_holds_two_frequencies(board, cli):
    truth = Truth(board.plant)
    facts = cli("sweep", "--port", board.port, "--freq", "40,80", "--repeats", 2, "--json").facts
    assert [point["reached"] for point in facts["points"]] == [True, True]
    assert [point["frequency_hz"] for point in facts["points"]] == pytest.approx([40, 80], rel=0.01)
    for target in (40, 80):
        assert np.isclose(1 / np.diff(truth.openings), target, rtol=0.03).sum() >= 10
    assert (facts["lost_samples"], facts["fault"]) == (0, None)
    assert board.rv_function == SIO


def test_flashing_over_a_running_firmware_with_its_watchdog_armed(board, cli, abandon):
    truth = Truth(board.plant)
    stand = pulsestand.connect(board.port, rate=1000)
    stand.hold_flow(6)
    list(stand.stream(0.4))
    abandon(stand)
    assert board.rv_function == PWM
    assert board.chip.watchdog_armed
    interrupted_at = board.time
    facts = cli("flash", "--port", board.port, "--set", "limits.stroke=2.8 mm", "--json").facts
    assert truth.cut_at - interrupted_at < 0.3  # by Ctrl-C, before the link's time-out
    assert (facts["board"], facts["pins"]["rv"]) == (board.kind, board.pins["rv"])
    restarted = handshake.await_board(board.port, None)[1]
    assert (restarted.reset_cause, restarted.fault) == ("requested", 0)
    assert (restarted.setup.limits.stroke, restarted.setup.limits.pressure) == pytest.approx((2.8e-3, 11.5e6))


def test_an_interrupted_flash_leaves_the_old_firmware_and_can_be_repeated(board, monkeypatch):
    truth = Truth(board.plant)
    write = Repl.write

    def pull_the_cable(repl, path, data):
        write(repl, path, data[: len(data) // 2] if "commands" in path else data)
        if "commands" in path:
            board.power_cycle()
            raise KeyboardInterrupt

    config = ConfigSources.read(None, None, {"limits.pressure": "11 MPa"})
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):  # noqa: PT012
        patch.setattr(Repl, "write", pull_the_cable)
        flash(board.port, config, None, print)
    assert handshake.await_board(board.port, None)[1].setup.limits.pressure == 11.5e6
    assert flash(board.port, config, None, print).board.setup.limits.pressure == 11e6
    assert truth.current.max() == 0


def test_junk_of_any_length_moves_nothing_and_blocks_nothing(board):
    truth = Truth(board.plant)
    port = Port(board.port)
    for length in (63, 64, 65):
        port.write(b"#" + b"a" * (length - 2) + b"\n" + b"AT+CGMI\r\n#0104")
        assert handshake.do_handshake(Link(port)).kind == board.kind
    port.close()
    assert truth.current.max() == 0


def test_with_the_modelled_plant_the_real_pin_stays_safe(board, cli):
    real = Truth(board.plant)
    board.plant.estop = True  # as on a bare board
    facts = cli(
        "sweep",
        "--port",
        board.port,
        "--plant",
        "sim",
        "--rate",
        1000,
        "--freq",
        40,
        "--repeats",
        2,
        "--json",
    ).facts
    assert facts["points"][0]["frequency_hz"] == pytest.approx(40, rel=0.01)
    assert facts["simulated"]
    assert real.current.max() == 0


def test_a_damaged_stand_json_is_named_with_rv_taken_and_flash_restores_it(board):
    with Repl(board.port) as repl:
        repl.write("stand.json", b"{")
        repl.reset()
    with pytest.raises(pulsestand.StandFault, match=r"stand\.json on the board is damaged"):
        handshake.await_board(board.port, None)
    assert (board.rv_function, board.chip.is_high(board.pins["rv"])) == (SIO, False)
    assert (
        flash(board.port, ConfigSources.read(None, None, None), None, print).board.setup.limits.pressure
        == 11.5e6
    )
