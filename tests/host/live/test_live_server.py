"""The dashboard without a browser: who is let in, and what the oscilloscope makes of the samples."""

import asyncio
import signal
import sys

import aiohttp
import numpy as np
import pytest

import pulsestand
from browser import dashboard, wait_until
from pulsesim.config.stand import Setup
from pulsesim.drive import Drive
from pulsestand._live import overlay
from pulsestand._live.frames import _gap_guide
from pulsestand._live.scope import COLUMNS, Scope, thinned
from pulsestand._stand.stand import station_of


async def status(url, socket=False, **headers):
    async with aiohttp.ClientSession(headers=headers) as client:
        try:
            async with client.ws_connect(url) if socket else client.get(url) as response:
                return 101 if socket else response.status
        except aiohttp.WSServerHandshakeError as refusal:
            return refusal.status


def test_only_the_printed_address_gets_in(tmp_path):
    (tmp_path / "runs" / "a").mkdir(parents=True)
    for path in ("runs/a/report.html", "report.html"):
        (tmp_path / path).write_text("text")
    with dashboard(lambda: pulsestand.connect("sim"), tmp_path / "runs") as (address, bench):
        base, token = address.split("?")
        assert bench.served._listener.getsockname()[0] == "127.0.0.1"
        for path, socket, allowed in (
            ("?", False, 200),
            ("live?", True, 101),
            ("report?name=a/report.html&", False, 200),
        ):
            assert asyncio.run(status(base + path + token, socket)) == allowed
            for query in ("", "token=", token[:-1], "token=%FF%D1%8F"):
                assert asyncio.run(status(base + path + query, socket)) == 403
            for header in ({"Origin": "http://other.example"}, {"Origin": "null"}, {"Host": "other.example"}):
                assert asyncio.run(status(base + path + token, socket, **header)) == 403
        assert asyncio.run(status(f"{base}report?name=../report.html&{token}")) == 404


def test_junk_moves_nothing_and_a_server_that_hangs_opens_rv(tmp_path):
    async def talk(address, bench):
        async with (
            aiohttp.ClientSession() as client,
            client.ws_connect(address.replace("/?", "/live?")) as page,
        ):
            for junk in ("", "[", "[" * 100_000, "null", '{"do": []}', '{"do": "answer", "span": {}}'):
                await page.send_str(junk)
            for value in (None, "nan", "1e999", -1, [], "x" * 10_000):
                for order in ("hold", "screw", "plan"):
                    await page.send_json({"do": order, "value": value, "file": value})
            await page.send_json({"do": "hold", "kind": "duty", "value": "60"})
            wait_until(lambda: bench.stand.plant.supply.bleed < 2e-4)
            assert (str(bench.stand.target), list(bench.messages)) == ("60 % duty", [])
            bench.served._release = lambda reason: None
            bench.watched_until = 0
            wait_until(lambda: bench.stand.plant.supply.bleed > 2.9e-4)

    with dashboard(lambda: pulsestand.connect("sim"), tmp_path, timeout=600) as served:
        asyncio.run(talk(*served))


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
def test_the_command_prints_its_address_and_ends_on_ctrl_c(spawn):
    process = spawn("live", "--port", "sim", "--no-browser")
    assert asyncio.run(status(process.stdout.readline().strip())) == 200
    process.send_signal(signal.SIGINT)
    assert process.wait(30) == 0


def test_thinning_keeps_a_peak_of_one_sample():
    time = np.arange(100_000) / 50_000
    signal = np.random.default_rng(0).normal(size=len(time))
    signal[[12_345, 99_999]] = 50, -60
    shown_time, shown = thinned(time, signal, 0, 2)
    assert (len(shown), shown.max(), shown.min()) == (2 * COLUMNS, 50, -60)
    assert shown_time[shown.argmax()] == pytest.approx(time[12_345], abs=2 / COLUMNS)


@pytest.mark.parametrize(("frequency", "rate"), [(5, 1000), (37, 10_000), (100, 50_000)])
def test_the_picture_stands_still_and_the_readouts_are_a_sweeps(frequency, rate):
    scope = Scope()
    with pulsestand.connect("sim", rate=rate) as stand:
        station_of(stand).session.listeners.append(scope.add)
        acquisition = station_of(stand).session.acquisition
        stand.hold_frequency(frequency)
        point = stand.measure(3)
        falls = []
        for _ in stand.stream(0.3):
            trace, span, triggered = scope.view(acquisition, None)
            assert triggered
            assert 1.8 < span * frequency < 6
            falls.append(np.interp([-1e-3, 1e-3], trace.time, trace.pressure))
        assert np.min(falls, axis=0)[0] > 7.5e6 > 4.5e6 > np.max(falls, axis=0)[1]
        read = scope.readings(acquisition, 400)
        expected = (point.frequency.mean, point.pressure_max.mean, point.stroke.mean)
        assert (read["frequency"], read["p1"], read["stroke"]) == pytest.approx(expected, rel=0.02)
        stand.stop()
        list(stand.stream(1))
        assert "frequency" not in scope.readings(acquisition, 400)
        assert not scope.view(acquisition, None)[2]


def test_the_gap_guide_says_which_way():
    advice = [_gap_guide(Setup(), position, False, True)["advice"] for position in (4e-4, -2.5e-4, 5e-5)]
    assert advice == ["Move the sensor 0.40 mm closer.", "Move the sensor 0.25 mm away.", "The gap is right."]


def test_an_error_in_the_overlay_costs_only_the_overlay(monkeypatch, caplog):
    monkeypatch.setattr(overlay, "predict", lambda *_: 1 / 0)
    shown = overlay.Overlay()
    wait_until(lambda: shown.follow(Drive(), Setup(), 1e-4, 1e4) or "ZeroDivisionError" in caplog.text)
    monkeypatch.undo()
    wait_until(lambda: shown.follow(Drive(), Setup(), 2e-4, 1e4) or shown.prediction)
    shown.close()
