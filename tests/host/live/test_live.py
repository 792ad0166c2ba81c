"""The dashboard in headless Chromium, judged by what the modelled hydraulics did."""

import re
from functools import partial

import pytest
from playwright.sync_api import expect

import pulsestand
from browser import CHROMIUM, NO_CHROMIUM, chromium, dashboard, wait_until
from leftovers import english_in
from pulsesim.wording import tr
from pulsestand._live import bench as bench_module
from pulsestand._live.server import TIMEOUT
from pulsestand._report.tuned import Tuned
from rig import Truth

pytestmark = pytest.mark.skipif(not CHROMIUM, reason=NO_CHROMIUM)
expect.set_options(timeout=60_000)

PLAN = """
title = "Springs"
confidence = 0.34
[[series]]
name = "<b>low</b>"
instruction = "Turn the <i>screw</i>."
opening_pressure = "8 MPa"
flow = "3,6"
"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture
def live(browser, tmp_path):
    """The timeout is long, as a busy test machine must not pass for a frozen page."""
    errors = []
    with dashboard(lambda: pulsestand.connect("sim"), tmp_path, timeout=20) as (address, bench):
        context = browser.new_context(viewport={"width": 1280, "height": 720})
        context.on("weberror", errors.append)
        context.on("request", lambda sent: sent.url.startswith(address.split("?")[0]) or errors.append(sent))
        page = context.new_page()
        page.goto(address)
        yield page, bench, Truth(bench.stand.plant)
        context.close()
    assert errors == []


def pulsing(page, truth):
    page.select_option("#kind", "flow")
    page.fill("#value", "6")
    page.click("#hold button")
    expect(page.locator("#frequency")).to_contain_text("57.")
    assert truth.blocks[-1].rv_current > 0.5


def await_rest(truth):
    wait_until(lambda: not truth.blocks[-1].rv_current and truth.blocks[-1].pressure.max() < 1e6)


def test_it_follows_other_sensors(browser, tmp_path):
    closing = {"displacement_sensor.direction": "closes", "hidden.displacement_offset": "0.5 mm"}
    alone = {"pressure_sensor.output": "1-5 V", "displacement_sensor.output": "none"}
    for overrides, shown in (
        (closing, {"#gap-advice": "mm away"}),
        (alone, {"#loop-0": " V", "#loop-1": "no sensor", "#checks-off": "overstroke"}),
    ):
        with dashboard(partial(pulsestand.connect, "sim", overrides=overrides), tmp_path, timeout=20) as (
            address,
            _,
        ):
            page = browser.new_page()
            page.goto(address)
            for place, text in shown.items():
                expect(page.locator(place)).to_contain_text(text)
            expect(page.locator("#displacement")).to_be_visible(visible=overrides is closing)
            page.close()


def test_it_shows_the_drive_follows_the_screw_and_stops(live):
    page, _, truth = live
    expect(page.locator("#gap-advice")).to_have_text("The gap is right.")
    assert float(page.inner_text("#loop-1").split()[0]) == pytest.approx(7.2, abs=0.2)
    page.fill("#value", "40 kg")
    page.click("#hold button")
    expect(page.locator("#refusal")).to_contain_text("wrong kind of unit")

    page.fill("#screw-value", "14")
    page.click("#screw button")
    page.fill("#value", "40")
    page.click("#hold button")
    expect(page.locator("#fault-text")).to_contain_text("back the screw off")
    page.fill("#screw-value", "10")
    page.click("#screw button")
    page.click("#clear")

    pulsing(page, truth)
    expect(page.locator("#frequency-model")).to_contain_text("57.")
    assert float(page.inner_text("#stroke")) == pytest.approx(1.89, abs=0.04)
    painted = (
        "[...$('pressure').getContext('2d').getImageData(0, 0, 600, 150).data].filter(v => v == 165).length"
    )
    assert page.evaluate(painted) > 100  # the blue of the trace
    page.fill("#screw-value", "8")
    page.click("#screw button")
    expect(page.locator("#p1")).to_contain_text("7.")
    page.focus("#value")
    page.keyboard.press("Escape")
    await_rest(truth)
    expect(page.locator("#frequency")).to_have_text("–")


def test_a_second_page_can_only_watch_and_stop_and_closing_the_first_opens_rv(live):
    page, bench, truth = live
    pulsing(page, truth)
    other = page.context.new_page()
    other.set_viewport_size({"width": 400, "height": 500})
    other.goto(page.url)
    expect(other.locator("#hold button")).to_be_disabled()
    expect(other.get_by_text("another page is in control")).to_be_in_viewport()
    other.evaluate("send({do: 'control'}); send({do: 'hold', kind: 'flow', value: '9'})")
    expect(other.locator("#refusal")).to_contain_text("not in control")
    assert str(bench.stand.target) == "6 L/min"
    other.evaluate("scrollTo(0, 5000)")
    expect(other.locator("#stop")).to_be_in_viewport(ratio=1)
    other.click("#stop")
    await_rest(truth)

    expect(page.locator("#frequency")).to_have_text("–")
    pulsing(page, truth)
    page.close()
    await_rest(truth)
    assert "closed" in bench.messages[-1]
    other.click("#take")
    expect(other.locator("#hold button")).to_be_enabled()


def test_a_frozen_page_opens_rv_and_what_it_had_queued_starts_nothing(live, monkeypatch):
    page, bench, truth = live
    pulsing(page, truth)
    monkeypatch.setattr(bench.served, "_timeout", TIMEOUT)
    answered = page.evaluate("framesDrawn")
    page.wait_for_function(f"() => framesDrawn > {answered + 2}")
    page.evaluate("for (const end = Date.now() + 2500; Date.now() < end; ); $('hold').requestSubmit()")
    expect(page.locator("#refusal")).to_contain_text("not in control")
    await_rest(truth)
    assert "stopped answering" in bench.messages[-1]
    expect(page).to_have_title("Control lost · pulsestand live")
    for width in (320, 1280):
        page.set_viewport_size({"width": width, "height": 600})
        page.evaluate("scrollTo(0, 5000)")
        expect(page.get_by_text("This page has lost control")).to_be_in_viewport(ratio=1)
        expect(page.locator("#take")).to_be_in_viewport(ratio=1)


def test_a_page_says_when_it_goes_behind_and_answers_without_timers_or_drawing(live, tmp_path):
    page, bench, _ = live
    (tmp_path / "a").mkdir()
    (tmp_path / "a" / "report.html").write_text("<title>From an older version</title>")
    bench.finished_runs += 1
    expect(page.locator("#reports")).to_contain_text("From an older version")
    own = bench.served._in_control
    page.click("#reports a")
    wait_until(lambda: own.due > bench.watched_until + 20)
    page.evaluate("leftAt -= LEAVING")
    page.mouse.move(5, 5)
    wait_until(lambda: own.due <= bench.watched_until)  # the operator is back
    page.evaluate("""
        for (let timer = setTimeout(() => 0); timer; timer--) clearTimeout(timer);
        window.requestAnimationFrame = window.setTimeout = window.setInterval = () => 0;
        Object.defineProperty(document, "hidden", { value: true });
    """)
    wait_until(lambda: own.hidden)
    before = own.due
    wait_until(lambda: own.due > before + 0.5)
    assert page.evaluate("[frame.control, frame.scope]") == ["yours", None]


def test_a_timed_recording_its_data_and_one_that_a_reload_ends(live, tmp_path):
    page, _, _ = live
    page.click("#record button")
    expect(page.locator("#refusal")).to_contain_text("40 Hz is typed, but not set")
    page.fill("#note", '<b>"new"</b> резец')
    page.fill("#seconds", "2")
    page.evaluate("$('hold').requestSubmit(); $('record').requestSubmit()")  # quicker than the stand
    expect(page.locator("#progress")).to_contain_text(" of 0:02")
    for text in ("Record at 40 Hz", '<b>"new"</b> резец', "1 of 1 targets were reached. Passed."):
        expect(page.locator("#reports li")).to_contain_text(text)
    (folder,) = tmp_path.iterdir()
    with page.expect_download(timeout=60_000) as saved:
        page.get_by_text("table (CSV)").click()
    assert saved.value.suggested_filename == f"{folder.name}-points.csv"
    assert saved.value.path().read_bytes() == (folder / "points.csv").read_bytes()

    page.fill("#seconds", "10 min")
    page.fill("#value", "")
    page.click("#record button")
    expect(page.locator("#run-title")).to_have_text("Record with RV open")
    wait_until(lambda: len(list(tmp_path.glob("*/recording.mcap"))) == 2)
    page.reload()
    expect(page.locator("#role")).to_contain_text("closed or reloaded")
    expect(page.locator("#reports li").first).to_contain_text("closed or reloaded")
    report = max(tmp_path.glob("*/report.html")).read_text(encoding="utf-8")
    assert "cut short.</b> The controlling page was closed or reloaded" in report
    assert "The operator ended" not in report


def test_tunings_results_read_in_order_with_their_plot(live, tmp_path, monkeypatch):
    page, _, _ = live
    file, plot = tmp_path / "stand-1.toml", tmp_path / "stand-1-plot.png"
    file.write_text("# Learnt.\n# Not learnt: the lag\nformat = 1")
    page.screenshot(path=plot)
    found = Tuned(True, file, plot, start_duty=0.29, settling={10: 0.6, 40: None}, not_learnt=["<i>lag</i>"])
    monkeypatch.setattr(bench_module, "tune", lambda *_, **__: found)
    page.click("#tune button")
    expect(page.locator("#tuned tr")).to_contain_text(["Flow starts", "10 Hz is held", "40 Hz is heldnever"])
    expect(page.locator("#tuned li").first).to_have_text("Not learnt: <i>lag</i>")
    expect(page.locator("#tuned-plot")).to_have_js_property("naturalWidth", 1280)
    expect(page.locator("#reports li")).to_contain_text("Learnt. Not learnt: the lag")


def test_a_plan_with_its_prompt_its_curve_and_its_report(live, tmp_path):
    page, _, truth = live
    page.select_option("#which", "file")
    page.set_input_files("#file", {"name": "p.toml", "mimeType": "text/plain", "buffer": b"serie = 1"})
    page.click("#plan button")
    expect(page.locator("#refusal")).to_contain_text("Did you mean series?")
    page.set_input_files(
        "#file", {"name": "p.toml", "mimeType": "text/plain", "buffer": PLAN.encode("utf-16")}
    )
    page.click("#plan button")
    expect(page.locator("#prompt-text")).to_contain_text("Turn the <i>screw</i>.")
    expect(page.locator("#run-title")).to_have_text("Springs, p.toml")
    assert truth.current.max() == 0
    page.click("#confirm")
    page.wait_for_function("() => frame.running && frame.curve.length == 1", timeout=60_000)
    expect(page.locator("#curves")).to_be_visible()
    with page.context.expect_page(timeout=60_000) as opened:
        page.click("#reports a", timeout=60_000)
    expect(opened.value.locator("body")).to_contain_text("<b>low</b>")
    expect(opened.value.locator(".uplot").first).to_be_visible()  # its own scripts may run
    run = pulsestand.report(next(tmp_path.iterdir()), out=tmp_path / "again")
    assert [point.pressure_max.mean for point in run.points] == pytest.approx([7.9e6] * 2, rel=0.02)
    assert truth.is_at_rest()


def test_a_recording_ends_in_a_fault_that_is_shown_and_cleared(live, tmp_path):
    page, bench, truth = live
    pulsing(page, truth)
    page.fill("#note", "new cutter")
    page.click("#record button")
    wait_until(lambda: list(tmp_path.glob("*/recording.mcap")))
    bench.stand.injector.plan("estop", 0.5)
    expect(page.locator("#fault-text")).to_contain_text("emergency stop is pressed")
    page.click("#clear")
    expect(page.locator("#fault-text")).to_contain_text("cannot be cleared")
    bench.stand.injector.repair("estop")
    page.click("#clear")
    expect(page.locator("#fault")).to_be_hidden()
    assert truth.is_at_rest()
    expect(page.locator("#reports .bad")).to_contain_text("FAILED: fault estop")
    log, report = page.inner_text("#log"), next(tmp_path.glob("*/report.html")).read_text(encoding="utf-8")
    count = re.search(r"\d of 1 targets were reached", log)[0]
    assert count in report.partition("<body>")[2]
    assert (
        log.index("Fault estop") < log.index(count) < log.index("cannot be cleared") < log.index("is cleared")
    )
    assert "new cutter" in report

    # A reset ends the firmware's process, so it must come from the thread that runs the stand.
    bench.start(lambda: bench.stand.injector.plan("board-reset", 0))
    expect(page.locator("#state")).to_have_text("Fault: board-reset")
    page.click("#clear")  # connects again
    expect(page.locator("#state")).to_have_text("RV is open")


def test_it_follows_the_spindle_that_the_page_starts(live):
    page, _, _ = live
    page.select_option("#kind", "per_turn")
    page.fill("#value", "4.5")
    page.click("#hold button")
    expect(page.locator("#refusal")).to_contain_text("spindle stands still")
    page.fill("#lathe-value", "600")
    page.click("#lathe button")
    expect(page.locator("#spindle_speed")).to_have_text("600")
    page.click("#hold button")
    expect(page.locator("#state")).to_have_text("Holding 4.5 per turn")
    expect(page.locator("#per_turn")).to_contain_text("4.5")


@pytest.mark.usefixtures("ukrainian")
def test_in_ukrainian_the_page_is_translated_and_its_frames_are_not(live):
    page, bench, _ = live
    page.set_viewport_size({"width": 320, "height": 600})
    page.evaluate(
        "drawn = new Set(); CanvasRenderingContext2D.prototype.fillText = text => drawn.add(text); 0"
    )
    page.select_option("#kind", "flow")
    page.fill("#value", "5,5")
    page.click("#hold button")
    expect(page.locator("#state")).to_have_text("Утримується: 5,5 л/хв")
    expect(page.locator("#stroke")).to_contain_text("1,8")
    bench.start(partial(bench.ask, tr("Set the gap with RV open.")))
    expect(page.locator("#prompt-text")).to_have_text("Установлюйте зазор за відкритого РВ.")
    page.click("#confirm")
    expect(page.locator("#prompt")).to_be_hidden()
    bench.stand.injector.plan("estop", 0)
    expect(page.locator("#state")).to_have_text("Несправність: estop")
    page.evaluate("axes($('displacement'), [0, 1], [0, 1], '', ''); 0")
    shown = page.evaluate("[document.documentElement.lang, document.body.innerText, ...drawn]")
    assert {"uk", "Тиск, МПа", "0,5"} <= {*shown}
    assert english_in(" ".join(shown), allowed=["estop", "live", "clear"]) == []
    assert page.evaluate("document.documentElement.scrollWidth") == 320
    frame = page.evaluate("JSON.stringify(frame)")
    assert '"state":"Fault: estop"' in frame
    assert not re.search("[а-я]", frame)
