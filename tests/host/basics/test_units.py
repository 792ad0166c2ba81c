import pytest

import pulsestand
from pulsesim.config.aux_sensor import ThirdSensor
from pulsesim.units import _COMMON, _SPELLINGS, LPM, canonical, convertible, is_unit
from pulsestand import InputError
from pulsestand._basics.units import parse, parse_list, size


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("10 MPa", "MPa", 10e6),
        ("100bar", "MPa", 10e6),
        ("10,5 МПа", "MPa", 10.5e6),
        ("100 kgf/cm^2", "MPa", 9.80665e6),
        ("6 л/хв", "L/min", 1e-4),
        ("6 l/min", "L/min", 1e-4),
        ("120 cm³", "cm^3", 120e-6),
        ("120 cm3", "cm^3", 120e-6),
        ("1.2e-4 m**3", "cm^3", 120e-6),
        ("600 N·s/m", "N*s/m", 600),
        ("600 N s/m", "N*s/m", 600),
        ("0,125\xa0mm", "mm", 125e-6),
        ("300 µm", "mm", 3e-4),
        ("3 %", "%", 0.03),
        (0.7, "", 0.7),
        (0, "N", 0),
        ("50 kS/s", "Hz", 50e3),
        ("2,992 мм", "mm", 2.992e-3),
        ("10\xa0000 Гц", "Hz", 1e4),
        ("1\u202f450,5 MPa", "MPa", 1450.5e6),
        ("28 мПа·с", "Pa*s", 0.028),
        ("50 тис.\xa0відл./с", "Hz", 50e3),
        ("5 см⁴", "cm^4", 5e-8),
    ],
)
def test_values_as_people_write_them(text, unit, value):
    assert parse(text, unit, "key") == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "unit", "advice"),
    [
        (120, "cm^3", "needs a unit"),
        ("120 kg", "cm^3", "wrong kind"),
        ("120 blorp", "cm^3", "not a unit"),
        ("314 rad/s", "Hz", "wrong kind"),
        ("600 rpm", "Hz", "wrong kind"),
        ("1,450 MPa", "MPa", "could mean 1450 or 1.450"),
        ("10 100 Hz", "Hz", "a space among its digits"),
        ("3 Нм", "mm", "not a unit"),
        ("3 мН", "N", "not a unit"),
        ("10⁴ Па", "MPa", "not a unit"),
        ("nan MPa", "MPa", "not a number"),
        ("1e999 MPa", "MPa", "not a number"),
        (True, "", "not a number"),
        (10**400, "", "far too large"),
        ("1 m^9^9^9", "mm", "not a unit"),
        ("9**9**9 mm", "mm", "not a unit"),
        ("1" * 200, "mm", "longer than 100"),
    ],
)
def test_a_bad_value_names_its_key_and_the_remedy(text, unit, advice):
    with pytest.raises(InputError, match=rf"^the\.key.*{advice}"):
        parse(text, unit, "the.key")


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("3,6,9", [3, 6, 9]),
        ("10:30:10", [10, 20, 30]),
        ("30:10:10", [30, 20, 10]),
        ("0.1:0.3:0.1", [0.1, 0.2, 0.3]),
        ("2,5; 3,5", [2.5, 3.5]),
        ("2,5;", [2.5]),
        ("1, 2 kHz", [1000, 2000]),
        ("1,2,3 kHz", [1000, 2000, 3000]),
        ("20,40 Hz", [20, 40]),
        ("40,20", [40, 20]),
        ("3,6", [3, 6]),
        ("20,6", [20, 6]),
        ("3,9,3,9", [3, 9, 3, 9]),
        ("0.5,1, 2", [0.5, 1, 2]),
        ("12,5 Гц", [12.5]),
        ("0,5 kHz", [500]),
        ("1,05", [1.05]),
        ("1,5:2,5:0,5", [1.5, 2, 2.5]),
    ],
)
def test_lists(text, values):
    assert parse_list(text, "Hz", "--freq") == pytest.approx(values)


@pytest.mark.parametrize(
    "text", ["6,5", "2,5 Hz", "6,25 Гц", "12,50 Hz", "2,5, 3,5", "6,5 Hz,7,5 Hz", "1,5,2,0,2,5", "500,1,000"]
)
def test_a_list_that_reads_two_ways_is_refused(text):
    with pytest.raises(InputError, match=r"--freq.*two ways"):
        parse_list(text, "Hz", "--freq")


def test_a_pair_is_two_values_where_one_would_not_do():
    assert parse_list("1,3 kg", "kg", "--vary", several=True) == [1, 3]


def test_a_bare_pair_stays_a_list_and_says_so(caplog):
    assert parse_list("2,5", "Hz", "--freq") == [2, 5]
    assert "Write 2.5 for one value" in caplog.text


@pytest.mark.parametrize(
    "text", ["", "1 kHz, 2", "1,000", "1,,2", "1:2", "1:2:0", "1:1e9:1e-9", "1," * 600, "a:b:c"]
)
def test_bad_lists(text):
    with pytest.raises(InputError, match="--freq"):
        parse_list(text, "Hz", "--freq")


@pytest.mark.parametrize("unit", sorted(_COMMON.keys() - {"°C"}))
def test_a_usual_unit_has_the_size_that_pint_gives_it(unit):
    assert size(unit) == pytest.approx(size(f"{unit} "), rel=1e-15, abs=0)  # with a space, pint is asked


@pytest.mark.parametrize(
    ("spelling", "like", "value"),
    [
        *((text, "L/min", LPM) for text in ("LPM", "liter/min", "Litres/Min", "л/хв", "DM3/MIN", "l / min")),
        *((text, "L/min", LPM / 60) for text in ("L/hr", "l/H", "lph", "л/год")),
        *((text, "L/min", LPM / 1000) for text in ("cc/min", "ML/MIN", "см³/мин")),
        *((text, "L/min", 3.785411784 * LPM) for text in ("gpm", "GPM", "gal/min")),
        ("м3/ч", "L/min", 1 / 3600),
        *((text, "MPa", 1e5) for text in ("barg", "bar(g)", "BAR", "бар")),
        *((text, "MPa", 98066.5) for text in ("kg/cm2", "kgf/cm²", "кгс/см2")),
        ("psig", "MPa", 6894.757),
        ("mpa", "MPa", 1e6),
    ],
)
def test_a_spelling_means_the_same_in_a_value_a_stand_file_and_a_column(tmp_path, spelling, like, value):
    assert parse(f"2 {spelling}", like, "key") == pytest.approx(2 * value)
    sensor = ThirdSensor(name="meter", unit=spelling)
    assert sensor.measures == ("flow" if like == "L/min" else "none")
    assert sensor.conversion.size == pytest.approx(value if like == "L/min" else 1)
    (tmp_path / "a.csv").write_text(f"t [s];q [{spelling}]\n0;1\n1;2\n2;1\n", encoding="utf-8")
    unit = pulsestand.load(tmp_path / "a.csv").units["q"]
    assert (convertible(unit, like), size(unit)) == (True, pytest.approx(value))


def test_the_case_still_counts_where_both_readings_are_in_use():
    assert [parse(text, "Hz", "key") for text in ("500 mHz", "2 MHz", "2 MS/s")] == [0.5, 2e6, 2e6]
    assert not any(convertible(text, "Hz") for text in ("m/s", "M/S", "g/s"))
    assert (size("mPa·s"), size("MN/m"), canonical("С")) == (pytest.approx(1e-3), pytest.approx(1e6), None)


def test_pint_knows_each_unit_of_the_table():
    assert [unit for unit in _SPELLINGS if not is_unit(unit)] == []
