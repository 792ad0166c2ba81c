"""Every formula of every sheet, worked out from its printed text as a reader would on a calculator."""

import math
import re

import pytest

from locations import FORMATS
from mathml import value_of
from pulsesim import units
from pulsesim.parameters import with_values
from pulsestand import design
from pulsestand._design.drive.checks import examine
from pulsestand._design.drive.inputs import DrawnInput, DriveInput
from pulsestand._design.drive.proof import at_the_ends, motions
from pulsestand._design.drive.sizing import Choices, size
from pulsestand._design.drive.strength import check_strength
from pulsestand._design.sheet import Line, Sheet, sheet_of
from pulsestand._report.pages.formula import parsed

LOWERED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
RAISED = "[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+"
# A unit has no spaces, and an operator has one on each side.
FACTOR = rf"[A-Za-zµ%](?:[A-Za-z]*)(?:{RAISED})?"
PRODUCT = rf"{FACTOR}(?:·{FACTOR})*"
AMOUNT = re.compile(rf"(\d+(?:\.\d+)?)(?:·10({RAISED}))?(°| {PRODUCT}(?:/(?:{PRODUCT}|\({PRODUCT}\)))?)?")
FUNCTIONS = {"sqrt": math.sqrt, "sin": math.sin, "tan": math.tan, "pi": math.pi}


def size_of(unit):
    """To a reader, rpm are turns in a minute, and no radians."""
    plain = re.sub(RAISED, lambda power: "^" + power[0].translate(LOWERED), unit.strip())
    return 1 / 60 if plain == "rpm" else units.size(plain)


def calculate(text):
    values = []

    def lift(found):
        digits = float(found[1]) * 10.0 ** int((found[2] or "0").translate(LOWERED))
        values.append(digits * size_of(found[3] or ""))
        return f"v[{len(values) - 1}]"

    code = re.sub(RAISED, lambda power: "**" + power[0].translate(LOWERED), AMOUNT.sub(lift, text))
    code = re.sub(r"\|([^|]+)\|", r"abs(\1)", code).replace("^", "**").replace("√", "sqrt").replace("π", "pi")
    return eval(code.translate(str.maketrans("·−;", "*-,")), FUNCTIONS | {"v": values})


def drive_sheet(kind=DriveInput, **keys):
    """Its formulas, without the search between them."""
    sheet = Sheet("", inputs := with_values(kind(), keys))
    device = examine(sheet, inputs, size(sheet, inputs, Choices()))
    ends = at_the_ends(device.drive, inputs.requirement)
    check_strength(sheet, inputs, device, motions(device.drive, ends, inputs.allowed.harmonic))
    return sheet


def cut_sheet(**keys):
    keys = {
        "vibration.frequency": "45 Hz",
        "vibration.stroke": "0.2 mm",
        "cut.spindle_speed": "630 rpm",
    } | keys
    return sheet_of(design.cut(overrides=keys))


SHEETS = {
    "drive": drive_sheet,
    "drive, short and drawn": lambda: drive_sheet(
        DrawnInput, **{"requirement.stroke": 0.13e-3, "requirement.cutting_force": 437}
    ),
    "drive, slender and brief": lambda: drive_sheet(
        **{"allowed.rings": 90, "allowed.section": 1e-3, "requirement.life": 3600}
    ),
    "rod, close": lambda: sheet_of(design.rod(overrides={"machine.tuning": 0.99876})),
    "damper": lambda: sheet_of(design.damper()),
    "damper, recorded": lambda: sheet_of(design.damper(recording=FORMATS / "recording-1.mcap")),
    "damper, touching": lambda: sheet_of(
        design.damper(overrides={"inner.stiffness": "3 kN/mm", "inner.gap": "1 mm"})
    ),
    "rod": lambda: sheet_of(design.rod()),
    "bearing": lambda: sheet_of(design.bearing()),
    "bearing, turning": lambda: sheet_of(design.bearing(overrides={"journal.speed": "300 rpm"})),
    "bearing, given lands": lambda: sheet_of(
        design.bearing(
            overrides={
                "thrust.angle": "80 deg",
                "rear.effective_width": "0.1 m",
                "spindle.pressure_ratio": 0.3,
            }
        )
    ),
    "cut": cut_sheet,
    "cut, drilling": lambda: cut_sheet(**{"cut.operation": "drilling", "material.name": "C45"}),
    "spindle": lambda: sheet_of(design.spindle()),
}


@pytest.mark.parametrize("name", SHEETS)
def test_each_formula_checks_as_it_is_printed(name, monkeypatch):
    monkeypatch.setattr("pulsestand._design.cut.design.advise", lambda *_: None)
    lines = [entry for entry in SHEETS[name]().entries if isinstance(entry, Line) and entry.formula]
    assert lines
    wrong = [line.formula for line in lines if parsed(f"{line.symbol} = {line.formula}")[0].tag == "mtext"]
    for line in (line for line in lines if line.numbers):
        found, printed = calculate(line.numbers), calculate(line.result)
        if found != pytest.approx(printed, rel=1e-3, abs=0):
            wrong.append(f"{line.symbol} = {line.numbers} = {line.result}, not {found:.4g} in SI")
        if value_of(parsed(line.numbers)) != pytest.approx(found, rel=1e-9, abs=0):
            wrong.append(f"{line.numbers} is another formula in Word")
        if "°" in re.sub(r"(sin|tan)\([^()]*\)", "", line.numbers) and "°" not in line.result:
            wrong.append(f"{line.symbol} = {line.numbers} takes degrees for radians")
    assert not wrong, "\n".join(wrong)
