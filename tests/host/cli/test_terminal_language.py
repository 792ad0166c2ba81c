"""What the terminal prints in another language, and what the operator answers."""

import ast
import io
import re
from unittest import mock

import pytest

from leftovers import english_in
from locations import FORMATS, ROOT
from pulsestand import InputError
from pulsestand._cli.terminal import answers, output
from pulsestand._cli.terminal.progress import WithBar

SHOWING = re.compile(r"output\.(show|show_fields|tell|prompt|print_table)|answers\.confirm|InputError")
MARKING = ("tr", "trn", "trc", "figures", "unit_symbol")


def past_the_language(tree):
    """The lines that print by themselves, or show words that no translator sees."""

    def bare(node):
        if isinstance(node, ast.Call) and ast.unparse(node.func) in MARKING:
            return False
        if isinstance(node, ast.Subscript | ast.Compare):  # keys
            return False
        if isinstance(node, ast.Constant):
            return bool(re.search("[A-Za-z]{2}", node.value)) if isinstance(node.value, str) else False
        return any(map(bare, ast.iter_child_nodes(node)))

    for node in ast.walk(tree):
        called = ast.unparse(node.func) if isinstance(node, ast.Call) else ""
        if called in ("print", "typer.echo") or (SHOWING.fullmatch(called) and any(map(bare, node.args))):
            yield node.lineno


def test_the_check_sees_words_that_pass_the_language_by():
    source = (
        'print(text)\noutput.show(f"At {x}")\noutput.tell(tr("At {x}", x=x))\noutput.show(facts["report"])'
    )
    assert list(past_the_language(ast.parse(source))) == [1, 2]


def test_no_command_prints_past_the_language():
    assert [
        f"{path}:{line}"
        for folder in ("_cli", "_live")
        for path in (ROOT / "host" / "pulsestand" / folder).rglob("*.py")
        if path.name != "output.py"
        for line in past_the_language(ast.parse(path.read_text(encoding="utf-8")))
    ] == []


@pytest.mark.parametrize(
    "command",
    [
        ["simulate", "--flow", "6"],
        ["analyze", FORMATS / "recording-3-log.mcap", "--list"],
        ["report", FORMATS / "recording-4.mcap", "--out", "."],
    ],
)
def test_nothing_english_is_left(cli, command):
    result = cli(*command, "--language", "uk")
    own_words = re.sub('".*?"', "", result.stdout + result.stderr)  # a file's names are in quotes
    assert english_in(own_words, allowed=["cavity"]) == []


def test_scripts_read_the_same_in_each_language(cli):
    for command in (["simulate", "--flow", "6", "--json"], ["example", "drive"]):
        assert cli(*command, "--language", "uk").stdout == cli(*command).stdout


def test_values_line_up_after_the_longest_label(cli):
    lines = cli("simulate", "--flow", "6", "--language", "uk").stdout.splitlines()
    assert [line[:12] for line in lines[:3]] == ["Витрата    6", "Частота    5", "Тиск       в"]
    with mock.patch("sys.stdout", io.StringIO()) as printed:
        output.show_fields([("Найбільша сила", 1), (None, "note"), ("", 2), ("Хід", 3)])
    assert printed.getvalue() == "Найбільша сила 1\nnote\n               2\nХід            3\n"


def piped(monkeypatch, typed):
    """As Python reads a pipe on a Ukrainian Windows."""
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(typed), "cp1251", "surrogateescape"))


@pytest.mark.parametrize("page", ["cp866", "cp1251", "utf-8", "utf-8-sig"])
def test_an_answer_arrives_in_each_code_page(monkeypatch, page):
    for typed in ("так", "Так", "3,2 мкм", "40 °С"):
        piped(monkeypatch, f"{typed} \r\n".encode(page))
        assert output.prompt("") == typed


# The keys N and Y with a Ukrainian layout, and what is left of "так" in code page 437.
@pytest.mark.parametrize("typed", ["т", "н", "ні", "???", ""])
def test_only_a_clear_yes_starts_the_drive(monkeypatch, typed):
    piped(monkeypatch, f"ТАК\n{typed}\n".encode())
    answers.confirm("")
    with pytest.raises(InputError):
        answers.confirm("")


@pytest.mark.parametrize(
    ("typed", "goes_on"),
    [("", True), ("done", True), ("так", True), ("готово\n", True)]
    + [(typed, False) for typed in ("q", "no", "ні", "й", "т\nq", "стоп\nні", "??")],
)
def test_a_manual_step_asks_again_unless_the_answer_is_clear(monkeypatch, typed, goes_on):
    piped(monkeypatch, f"{typed}\n".encode())
    try:
        WithBar(mock.Mock(), mock.Mock(), yes=False).ask("")
    except KeyboardInterrupt:
        assert not goes_on
    else:
        assert goes_on
    assert output.prompt("") is None
