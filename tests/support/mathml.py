"""Works a formula out from its MathML, as a reader would from the printed page."""

import math

import numpy as np

from pulsesim import units

_SIGNS = str.maketrans("·×−;", "**-,")
_KNOWN = {"max": max, "min": min, "sin": math.sin, "tan": math.tan, "π": math.pi}


def value_of(formula, **symbols):
    """In SI. A symbol is named by its letters in a row, and an array is what a sum adds up."""
    known = _KNOWN | symbols
    return eval(code_of(formula), {"known": known, "size": _size, "total": np.sum})


def _size(unit):
    return 1 / 60 if unit == "rpm" else units.size(unit)


def name_of(symbol):
    """With "bar", "dot" or "hat" for an accent."""
    letters = "".join(symbol.itertext())
    return letters.replace("¯", "bar").replace("˙", "dot").replace("^", "hat")


def code_of(part):
    """Python for it. Also for the pieces of a line that was broken, whose brackets are plain text."""
    kind, inner = part.get("class"), [code_of(each) for each in part]
    if part.tag in ("mi", "msub", "mover"):
        return f"known[{name_of(part)!r}]"
    if part.tag == "mtext" and part.text in _KNOWN:
        return f"known[{part.text!r}]"
    if not len(part):
        return part.text.translate(_SIGNS)
    if kind == "amount":
        number = 3 if part[1].tag == "mo" else 1
        unit = "".join("^".join(each.itertext()) for each in part[number:]).strip().replace("−", "-")
        return f"({''.join(inner[:number])} * size({unit!r}))"
    if kind == "fenced":
        return f"abs({inner[1]})" if part[0].text == "|" else f"({inner[1]})"
    if kind == "sum":
        return f"total({inner[1]})"
    forms = {"mfrac": "(({}) / ({}))", "msqrt": "(({}) ** 0.5)", "msup": "{} ** ({})"}
    return forms[part.tag].format(*inner) if part.tag in forms else " ".join(inner)
