"""Finds the table in the start of a text file: where it begins, its columns, their names and units."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

from pulsesim.wording import tr

from ...._basics.errors import InputError
from ..limits import check_size
from ..options import Reading
from ..table.cells import Dialect, Form, likeliest_dialect, with_thousands
from ..table.header_rate import is_statement, stated_interval, stated_time_unit
from ..table.label_units import known_unit, seconds_in, usual_unit
from ..table.labels import is_time_name, mentions_time, names_and_units
from .heading import Body
from .vendor_headers import Header, amended, is_catman

_TYPICAL_LINES = 40


@dataclass(frozen=True)
class Layout:
    """Where a text file's table starts, and how its columns are written."""

    dialect: Dialect
    first_line: int  # of the data, from 0
    forms: dict[int, Form]  # of the columns that hold values
    header: Header
    labview: bool
    exact: set[int]  # the columns that may be a time, which needs all its digits
    typical: list[str]  # some lines of data


def find_layout(path: Path, lines: list[str], reading: Reading) -> Layout:
    """From the first lines of a file. Refuses one without a table, or with ambiguous commas."""
    labview = any(line.startswith("LabVIEW Measurement") for line in lines[:3])
    filled = [line for line in lines if re.search(r"\d", line) and not (labview and line[0].isalpha())]
    later = filled[len(filled) // 2 :]
    typical = later[:: len(later) // _TYPICAL_LINES + 1]
    dialect = likeliest_dialect(typical, reading.decimal)
    forms = _forms(typical, dialect)
    if not forms:
        raise InputError(
            tr("{path} holds no table of numbers. Export it as CSV, with a row for each sample.", path=path)
        )
    check_size(path, 0, len(forms))
    body = Body(lines, dialect, forms, labview)
    first = body.first
    numbered = dialect.split(lines[first]) if first < len(lines) else []
    if len(numbered) > 2 and numbered == ["", *map(str, range(len(numbered) - 1))]:  # pandas's default names
        first += 1
    if len(forms) > 1 and reading.decimal is None:
        dialect = with_thousands(dialect, lines[first : first + 20] + typical)
    if is_catman(lines):  # its slower channels end early
        forms = dict(sorted((_forms(lines[first : first + 2], dialect) | forms).items()))
    columns = list(forms)
    heading = [re.sub(r"^[#% ]+(?![,;\t])", "", line) for line in lines[:first] if re.search(r"\w", line)]
    while heading and (is_statement(heading[-1], dialect) or re.match(r"\w+=[\t,;]", heading[-1])):
        heading.pop()
    above = list(map(dialect.split, heading))
    if dialect.delimiter is None and above and columns == [0]:
        above = [[line.strip(' \t,;"')] for line in heading]
    elif dialect.delimiter is None and above:
        above[-1] = re.findall(r"\S+(?:, *\S+| +[(\[][^)\]]*[)\]])?", " ".join(above[-1]))
    if (
        dialect.delimiter == ","
        and reading.decimal is None
        and _may_be_decimal_commas(typical, above, columns)
    ):
        if above and len(above[-1]) == 1 and len(columns) == 2:
            return find_layout(path, lines, replace(reading, decimal=","))
        raise InputError(
            tr(
                "In {path}, the commas of {text!q} could separate columns or decimals. Say which with "
                "--decimal . or --decimal , (several columns then need semicolons).",
                path=path,
                text=typical[0],
            )
        )
    above[-2:] = map(body.aligned, above[-2:])
    names, units = names_and_units(above, columns)
    beside = _units_beside(typical, dialect)
    units = [forms[c].unit or unit or beside.get(c + 1, "") for c, unit in zip(columns, units, strict=True)]
    if time_unit := stated_time_unit(lines[:first]):
        units = [u or (time_unit if is_time_name(name) else "") for name, u in zip(names, units, strict=True)]
    stated = stated_interval(lines[:first], dialect, reading.time_unit)
    header = amended(Header(names, units, stated), lines, first, dialect, columns)
    exact = {
        column
        for place, (column, name, unit) in enumerate(zip(columns, header.names, header.units, strict=True))
        if forms[column].clock
        or reading.time_column
        or seconds_in(unit)
        or mentions_time(name)
        or (not known_unit(unit) and (place < 2 or body.may_be_time(column)))
    }
    whole = [line for line in typical if line != lines[-1] and dialect.numeric(line)]
    return Layout(dialect, first, forms, header, labview, exact, whole)


def _forms(typical: list[str], dialect: Dialect) -> dict[int, Form]:
    seen: defaultdict[int, Counter[Form]] = defaultdict(Counter)
    for line in typical:
        for column, cell in enumerate(dialect.split(line)):
            if form := dialect.form(cell):
                seen[column][form] += 1
    return {
        column: seen[column].most_common(1)[0][0]
        for column in sorted(seen)
        if seen[column].total() > len(typical) / 3
    }


def _units_beside(typical: list[str], dialect: Dialect) -> dict[int, str]:
    """The columns that repeat one unit in every row."""
    columns = enumerate(zip(*map(dialect.split, typical), strict=False))
    return {
        place: unit for place, cells in columns if len(set(cells)) == 1 and (unit := usual_unit(cells[0]))
    }


def _may_be_decimal_commas(typical: list[str], above: list[list[str]], columns: list[int]) -> bool:
    if not all(re.fullmatch(r"-?\d+,\d+(,-?\d+,\d+)*", line.strip()) for line in typical):
        return False
    if above:
        return len(above[-1]) < len(columns)
    firsts = [int(line.split(",")[0]) for line in typical]
    return firsts != sorted(set(firsts))  # a first column that always rises is a time or an index
