"""The stand that suits a designed drive: its pump, its sensors' ranges and its limits."""

from pulsesim.config.gap_range import gap_range
from pulsesim.config.stand import Setup
from pulsesim.drive import Drive
from pulsesim.wording import joined, tr, trc

from ..sheet import Sheet
from ..terms import amount

TRIP, RELIEF = 1.2, 1.4  # times p1

_MOVING = 0.25  # of the travel


def stand_for(drive: Drive, pump: float, pulse_volume: float) -> dict[str, float]:
    """The keys of a stand file that suits the drive."""
    usual, p1, gaps = Setup(), drive.opening_pressure, gap_range(drive.head.travel)
    min_gap = usual.displacement_sensor.min_gap
    values = {
        "pump.flow": pump,
        "relief.pressure": RELIEF * p1,
        "rv.flow": 1.2 * pump,
        "pressure_sensor.range": max(16e6, 1.6 * p1),
        "displacement_sensor.min_gap": min_gap,
        "displacement_sensor.max_gap": min_gap + gaps.span,
        "displacement_sensor.rest_gap": min_gap + gaps.margin,
        "detector.min_swing": max(0.1 * p1, 0.4e6),
        "regulator.pulse_volume": pulse_volume,
        "limits.pressure": TRIP * p1,
        "limits.stroke": gaps.limit,
        "limits.stall_pressure": max(0.1 * p1, 0.5e6),
        "limits.frozen_move": min(usual.limits.frozen_move, _MOVING * drive.head.travel),
    }
    return {key: float(f"{value:.5g}") for key, value in values.items()}


def compare_with_usual_stand(sheet: Sheet, drive: Drive, flow: float) -> None:
    """Notes the sensor to buy, and what the default stand lacks. `flow` is the pump's."""
    usual, p1, span = Setup(), drive.opening_pressure, gap_range(drive.head.travel).span
    sheet.facts["displacement_range_mm"] = span * 1e3
    sheet.note(
        tr(
            "Measure its stroke with a displacement sensor whose range is {span}. Its stand file has that "
            "range, and a limit of the stroke to match.",
            span=amount(span, "mm"),
        ),
        True,
    )
    lacks = {
        # A large pump's ripple locks a small drive.
        trc("of a stand", "pump"): not usual.pump.flow / 3 < flow < usual.pump.flow,
        trc("of a stand", "pressure limits"): not 3 * usual.detector.min_swing
        < p1
        < 0.97 * usual.limits.pressure,
        trc("of a stand", "stroke limit"): drive.head.travel > usual.limits.stroke,
    }
    if names := [name for name, lacking in lacks.items() if lacking]:
        found = tr(
            "The default stand may keep this drive from some frequencies, by its {causes}.", causes=names
        )
        sheet.note(joined([found, tr("Give its own stand file with --stand.")]), True)
