"""Figures for print and in Ukrainian, and the numbers beside them."""

import csv
import io
import re
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch
from matplotlib.text import Text
from PIL import Image

import pulsestand
from leftovers import english_in
from locations import FORMATS
from pulsestand._basics.language import speaking
from pulsestand._report import read_runs
from pulsestand._report.batch import together
from pulsestand._report.export.figure_files import write_figures
from pulsestand._report.pages import run_page
from pulsestand._report.plots import drawing
from pulsestand._report.plots.finish.labels import label, quantity
from pulsestand._report.plots.finish.plot import Plot, wrap
from pulsestand._report.plots.paper import Paper
from pulsestand._storage.atomic_write import atomic_files

SWEEP = FORMATS / "recording-2.mcap"
COLUMN = Paper(85, "print")


@pytest.fixture
def only(monkeypatch):
    """Limits a run's figures to those of these names."""
    every = run_page.plots
    return lambda *names: monkeypatch.setattr(
        run_page, "plots", lambda run: [each for each in every(run) if each[0] in names]
    )


def finished(draw, paper=COLUMN):
    """The figure as it is saved, and its numbers."""
    plots = []
    with drawing.on_paper(paper):
        parts = drawing.in_parts(lambda: plots.append(draw()) or plots[-1], [], True)
    return plots[0], parts[0].data


def pixels(plot):
    plot.savefig(file := io.BytesIO(), format="png")
    return np.asarray(Image.open(file).convert("RGB"), int)


def lettering(plot):
    """Without the labels of ticks, of which matplotlib keeps some beyond the axis."""
    ticks = {text for axes in plot.axes for axis in (axes.xaxis, axes.yaxis) for text in axis.findobj(Text)}
    ticks -= {axis.label for axes in plot.axes for axis in (axes.xaxis, axes.yaxis)}
    return [
        text for text in plot.findobj(Text) if text.get_text() and text.get_visible() and text not in ticks
    ]


def columns(path, delimiter=","):
    header, *rows = csv.reader(path.read_text("utf-8-sig").splitlines(), delimiter=delimiter)
    return {
        name: list(filter(None, cells)) for name, cells in zip(header, zip(*rows, strict=True), strict=True)
    }


def test_the_style_alone_gives_files_of_one_column_with_their_fonts_and_numbers(cli, tmp_path, only):
    only("characteristics")
    cli("export", SWEEP, "--style", "print", "--out", "uk", "--language", "uk")
    files = {path.suffix: path for path in (tmp_path / "uk").glob("characteristics.*")}
    assert sorted(files) == [".csv", ".pdf", ".png", ".svg"]

    pdf, svg, png = files[".pdf"].read_bytes(), files[".svg"].read_text("utf-8"), Image.open(files[".png"])
    widths = [
        float(re.search(rb"/MediaBox \[ 0 0 (\S+)", pdf)[1]) / 72,
        float(re.search(r'width="([\d.]+)pt"', svg)[1]) / 72,
        png.width / png.info["dpi"][0],
    ]
    assert widths == pytest.approx([85 / 25.4] * 3, rel=1e-3)
    assert (b"/FontFile2" in pdf, b"/Type3" in pdf, "<text" in svg) == (True, False, False)
    assert "Змодельовано на віртуальному стенді" in svg
    assert all(red == green == blue for _, (red, green, blue) in png.convert("RGB").getcolors())

    data, points = columns(files[".csv"]), read_runs([SWEEP], None).points
    for heading, due in {
        "Panel 1, Measured (virtual): Frequency [Hz]": [point.frequency.mean for point in points],
        "Panel 2, Measured (virtual): Stroke [mm]": [point.stroke.mean * 1e3 for point in points],
        "Panel 2, Measured (virtual): uncertainty of Stroke [mm]": [
            p.stroke.uncertainty * 1e3 for p in points
        ],
    }.items():
        assert list(map(float, data[heading])) == pytest.approx(due)
    assert set(data["simulated"]) == {"true"}

    # Where only a figure's name is taken, its numbers get the same new name.
    (tmp_path / "characteristics.svg").touch()
    figure, numbers = pulsestand.export(SWEEP, format="svg", style="print", width="12 cm", out=tmp_path)
    assert (figure.name, numbers.name) == ("characteristics-2.svg", "characteristics-2.csv")
    assert 'width="340.15' in figure.read_text("utf-8")
    assert numbers.read_bytes() == files[".csv"].read_bytes()


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--style", "bold"], "Choose from: colour, print"),
        (["--style", "print", "--width", "8.5"], "60 to 300 mm"),
        (["--width", "1 m"], "60 to 300 mm"),
        (["--width", "85 Hz"], "wrong kind of unit"),
    ],
)
def test_a_wrong_style_or_width_is_refused_before_any_work(cli, options, said):
    assert said in cli("export", "missing", *options, status=2).stderr


def test_a_real_run_among_virtual_ones_is_not_called_simulated(tmp_path, only):
    only("point-01-real", "point-01-virtual")
    runs = [read_runs([SWEEP], None) for _ in range(2)]
    batch = together(
        [
            replace(run, simulated=name == "virtual", recording=tmp_path / name / "recording.mcap")
            for run, name in zip(runs, ("real", "virtual"), strict=True)
        ]
    )
    with atomic_files(tmp_path, "number each") as files:
        write_figures(batch, files, [], COLUMN, excel=True)
    assert ["simulated" in columns(path, ";") for path in files.paths] == [False, True]


@pytest.mark.parametrize(
    ("recording", "name"),
    [("2", "point-01"), ("2", "differences"), ("5-chirp", "waterfall"), ("7-thinned", "trend-1")],
)
def test_the_narrowest_figure_is_ukrainian_and_no_label_is_cut_or_covered(recording, name):
    draw = dict(run_page.plots(read_runs([FORMATS / f"recording-{recording}.mcap"], None)))[name]
    with speaking("uk"):
        plot, data = finished(draw, Paper(60, "print"))
    texts = lettering(plot)
    ticks = [text for axes in plot.axes for text in axes.get_xticklabels() + axes.get_yticklabels()]
    assert english_in(" ".join(text.get_text() for text in texts + ticks)) == []
    assert min(text.get_fontsize() for text in texts + ticks) >= 7
    pixels(plot)
    boxes = [text.get_window_extent().padded(-1) for text in texts]
    assert all(plot.bbox.contains(*box.min) and plot.bbox.contains(*box.max) for box in boxes)
    assert not any(box.count_overlaps(boxes[:place]) for place, box in enumerate(boxes))
    assert all(heading.isascii() or "µm" in heading for heading in data)
    assert all(heading.endswith("]") for heading in data)


def test_what_colour_alone_told_apart_gets_a_dash_a_marker_or_a_hatch():
    def draw():
        plot = drawing.new_plot(3)
        axes = plot.subplots()
        axes.pcolormesh([0, 1], [0, 1], [[0, 1], [2, 3]], cmap="viridis")
        axes.pcolormesh(
            [0, 1], [0, 1], np.ma.masked_equal([[0, 1], [1, 1]], 1), cmap=ListedColormap(["gold"])
        )
        for colour in ("red", "green", drawing.MEASURED):
            axes.plot([0, 1], [0, 1], color=colour, label=colour)
            axes.plot([0, 1], [1, 0], "o", color=colour, label=f"{colour} dots")
        axes.axvspan(0.2, 0.4, color="red", alpha=0.2)
        plot.legend(handles=[*axes.lines, Patch(color="gold", label="gold")], loc="outside upper center")
        return plot

    plot, _ = finished(draw)
    axes, (*samples, gold) = plot.axes[0], plot.legends[0].legend_handles
    looks = [(line.get_linestyle(), line.get_marker()) for line in axes.lines]
    assert len(set(looks)) == 6
    assert looks[4:] == [("-", "None"), ("None", "o")]
    assert [(line.get_linestyle(), line.get_marker()) for line in samples] == looks
    assert gold.get_hatch() == axes.collections[-1].get_hatch() != axes.patches[0].get_hatch()
    assert not np.ptp(pixels(plot), axis=2).any()


def test_ticks_get_the_decimal_comma_but_a_users_names_stay(ukrainian):
    def draw():
        plot = drawing.new_plot(3)
        axes = plot.subplots()
        plot.colorbar(axes.scatter([0, 1], [0.01, 2], c=[0, 0.4]))
        axes.set_yscale("log")
        axes.set_xticks([0, 1], ["v1.5", "v2.5"])
        return plot

    axes, bar = finished(draw, None)[0].axes
    assert {"0,01", "0,1", "1"} < {text.get_text() for text in axes.get_yticklabels()}
    assert "0,40" in {text.get_text() for text in bar.get_yticklabels()}
    assert [text.get_text() for text in axes.get_xticklabels()] == ["v1.5", "v2.5"]


def test_panels_that_a_page_cannot_take_are_split_and_a_band_keeps_its_gap(tmp_path, monkeypatch):
    def draw():
        plot = drawing.new_plot(7)
        for number, axes in enumerate(plot.subplots(3, 2).flat):
            axes.fill_between(range(5), [0, 1, np.nan, 3, 4], number + 10, label=label("band"))
            axes.set(xlabel=quantity("x", "s"), ylabel=quantity("y"))
        return plot

    def formula():
        plot = drawing.new_plot(2)
        plot.subplots().plot([1.5], [2], label=label("=1+1"))
        return plot

    monkeypatch.setattr(run_page, "plots", lambda run: [("tall", draw), ("formula", formula)])
    with atomic_files(tmp_path, "number each") as files:
        write_figures(read_runs([SWEEP], None), files, [], COLUMN, excel=False)
    assert [path.stem for path in files.paths] == ["tall-part-1", "tall-part-2", "formula"]
    assert files.paths[1].read_text("utf-8").splitlines()[1:4] == [
        "0.0,0.0,14.0,0.0,0.0,15.0,true",
        "1.0,1.0,14.0,1.0,1.0,15.0,true",
        ",,,,,,true",
    ]
    assert files.paths[2].read_text("utf-8").startswith("'=1+1")


def test_a_narrow_label_is_not_broken_inside_a_key_with_its_brackets():
    text = Plot().text(0, 0, "тиск відкриття (opening_pressure), МПа")
    assert wrap(text, 50)
    assert "(opening_pressure)," in text.get_text().split("\n")
