"""The rows of each design, in coded levels. A factor's two levels are −1 and +1."""

from functools import reduce
from itertools import combinations
from operator import xor
from string import ascii_lowercase
from typing import Literal, NamedTuple

from pulsesim.wording import joined, tr

from ..._basics.errors import InputError

Order = Literal["linear", "interaction", "quadratic"]
Row = tuple[float, ...]
Word = frozenset[int]  # factors whose product is the same in every row of a fraction


class Kind(NamedTuple):
    """A kind of design, and the numbers of factors that it takes."""

    title: str
    fewest: int
    most: int


ORDERS: tuple[Order, ...] = ("linear", "interaction", "quadratic")
DESIGNS = {
    "full": Kind(tr("Full two-level design"), 1, 8),
    "fractional": Kind(tr("Fractional two-level design"), 3, 8),
    "rotatable": Kind(tr("Rotatable central composite design"), 2, 6),
    "face-centred": Kind(tr("Face-centred central composite design"), 2, 6),
    # For more factors, the library's design is not the published one.
    "box-behnken": Kind(tr("Box–Behnken design"), 3, 5),
}


class Design(NamedTuple):
    """Its rows, without the centre, and the highest order of a regression whose terms they tell apart."""

    rows: list[Row]
    order: Order
    words: tuple[Word, ...] = ()


def design_of(name: str, count: int, halvings: int) -> Design:
    """For `count` factors. Only a fractional design is halved."""
    import pyDOE3  # it takes a second to import

    kind = DESIGNS[name]
    if not kind.fewest <= count <= kind.most:
        fitting = [other for other, own in DESIGNS.items() if own.fewest <= count <= own.most]
        remedy = (
            tr("Choose one of: {designs}.", designs=fitting) if fitting else tr("Leave some factors out.")
        )
        problem = tr(
            'The design "{name}" takes {fewest} to {most} factors, and there are {given}.',
            name=name,
            fewest=kind.fewest,
            most=kind.most,
            given=count,
        )
        raise InputError(joined([problem, remedy]))
    words: tuple[Word, ...] = ()
    order: Order
    if name == "full":
        rows, order = pyDOE3.ff2n(count), "interaction" if count > 1 else "linear"
    elif name == "fractional":
        columns, words = _least_aberration(count, halvings)
        rows = pyDOE3.fracfact(" ".join("".join(ascii_lowercase[n] for n in each) for each in columns))
        order = "interaction" if min(map(len, words)) >= 5 else "linear"
    elif name == "box-behnken":
        rows, order = pyDOE3.bbdesign(count, center=0), "quadratic"
    else:
        face = "faced" if name == "face-centred" else "circumscribed"
        rows, order = pyDOE3.ccdesign(count, (0, 0), "rotatable", face), "quadratic"
    # Sorted, so that a seed gives the same run with any version of the library.
    return Design(sorted(map(tuple, rows.tolist()), key=lambda row: row[::-1]), order, words)


def _least_aberration(count: int, halvings: int) -> tuple[list[tuple[int, ...]], tuple[Word, ...]]:
    """Each factor as a product of the first ones, and the words of that fraction, which has the fewest short ones.

    The library's own search refuses the classic 7 factors in 8 rows.
    """
    base = count - halvings
    if 2**base <= count:
        raise InputError(
            tr(
                "planned.fraction leaves too few points for {factors} factors. "
                'The smallest fraction that will do is "{fraction}".',
                factors=count,
                fraction=f"1/{2 ** (count - count.bit_length())}",
            )
        )
    products = [each for size in range(base, 1, -1) for each in combinations(range(base), size)]

    def words(chosen: tuple[tuple[int, ...], ...]) -> tuple[Word, ...]:
        own = [frozenset((*product, added)) for added, product in enumerate(chosen, base)]
        return tuple(reduce(xor, some) for size in range(halvings) for some in combinations(own, size + 1))

    best = max(combinations(products, halvings), key=lambda chosen: sorted(map(len, words(chosen))))
    return [*((n,) for n in range(base)), *best], words(best)


def aliases(words: tuple[Word, ...], names: list[str]) -> list[str]:
    """The factors and the products of two that a fraction cannot tell apart, such as "A = B*C"."""
    terms = [frozenset(each) for size in (1, 2) for each in combinations(range(len(names)), size)]
    chains = dict.fromkeys(
        tuple(other for other in terms if other == term or other ^ term in words) for term in terms
    )
    return [
        " = ".join("*".join(names[n] for n in sorted(term)) for term in chain)
        for chain in chains
        if chain[1:]
    ]
