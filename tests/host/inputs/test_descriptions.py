"""Drive files, stand files and --set."""

import pytest

from pulsesim.config.stand import Setup
from pulsesim.drive import Drive, reference
from pulsesim.parameters import flatten
from pulsestand import InputError
from pulsestand._inputs.descriptions import ConfigSources


@pytest.mark.parametrize(("kind", "default"), [("drive", reference("poppet", "cavity")), ("stand", Setup())])
def test_the_example_reads_back_whole(cli, tmp_path, kind, default):
    path = tmp_path / "example.toml"
    path.write_text(cli("example", kind).stdout, encoding="utf-8")
    config = ConfigSources.read(**{"drive": None, "stand": None, kind: path}, overrides=None)
    assert config.drive_values | config.stand_values == pytest.approx(
        default.values() if kind == "drive" else flatten(default)
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1251"])
def test_a_file_from_a_windows_editor(tmp_path, encoding):
    path = tmp_path / "drive.toml"
    path.write_bytes('# Камера\r\n[chamber]\r\nvolume = "0,2 л"\r\n'.encode(encoding))
    assert ConfigSources.read(path, None, None).drive().chamber.volume == pytest.approx(200e-6)


def test_set_wins_over_the_file(tmp_path):
    path = tmp_path / "drive.toml"
    path.write_text('chamber.volume = "1 L"\nhead.mass = "2 kg"')
    config = ConfigSources.read(path, None, {"chamber.volume": "200 cm^3", "rv.polarity": "inverted"})
    assert (config.drive().chamber.volume, config.drive().head.mass) == pytest.approx((200e-6, 2))
    assert config.setup().rv.polarity == "inverted"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[chamber]\nvolume = "120 kg"', "chamber.volume.*wrong kind"),
        ('[chamber]\nvolum = "120 cm^3"', "chamber.volum.*Did you mean chamber.volume"),
        ('volume = "120 cm^3"', "Did you mean chamber.volume"),
        ('[chamber]\nvolume = "-1 cm^3"', "chamber.volume is -1 cm"),
        ("[chamber]\nvolume = [1, 2]", "chamber.volume.*not a number"),
        ("[chamber]\nvolume = 120 cm^3", "line 2.*quotes"),
        ('[sleeve]\ndiameter = "5 mm"', "sleeve.diameter.*larger than poppet.diameter"),
        ('[pump]\nflow = "9 L/min"', "pump.flow belongs in a stand file"),
        ("format = 2", "newer pulsestand"),
        ("", "sets no key"),
        ("a = " + "[" * 5000, "not valid TOML"),
        ("#" * 1_000_001, "over 1000 kB"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_drive_file_gets_one_message(cli, tmp_path, text, message):
    (tmp_path / "drive.toml").write_text(text)
    result = cli("simulate", "--flow", 6, "--drive", "drive.toml", status=2)
    assert result.stderr.count("\n") == 1
    with pytest.raises(InputError, match=message):
        ConfigSources.read("drive.toml", None, None).drive()


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("rv.flow", "10 L/min"),
        ("rv.polarity", "upside-down"),
        ("limits.pressure", "20 MPa"),
        ("limits.stroke", "5 mm"),
        ("pressure_sensor.shunt", "250 ohm"),
        ("displacement_sensor.rest_gap", "6 mm"),
    ],
)
def test_an_impossible_stand_names_the_key(key, value):
    with pytest.raises(InputError, match=f"^{key}"):
        ConfigSources.read(None, None, {key: value}).setup()


def test_the_thesis_model_is_the_default_and_can_be_printed(cli, tmp_path):
    path = tmp_path / "example.toml"
    path.write_text(cli("example", "drive", "--set", "generator.model=thesis").stdout, encoding="utf-8")
    for file in (path, None):
        assert ConfigSources.read(file, None, None).drive().values() == pytest.approx(Drive().values())


@pytest.mark.parametrize("text", ["60 °C", "60°С", "60 degC", "60 C", "333.15 K", "140 °F", "60,0 ℃"])
def test_a_temperature_on_any_scale(text):
    assert ConfigSources.read(None, None, {"oil.temperature": text}).drive().oil.temperature == pytest.approx(
        60
    )


@pytest.mark.parametrize("text", ["60", "60 K", "60 mm", "60 deg"])
def test_a_temperature_that_is_not_clear_is_refused(text):
    with pytest.raises(InputError, match=r"oil\.temperature"):
        ConfigSources.read(None, None, {"oil.temperature": text})
