"""Each warning is a code with arguments, and the catalogue has its wording."""

import ast
import json
import pickle
import re
import string

import pulsestand
from conventions import modules
from pulsestand._basics import notices
from pulsestand._basics.notices import notice

WORDINGS = {
    f"{section}.{name}": list(wording.values()) if isinstance(wording, dict) else [wording]
    for section, entries in notices.catalogue().items()
    for name, wording in entries.items()
}
NODES = [node for name, (_, tree) in modules().items() if "pulsestand" in name for node in ast.walk(tree)]
CALLS = [node for node in NODES if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "notice"]


def codes_in(expression):
    """The codes that a text, or an f-string with any values, may be."""
    parts = getattr(expression, "values", [expression])
    pattern = "".join(re.escape(part.value) if isinstance(part, ast.Constant) else r"\w+" for part in parts)
    return {code for code in WORDINGS if re.fullmatch(pattern, code)}


def texts_in(nodes):
    return [
        node
        for node in nodes
        if isinstance(node, ast.JoinedStr) or (isinstance(node, ast.Constant) and isinstance(node.value, str))
    ]


def test_each_call_names_a_code_and_gives_its_arguments():
    assert len(CALLS) > 100
    for call in CALLS:
        first = call.args[0]
        for text in texts_in([first.body, first.orelse] if isinstance(first, ast.IfExp) else [first]):
            assert codes_in(text), ast.unparse(call)
            given = {keyword.arg for keyword in call.keywords}
            if isinstance(text, ast.Constant) and None not in given:
                fields = {part[1] for each in WORDINGS[text.value] for part in string.Formatter().parse(each)}
                assert fields - {None} <= given, ast.unparse(call)


def test_no_wording_is_left_over():
    made = [ast.walk(call.args[0]) for call in CALLS]
    named = {node.value for node in NODES if isinstance(node, ast.Constant)}
    built = {code for nodes in made for text in texts_in(nodes) for code in codes_in(text)}
    assert WORDINGS.keys() - named - built == set()


def test_a_notice_becomes_text_only_when_it_is_shown(monkeypatch):
    said = notice("signal.spikes", count=2, name="{p}", time=0.25) + notice("file.cut_short") + None
    assert (said.code, said.arguments["count"], pickle.loads(pickle.dumps(said))) == (
        "signal.spikes",
        2,
        said,
    )
    assert str(said).startswith("2 spikes in {p}, the first at 0.25 s, were left out")
    other = {
        "signal": {"spikes": {"one": "", "other": "{name!q}: {count}."}},
        "file": {"cut_short": "Обірвано."},
    }
    monkeypatch.setattr(notices, "catalogue", lambda: other)
    assert str(said) == '"{p}": 2. Обірвано.'


def test_programs_get_plain_texts(tmp_path):
    (tmp_path / "a.csv").write_text("t,p\n" + "".join(f"{n / 1000},{n % 25}\n" for n in range(500)))
    analysis = pulsestand.analyze(tmp_path / "a.csv", out=tmp_path)
    (listed,) = pulsestand.contents(tmp_path / "a.csv")
    for found in (
        analysis.warnings,
        analysis.row["warnings"],
        listed.warnings,
        pulsestand.load(tmp_path / "a.csv").warnings,
    ):
        assert [type(text) for text in found] == [str]
        assert "states no unit" in json.dumps(found)
