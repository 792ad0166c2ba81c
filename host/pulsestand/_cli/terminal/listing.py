"""`analyze --list`."""

import pulsestand
from pulsesim.wording import stored, tr, trn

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
        found_there = _summary(sheet)
        output.show(
            tr("Sheet {name!q}: {contents}", name=sheet.sheet, contents=found_there)
            if sheet.sheet
            else found_there
        )
        for number, (name, unit) in enumerate(sheet.units.items(), 1):
            output.show(
                "  " + tr("channel {number}: {name!q}, in {unit!q}", number=number, name=name, unit=unit)
                if unit
                else "  " + tr("channel {number}: {name!q}, no unit", number=number, name=name)
            )
        for warning in sheet.warnings if sheet.units else ():
            output.tell(stored(warning))


def _summary(sheet: "pulsestand.Contents") -> str:
    if not sheet.units:
        return tr("no signals")
    if sheet.rate is None:
        return trn(
            "{count} sample at an unknown rate", "{count} samples at an unknown rate", count=sheet.samples
        )
    return trn(
        "{count} sample at {rate:.7g} Hz",
        "{count} samples at {rate:.7g} Hz",
        count=sheet.samples,
        rate=sheet.rate,
    )
