"""Windows' shells and code pages. These tests run on any system."""

import os
import subprocess
import sys
import tomllib
from pathlib import Path
from typing import Annotated

import pytest
import typer
from typer.testing import CliRunner

from pulsestand._cli.terminal import shell
from pulsestand._inputs.descriptions import ConfigSources
from pulsestand._inputs.toml import read_toml

# Typer asks os.name whether to expand. Only its own view is changed, since pathlib asks too.
AS_ON_WINDOWS = """
import os, sys, types, typer.core
from pulsestand import _cli
sys.modules.get("click.core", typer.core).os = typer.core.os = types.SimpleNamespace(**vars(os) | {"name": "nt"})
@_cli.app.command()
def echo(words: list[str]):
    print(*words, sep="\\n")
_cli.main()
"""


def test_text_arrives_as_typed(tmp_path):
    (tmp_path / "a").touch()
    typed = ["*", "?", "[abc]", "~", "~/x", "%PATH%", "$PATH", "Δp ≈ 5 %, різець"]
    command = [sys.executable, "-c", AS_ON_WINDOWS, "echo", *typed]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert result.stdout.splitlines() == typed, result.stderr


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        (["run*"], ["run1", "run2", "run[1]"]),
        (["run[1]", "run[2]", "none*"], ["run[1]", "run[2]", "none*"]),
        (["~/new", "~new"], [Path.home() / "new", "~new"]),
        (["run1", "--out", "*2"], ["run1", "run2"]),
        (["run1", "--out", "run*"], ["run1", "run*"]),
    ],
)
def test_only_paths_are_expanded(tmp_path, monkeypatch, typed, meant):
    monkeypatch.chdir(tmp_path)
    for name in ("run1", "run2", "run[1]"):
        Path(name).touch()
    app, group, got = typer.Typer(), typer.Typer(), []
    app.add_typer(group, name="group")

    @group.command()
    def show(paths: list[Path], note: Annotated[list[str], typer.Option()], out: Path | None = None):
        got.extend([*note, *paths, *([out] if out else [])])

    shell.expand_paths(app)
    CliRunner().invoke(app, ["group", "show", "--note", "run*", *typed], catch_exceptions=False)
    assert got[0] == "run*"
    assert sorted(got[1:]) == sorted(map(Path, meant))


def test_redirected_output_loses_nothing(spawn, cli):
    environment = os.environ | {"PYTHONIOENCODING": "cp1251"}
    example = spawn("example", "drive", env=environment)
    refusal = spawn("example", "drive", "--set", "Δ³=1", env=environment)
    expected = cli("example", "drive").stdout
    with pytest.raises(UnicodeEncodeError):
        expected.encode("cp1251")
    assert example.communicate(timeout=60)[0] == expected
    assert "Δ³" in refusal.communicate(timeout=60)[1]


@pytest.mark.parametrize("page", ["cp866", "cp437", "cp850", "cp852", "utf-8"])
def test_a_file_that_powershell_has_redirected(cli, tmp_path, page):
    printed = cli("example", "drive").stdout + '[more]\ntitle = "Різець, Δp ≈ 5 µm³"\n'
    (tmp_path / "my.toml").write_text(printed.encode().decode(page), encoding="utf-16", newline="\r\n")
    assert read_toml(tmp_path / "my.toml", "drive", 1) | {"format": 1} == tomllib.loads(printed)


def test_a_windows_1251_file_with_one_cyrillic_letter(tmp_path):
    (tmp_path / "my.toml").write_bytes(b'[chamber]\nvolume = "0,15 \xeb"')
    assert ConfigSources.read(tmp_path / "my.toml", None, None).drive().chamber.volume == pytest.approx(
        150e-6
    )


CYRILLIC = ["1л", "2 м/с", "3 Н/м", "5 В", "1 А", "9 г", "1 м^3", "40 °С", "1 рад", "так", "Uвх", "тиск"]
WESTERN = ["5 µm", "40 °C", "1 cm³", "Ø 12 × 3", "à côté", "Citroën", "Größe", "pressão", "año", "così è"]


@pytest.mark.parametrize(
    ("text", "page"), [(text, "cp1251") for text in CYRILLIC] + [(text, "cp1252") for text in WESTERN]
)
def test_short_text_in_each_encoding(tmp_path, text, page):
    for encoding in (page, "utf-16", "utf-8"):
        (tmp_path / "my.toml").write_text(f'key = "{text}"', encoding=encoding)
        assert read_toml(tmp_path / "my.toml", "drive", 1) == {"key": text}


def test_a_stray_byte_spoils_no_other_text(tmp_path):
    (tmp_path / "my.toml").write_bytes('key = "Різець"  # '.encode() + b"\xb5m\n")
    assert read_toml(tmp_path / "my.toml", "drive", 1) == {"key": "Різець"}
