"""A language other than English, from its gettext catalogue. That also holds its decimal mark and its units."""

import functools
import gettext
import re
from pathlib import Path

from pulsesim.wording import Language, Message

from .recognition import Recognizer

DECIMAL_MARK = Message(".", context="decimal mark")
# Each symbol is translated on its own, so "L/min" needs no entry.
_SYMBOLS = """Pa kPa MPa GPa bar mbar Hz kHz MHz s ms µs us ns min h day m cm mm µm um nm L mL g kg N kN MN J kJ mJ
W kW V mV A mA µA ohm kohm kΩ Ω F nF pF K rad mrad µrad deg rev rpm cSt cP dB ppm S kS B kB MB GB"""
UNITS = [Message(symbol, context="unit") for symbol in _SYMBOLS.split()]

_SYMBOL = re.compile(r"[A-Za-zµΩ]+")
_FACTOR = r"[A-Za-zµΩ]+(?:[²³⁴⁻¹]+|\^-?\d)?"
_PRODUCT = rf"{_FACTOR}(?:[·*]{_FACTOR})*"
# A formula has a space on each side of · and /, and a unit has none.
_AFTER_A_NUMBER = re.compile(
    rf"(?:(?<=[\d⁰¹²³⁴⁵⁶⁷⁸⁹]\s)(?:1/)?|(?<=[%°]/)){_PRODUCT}(?:/(?:{_PRODUCT}|\({_PRODUCT}\)))*(?!\w)"
)


class Translation(Language):
    """A message that the catalogue lacks stays English."""

    def __init__(self, path: Path) -> None:
        with path.open("rb") as file:
            self._catalogue = gettext.GNUTranslations(file)
        self.code = path.stem
        self.decimal_mark = self.template(DECIMAL_MARK, 1)
        self._units = {unit.template: self.template(unit, 1) for unit in UNITS}
        self._path = path

    def template(self, message: Message, count: int) -> str:
        if message.plural:
            return self._catalogue.ngettext(message.template, message.plural, abs(int(count)))
        if message.context:
            return self._catalogue.pgettext(message.context, message.template)
        return self._catalogue.gettext(message.template) if message.template else ""

    def figures(self, english: str) -> str:
        text = _AFTER_A_NUMBER.sub(lambda unit: self.unit(unit[0]), english)
        if self.decimal_mark == ",":
            text = re.sub(r"(?<=\d),(?=\d{3}\b)", "\u00a0", text).replace(", ", "; ")
        return re.sub(r"(?<=\d)\.(?=\d)", self.decimal_mark, text)

    def unit(self, english: str) -> str:
        """One with an unknown symbol stays whole: half of it in each alphabet would mislead."""
        if all(symbol in self._units for symbol in _SYMBOL.findall(english)):
            printed = english.replace("^2", "²").replace("^3", "³").replace("^4", "⁴").replace("*", "·")
            return _SYMBOL.sub(lambda symbol: self._units[symbol[0]], printed)
        return english

    def stored(self, english: str) -> str:
        return self._recognizer.translate(english)

    @functools.cached_property
    def _recognizer(self) -> Recognizer:
        return Recognizer(self, self._path)
