"""Follows docs/tutorial.md as a reader does, and holds the page to what happens.

A `toml` block is saved under the last file name before it. An `sh` block is run. A `text` block holds lines
that the last command printed, and so does a number in bold. A `bat` block installs, and is not run.

docs/tutorial-uk.md has the same steps, and is not run again: each line that is printed is also written in Ukrainian.

tutorial-report.png is the top of runs/first/report.html, in a browser 900 pixels wide. So is tutorial-report-uk.png.
"""

import contextlib
import io
import re
import shlex
from collections.abc import Iterator
from pathlib import Path

import pytest

import pulsestand
from hidden_truth import HiddenTruth, judged
from locations import ROOT
from pulsestand._basics.language import speaking
from pulsestand._cli.terminal import output

ENGLISH, UKRAINIAN = (
    (ROOT / "docs" / name).read_text(encoding="utf-8") for name in ("tutorial.md", "tutorial-uk.md")
)
FIRST, SECOND = zip(ENGLISH.split("## 6. "), UKRAINIAN.split("## 6. "), strict=True)
STEP = re.compile(r"^```(\w*)\n(.*?)^```$|\*\*([\d.,]+)\*\*", re.MULTILINE | re.DOTALL)
NUMBER = re.compile(r"\d+(?:\.\d+)?")


def agrees(quoted, printed):
    """The words are the same. A decimal's last digit may be off by one, as computers round differently."""
    if NUMBER.sub("#", quoted).split() != NUMBER.sub("#", printed).split():
        return False
    return all(
        abs(float(ours) - float(theirs)) <= ("." in ours) * 1.5 * 10 ** -len(ours.partition(".")[2])
        for ours, theirs in zip(NUMBER.findall(quoted), NUMBER.findall(printed), strict=True)
    )


@pytest.mark.parametrize(
    ("printed", "same"),
    [("40 Hz   1.85", True), ("40 Hz 1.86", False), ("41 Hz 1.84", False), ("40 mm 1.84", False)],
)
def test_a_wrong_figure_or_word_is_seen(printed, same):
    assert agrees("40 Hz 1.84", printed) == same


def with_points(text):
    return re.sub(r"(?<=\d),(?=\d)", ".", text)


def outline(page):
    """All that a translation keeps: each section's number, steps, figures, names in code, and links."""
    page = re.sub(r"(?ms)^### .*?(?=^## )", "", page)  # how to choose the language
    return [
        (
            re.match(r"\d*", section)[0],
            [
                NUMBER.findall(with_points(figure or block).replace("^3", "³"))
                if kind in ("text", "")
                else block
                for kind, block, figure in STEP.findall(section)
            ],
            set(re.findall(r"`([^`\n]+)`", section)),
            [link.replace("-uk", "") for link in re.findall(r"\]\((.+?)\)", section)],
        )
        for section in re.split("(?m)^## ", page)
    ]


def test_the_translation_has_the_same_sections_and_steps():
    assert outline(UKRAINIAN) == outline(ENGLISH)


@pytest.fixture
def in_ukrainian(monkeypatch):
    """Gets all that the commands show, as it would be with --language uk."""
    printed = io.StringIO()

    def twice(show):
        def both(*given, **options):
            given = [list(each) if isinstance(each, Iterator) else each for each in given]
            show(*given, **options)
            with speaking("uk"), contextlib.redirect_stdout(printed):
                show(*given, **options)

        return both

    for name in ("show", "show_fields", "print_table"):
        monkeypatch.setattr(output, name, twice(getattr(output, name)))
    return printed


def test_the_first_half_runs_and_its_figures_hold(cli, in_ukrainian):
    follow(FIRST[0], cli)
    assert_shown(FIRST[1], in_ukrainian)
    for name in re.findall(r"^\| `(\w+\.\w+)` \|", FIRST[0], re.MULTILINE):
        assert (Path("runs/first") / name).is_file()


def test_the_second_half_goes_from_a_cut_to_intervals_that_hold_the_hidden_truth(
    cli, monkeypatch, in_ukrainian
):
    sweep, points = pulsestand.sweep, []

    def watched(stand, **options):
        truth = HiddenTruth(stand)
        run = sweep(stand, **options)
        points.extend(map(judged, run.rows, truth.of(run)))
        return run

    monkeypatch.setattr(pulsestand, "sweep", watched)
    follow(SECOND[0], cli)
    assert_shown(SECOND[1], in_ukrainian)
    assert len(points) == 3
    for point in points:
        assert all(figure.covers for figure in point.values()), point
        assert point["stroke"].half_width < 0.05
        assert point["compared_flow"].half_width < 0.08
        assert all(figure.model_off < 0.15 for figure in point.values() if figure.verdict == "agrees")


def assert_shown(page, printed):
    lines = with_points(printed.getvalue()).splitlines()
    quoted = "".join(block for kind, block, _ in STEP.findall(page) if kind == "text")
    assert [
        line for line in with_points(quoted).splitlines() if not any(agrees(line, other) for other in lines)
    ] == []


def follow(page, cli):
    steps = list(STEP.finditer(page))
    assert {"sh", "text", "toml", None} <= {step[1] for step in steps} <= {"bat", "sh", "text", "toml", None}
    printed = shown = ""
    for step, following in zip(steps, [*steps[1:], None], strict=True):
        kind, block, figure = step.groups()
        if kind == "toml":
            name = re.findall(r"`([\w-]+\.toml)`", page[: step.start()])[-1]
            Path(name).write_text(block, encoding="utf-8")
        elif kind == "sh":
            program, *arguments = shlex.split(block)
            assert program == "pulsestand"
            fails = following and following[1] == "text" and "FAILED" in following[2]
            printed = cli(*arguments, status=1 if fails else 0).stdout
        elif kind == "text":
            shown = block
            for line in block.splitlines():
                assert any(agrees(line, other) for other in printed.splitlines()), (
                    f"{line}\nnot in\n{printed}"
                )
        elif figure:
            assert figure in NUMBER.findall(shown)
