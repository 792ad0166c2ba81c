"""The plots of a report zoom, and open a point's cycle. Its size is bounded, and no peak is lost."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect

from browser import CHROMIUM, NO_CHROMIUM, chromium
from locations import FORMATS
from pulsestand._analysis.point.point import curves_of, with_curves
from pulsestand._basics.language import speaking
from pulsestand._basics.samples import Trace
from pulsestand._report import read_runs
from pulsestand._report.pages import run_page
from pulsestand._report.pages.zooming import kept_of
from pulsestand._report.plots import curves, drawing
from pulsestand._report.run import details_of

NAME = "</script><b>друга"
PICTURE = "data:image/svg+xml,<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 9 3'/>"
needs_chromium = pytest.mark.skipif(not CHROMIUM, reason=NO_CHROMIUM)


def page_of(run):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(drawing, "as_data_url", lambda draw: PICTURE)
        patch.setattr(curves, "_CURVE_POINTS", 3)
        return run_page.as_html(run)


def data_of(page):
    return json.loads(re.search('id="views">(.*?)</script>', page)[1])


def values_of(coded):
    return np.cumsum(coded["steps"]) / 10 ** coded["decimals"]


@pytest.mark.parametrize("length", [65, 1000, 99_991])
def test_thinning_keeps_each_peak_and_each_gap(length):
    values = np.random.default_rng(1).normal(size=length)
    high, gap, low = length // 3, length // 3 + 1, length - 2
    values[[high, gap, low]] = 9, np.nan, -9
    kept = kept_of(values, 64)
    assert {0, high, gap, low, length - 1} <= set(kept)
    assert len(kept) <= 65
    assert list(kept_of(values, length)) == list(range(length))


@pytest.mark.parametrize(("points", "samples", "megabytes"), [(10, 40_000, 1.7), (500, 1300, 6)])
def test_a_page_is_bounded_and_says_that_it_is_thinned(points, samples, megabytes):
    run = read_runs([FORMATS / "recording-6.mcap"], None)
    pair = details_of(run).pairs[0]
    pressure, displacement = np.random.default_rng(1).normal([[5e6], [1e-3]], [[1e5], [1e-5]], (2, samples))
    pressure[1234] = 12.345e6
    trace = Trace(np.arange(samples) * 1e-5, pressure, displacement)
    point = with_curves(pair.point, curves_of(pair.point)._replace(waveform=trace))
    header = details_of(run).findings.header
    details_of(run).findings.header = replace(header, steps=header.points[:1] * points)
    details_of(run).pairs = [pair._replace(point=point, number=number) for number in range(points)]
    page = page_of(run)
    assert len(page.encode()) < megabytes * 1e6
    assert page.count('alt="Waveforms at') == min(points, 30)
    assert ("30 points, evenly chosen from 500" in page) == (points == 500)
    data = data_of(page)
    assert len(data["choices"]["cycles"]) == points
    view = data["views"][f"point-{points}"]
    line = view["panels"][0]["lines"][-1]
    times, values = values_of(line["x"]), values_of(line["y"])
    assert (times[values.argmax()], values.max()) == (12.34, 12.345)
    assert view["notes"][0].startswith("Thinned")


@pytest.fixture(scope="module")
def both():
    """One recording twice, so that each point hides its twin."""
    run = read_runs([FORMATS / "recording-3-hysteresis.mcap"] * 2, None)
    details_of(run.runs[0]).name, details_of(run.runs[1]).name = "перша", NAME
    return run


@pytest.fixture(scope="module")
def opened(tmp_path_factory, both):
    """Opens a report in a new tab. It must neither fail nor ask for another file."""
    folder, troubles = tmp_path_factory.mktemp("pages"), []
    with speaking("uk"):
        (folder / "both.html").write_text(page_of(both), encoding="utf-8")
    (folder / "log.html").write_text(
        page_of(read_runs([FORMATS / "recording-7-thinned.mcap"], None)), "utf-8"
    )
    with chromium() as browser:

        def open_page(name, **options):
            page, address = browser.new_page(offline=True, **options), (folder / name).as_uri()
            page.on("pageerror", troubles.append)
            page.on("request", lambda request: request.url == address or troubles.append(request.url))
            page.goto(address)
            return page

        yield open_page
    assert troubles == []


def range_of(panel):
    return [float(panel.get_attribute(f"data-{end}")) for end in ("from", "to")]


@needs_chromium
def test_a_waveform_zooms_and_shows_its_samples(opened, both):
    page, trace = opened("both.html"), curves_of(both.points[0]).waveform
    pressure, displacement = page.locator("figure[data-view^=point-1]").first.locator(".panel").all()[:2]
    pressure.scroll_into_view_if_needed()
    box, times = pressure.locator(".u-over").bounding_box(), trace.time * 1e3
    peak = 5 + trace.pressure[5:-5].argmax()

    def move_to(time, low=times[0], high=times[-1]):
        page.mouse.move(box["x"] + box["width"] * (time - low) / (high - low), box["y"] + 40)

    move_to(times[peak - 4])
    page.mouse.down()
    move_to(times[peak + 4])
    page.mouse.up()
    assert range_of(pressure) == pytest.approx(times[[peak - 4, peak + 4]], abs=np.ptp(times) / 200)
    assert range_of(displacement) == range_of(pressure)
    move_to(times[peak], *range_of(pressure))
    expect(pressure.locator("output")).to_contain_text(f"{trace.pressure[peak] / 1e6:.4f}".replace(".", ","))
    pressure.press("ArrowRight")
    expect(pressure.locator("output")).to_contain_text(
        f"{trace.pressure[peak + 1] / 1e6:.4f}".replace(".", ",")
    )
    pressure.locator(".u-over").dblclick()
    assert range_of(pressure) == pytest.approx(times[[0, -1]], abs=0.01)


@needs_chromium
def test_a_click_or_a_key_opens_the_cycle_of_each_point(opened, both):
    figure = opened("both.html").locator("[data-view=characteristics]")
    marks, chosen = figure.locator(".panel").first.locator("button.mark"), figure.locator("option:checked")
    top = max(range(len(both.points)), key=lambda place: both.points[place].compared_flow.mean) + 1
    for name in (NAME, "перша"):
        marks.last.click()
        expect(chosen).to_contain_text(f"{name}. Точка {top}:")
    expect(figure.locator(".choice canvas")).to_have_count(4)
    marks.last.press("Home")
    for key in ("ArrowRight", "Enter"):
        figure.page.keyboard.press(key)
    lowest = min(range(len(both.points)), key=lambda place: both.points[place].compared_flow.mean) + 1
    expect(chosen).to_contain_text(f"{NAME}. Точка {lowest}:")


@needs_chromium
def test_a_trend_zooms_and_its_picture_is_for_print_and_for_no_scripts(opened):
    figure = opened("log.html").locator("[data-view=trend-1]")
    first, last = figure.locator(".panel").first, figure.locator(".panel").last
    first.press("0")
    start, end = range_of(last)
    figure.get_by_role("button", name="Zoom in").click()
    assert np.ptp(range_of(last)) == pytest.approx((end - start) / 2)
    first.press("End")
    expect(last.locator("output")).to_contain_text(re.compile(r"mean: \d+\.\d+ · highest cycle: \d"))
    expect(figure.locator("img")).to_be_hidden()
    figure.page.emulate_media(media="print")
    expect(figure.locator("img")).to_be_visible()
    expect(first).to_be_hidden()
    expect(opened("log.html", java_script_enabled=False).locator("[data-view=trend-1] img")).to_be_visible()
