"""What we print in Ukrainian can be typed in again, and bad input is refused in Ukrainian."""

import json
import pickle
import re
import tomllib
from dataclasses import asdict

import pytest

import pulsestand
from leftovers import english_in
from pulsesim.config.stand import Setup
from pulsesim.drive import Drive
from pulsesim.parameters import flatten, specs
from pulsesim.wording import unit_symbol
from pulsestand import InputError
from pulsestand._basics import units
from pulsestand._basics.language import localized
from pulsestand._basics.language.translation import UNITS
from pulsestand._inputs.descriptions import ConfigSources, as_toml, checked, display
from pulsestand._inputs.plan import SHIPPED, Plan, read_plan, shipped_text
from pulsestand._inputs.steps import Ask, Dwell, step_as_json, step_from_json, sweep_steps
from pulsestand._inputs.sweeps import length_in_words

pytestmark = pytest.mark.usefixtures("ukrainian")

_NEVER_TYPED = {"dB", "S", "kS", "B", "kB", "MB", "GB"}
_PRODUCTS = "N·s/m N*s/m cm³ cm^3/MPa mm²/s kg/m³ N/mm² L/min Pa·s/m³ kN/m m/min rad/s mm/rev cm⁴ kg·m²"


def test_every_unit_that_is_printed_is_read_back():
    for unit in [*(each.template for each in UNITS if each.template not in _NEVER_TYPED), *_PRODUCTS.split()]:
        printed = localized(unit_symbol(unit))
        assert not re.search("[A-Za-z]", printed)
        assert units.parse(f"2,5 {printed}", unit, printed) / units.size(unit) == pytest.approx(2.5)


@pytest.mark.parametrize("description", [Drive(), Setup()], ids=["drive", "stand"])
def test_every_value_that_is_shown_is_read_back(description):
    known, values = specs(description), flatten(description)
    for key, value in values.items():
        shown = localized(display(value, known[key]))
        assert isinstance(value, str) or not english_in(shown)
        assert checked(key, shown, known[key]) == (
            value if isinstance(value, str) else pytest.approx(value, 1e-6, 0)
        )
        assert re.search("[а-я]{4}", localized(known[key].meaning)), key
    assert not re.search("[а-я]", as_toml("A file", known, values))


def _shown(plan, steps):
    texts = [plan.title, *(text for each in plan.series for text in (each.name, each.instruction))]
    texts += [text for step in steps if isinstance(step, Ask) for text in (step.name, step.instruction)]
    texts += [step.message for step in steps if isinstance(step, Dwell)]
    return list(map(localized, [*texts, *plan.limits, length_in_words(steps, plan, False)]))


def _read(path):
    """What a plan shows, as it is read from its file and as it comes back from a recording."""
    plan, targets, repeats = read_plan(path, Drive())
    steps = sweep_steps(plan, targets, repeats)
    kept = json.dumps([asdict(plan), list(map(step_as_json, steps))], ensure_ascii=False)
    assert not re.search("[а-я]", kept)
    of_plan, of_steps = json.loads(kept)
    return _shown(plan, steps), _shown(Plan.from_json(of_plan), list(map(step_from_json, of_steps)))


@pytest.mark.parametrize("name", SHIPPED)
def test_a_shipped_plan_speaks_ukrainian_also_from_its_recording(name):
    fresh, recorded = _read(name)
    assert not english_in("\n".join(fresh))
    assert recorded == fresh
    assert fresh[0] != tomllib.loads(shipped_text(name))["title"]


def test_a_users_words_in_a_plan_stay(tmp_path):
    own = ["Chirp, 1 to 2 Hz in 3 s", "Series 1.5 at point 2", "Set the nut to 3.5 mm."]
    path = tmp_path / "plan.toml"
    path.write_text(
        f'title = "{own[0]}"\n[[series]]\nname = "{own[1]}"\ninstruction = "{own[2]}"\nflow = 3\n'
        '[[series]]\nflow = 3\nset = { "head.preload" = "3.5 mm" }\n'
    )
    for shown in _read(path):
        assert shown[:5] == [*own, "Серія 2", "Установіть head.preload = 3,5 мм."]


def _refusal(function, *arguments, **options):
    with pytest.raises(InputError) as caught:
        function(*arguments, **options)
    assert not re.search("[а-я]", str(caught.value))
    return localized(pickle.loads(pickle.dumps(caught.value)))  # as from another process


@pytest.mark.parametrize(
    ("text", "part"),
    [
        ('[chamber]\nvolume = "0.5 cm^3"', "0,5 см"),
        ('[chamber]\nvolume = "1 kg"', "одиниця іншої величини"),
        ("[chamber]\nvolume = 1 cm", "після значення має бути кінець рядка"),
        ('[sleeve]\ndiameter = "7.5 mm"', "sleeve.diameter (7,5 мм)"),
        ('[generator]\nscheme = "regulator"\n[closing_spring]\nstroke = "2 mm"', "остання частина"),
        ('[chamber]\nvolum = "1 L"', "chamber.volume?"),
    ],
)
def test_a_bad_drive_is_refused_in_ukrainian(tmp_path, text, part):
    (path := tmp_path / "a.toml").write_text(text)
    said = _refusal(lambda: ConfigSources.read(path, None, None).drive())
    assert part in said
    assert not english_in(re.sub(r'(\w+ = )?"[^"]*"', "", said), [str(path)])


@pytest.mark.parametrize(
    ("content", "part"),
    [
        (None, "немає такого файлу"),
        (b"%PDF-1.4", "це документ PDF"),
        (b"p\n1\n2\n3\n1\n", "немає стовпця часу"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "паролем"),
    ],
    ids=["missing", "pdf", "timeless", "locked"],
)
def test_a_bad_file_is_refused_in_ukrainian(tmp_path, content, part):
    path = tmp_path / "a.csv"
    if content:
        path.write_bytes(content)
    said = _refusal(pulsestand.load, path)
    assert part in said
    assert not english_in(said, [str(path)])
