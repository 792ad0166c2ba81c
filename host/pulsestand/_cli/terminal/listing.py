"""`analyze --list`."""

import pulsestand

from ..._basics.errors import quoted
from . import output


def show(found: "list[pulsestand.Contents]", as_json: bool) -> None:
    """Prints each sheet's rate, length and channels."""
    if as_json:
        sheets = [
            {
                "name": sheet.sheet,
                "sample_rate_hz": sheet.rate,
                "samples": sheet.samples,
                "channels": [{"name": name, "unit": unit} for name, unit in sheet.units.items()],
                "warnings": sheet.warnings,
            }
            for sheet in found
        ]
        return output.print_json({"sheets": sheets})
    for sheet in found:
        rate = "an unknown rate" if sheet.rate is None else f"{sheet.rate:.7g} Hz"
        title = f"Sheet {quoted(sheet.sheet)}: " if sheet.sheet else ""
        print(title + (f"{sheet.samples} samples at {rate}" if sheet.units else "no signals"))
        for number, (name, unit) in enumerate(sheet.units.items(), 1):
            print(f"  channel {number}: {quoted(name)}, {f'in {quoted(unit)}' if unit else 'no unit'}")
        for warning in sheet.warnings if sheet.units else ():
            output.tell(warning)
