"""What the user says about how to read a file."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Reading:
    rate: float | str | None = None  # Hz, or the name of a variable or a column of the file that holds it
    time_unit: str | None = None  # of the time column, as the user typed it
    resample: bool = False
    decimal: str | None = None
    sheet: str | None = None
    listing: bool = False  # an unknown or uneven time base is then a note and a rate of NaN
