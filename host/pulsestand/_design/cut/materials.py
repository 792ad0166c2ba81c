"""Kienzle's constants of common work materials, and their names. docs/cutting.md says how they were obtained."""

import difflib
import re
from typing import NamedTuple

from pulsesim.wording import joined, tr

NONE = "none"
BOOK = "Tabellenbuch Zerspantechnik, Europa-Lehrmittel, 2015"

# The book's rule for steels of medium strength, with the median exponent of its table of feed forces.
_FEED_SHARE, _FEED_EXPONENT = 1 / 5, 0.7

# GOST's letters as they are transliterated, and the Latin ones that are typed for them because they look alike.
_TRANSLITERATED = str.maketrans(
    dict(zip("абвгдлмнпрстюхч", [*"abvgdlmnprst", "yu", "kh", "ch"], strict=True))
)
_LOOK_ALIKE = str.maketrans("авекмнорстх", "abekmhopctx")
_PREFIX = re.compile(r"^(?:steel|stahl|сталь|чугун|чавун|латунь|gost|гост|дсту|aisi|sae|astm|din|uns|en)+")


class Law(NamedTuple):
    """One component of the force. `k11` is in N/mm², as the book prints it."""

    k11: float
    exponent: float
    source: str
    own: bool = True  # printed for this very grade


class WorkMaterial(NamedTuple):
    """The other names are those of the nearest grades, which are seldom the same alloy."""

    name: str
    gost: str
    american: str
    others: tuple[str, ...]
    main: Law
    printed_feed: Law | None = None

    @property
    def names(self) -> tuple[str, ...]:
        return self.name, self.gost, self.american, *self.others

    @property
    def feed(self) -> Law:
        rule = tr("estimated as a fifth of the main k11, by the rule for steels on p. 211")
        return self.printed_feed or Law(_FEED_SHARE * self.main.k11, _FEED_EXPONENT, rule, own=False)

    @property
    def constants(self) -> dict[str, float]:
        """By their keys, in SI."""
        return {
            "material.k11": self.main.k11 * 1e6,
            "material.exponent": self.main.exponent,
            "material.thrust_k11": self.feed.k11 * 1e6,
            "material.thrust_exponent": self.feed.exponent,
        }


def _printed(k11: float, exponent: float, page: int) -> Law:
    return Law(k11, exponent, tr("p. {page}", page=page))


def _group(k11: float, exponent: float, group: str) -> Law:
    return Law(k11, exponent, tr("p. 207, for the group of {group}", group=group), own=False)


def _borrowed(k11: float, exponent: float, grade: str) -> Law:
    return Law(k11, exponent, tr("p. 211, borrowed from {grade}", grade=grade), own=False)


_AUSTENITIC_FEED = _borrowed(200, 0.75, "X10CrNiMo18-10")

MATERIALS = (
    WorkMaterial("S235JR", "Ст3", "A36", ("S235", "St37", "Ст3сп", "Ст3пс", "1.0038"), _printed(1780, 0.17, 209)),
    WorkMaterial(
        "C22", "сталь 20", "1020", ("C22E", "Ck22", "1.0402"), _group(1800, 0.2, tr("soft low-carbon steels"))
    ),
    WorkMaterial(
        "C45", "сталь 45", "1045", ("C45E", "Ck45", "1.0503", "1.1191"),
        _printed(2200, 0.14, 211), _printed(370, 0.73, 211),
    ),
    WorkMaterial("C60", "сталь 60", "1060", ("C60E", "Ck60"), Law(2130, 0.18, tr("its table of steels"))),
    WorkMaterial("16MnCr5", "18ХГ", "5115", ("1.7131",), _printed(2100, 0.26, 211), _printed(390, 0.7, 211)),
    WorkMaterial(
        "41Cr4", "40Х", "5140", ("1.7035",),
        _group(2500, 0.27, tr("harder tempered steels")), _borrowed(340, 0.67, "42CrMo4"),
    ),
    WorkMaterial(
        "42CrMo4", "38ХМ", "4140", ("38ХМА", "40ХМ", "1.7225"), _printed(2500, 0.26, 211), _printed(340, 0.67, 211)
    ),
    WorkMaterial("X5CrNi18-10", "08Х18Н10", "304", ("1.4301",), _printed(2350, 0.21, 210), _AUSTENITIC_FEED),
    WorkMaterial(
        "X6CrNiTi18-10", "12Х18Н10Т", "321", ("08Х18Н10Т", "1.4541"),
        _group(2000, 0.2, tr("austenitic steels")), _AUSTENITIC_FEED,
    ),
    WorkMaterial("EN-GJL-250", "СЧ25", "A48 class 35", ("GG25",), _printed(1160, 0.26, 211), _printed(250, 0.7, 211)),
    WorkMaterial("AlCu4Mg1", "Д16", "2024", ("EN AW-2024", "Д16Т"), _printed(510, 0.28, 210)),
    WorkMaterial("AlMg4.5Mn0.4", "АМг4,5", "5182", ("EN AW-5182",), _printed(487, 0.23, 210)),
    WorkMaterial(
        "AlSi1MgMn", "АД35", "6082", ("EN AW-6082",), _group(470, 0.27, tr("free-cutting non-ferrous metals"))
    ),
    WorkMaterial("CuZn39Pb2", "ЛС59-1", "C37700", ("CW612N",), _printed(780, 0.18, 210)),
    WorkMaterial("TiAl6V4", "ВТ6", "Ti-6Al-4V", ("3.7165",), _printed(1370, 0.21, 210)),
    WorkMaterial(
        "NiCr20TiAl", "ХН77ТЮР", "N07080", ("Nimonic 80A",), _printed(2088, 0.29, 210), _printed(340, 0.7, 211)
    ),
)  # fmt: skip


def _plain(name: str) -> str:
    return _PREFIX.sub("", re.sub(r"[\W_]", "", name.lower()))


_SPELLINGS = {
    _plain(name).translate(letters): (name, material)
    for material in MATERIALS
    for name in material.names
    for letters in (_LOOK_ALIKE, _TRANSLITERATED)
}


def find(name: str) -> WorkMaterial:
    """By any of its names, in any case and spacing. Raises ValueError with the nearest names."""
    spellings = [_plain(name).translate(letters) for letters in (_LOOK_ALIKE, _TRANSLITERATED)]
    for spelling in spellings:
        if spelling in _SPELLINGS:
            return _SPELLINGS[spelling][1]
    near = dict.fromkeys(_SPELLINGS[each][0] for each in difflib.get_close_matches(spellings[0], _SPELLINGS))
    hint = [tr("Similar names, which may be other alloys: {names}.", names=list(near))] if near else []
    remedy = tr(
        "Take one of {names}, or leave the name out and give material.k11, .exponent, .thrust_k11 and "
        ".thrust_exponent.",
        names=[each.name for each in MATERIALS],
    )
    raise ValueError(joined([tr("That material is not in the table."), *hint, remedy]))


def read_name(name: str) -> str:
    """The `reader` of material.name."""
    return NONE if name.strip().lower() in ("", NONE) else find(name).name
