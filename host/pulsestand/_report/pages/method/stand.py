"""The stand, its sensors and their calibration, with each value that the formulas of the uncertainty take."""

from collections.abc import Callable
from dataclasses import replace

from pulsesim.config.scaling import FULL_COUNT, Scale, displacement_scale, pressure_scale, third_scale
from pulsesim.config.sensor_output import Output
from pulsesim.config.stand import Setup
from pulsesim.units import LPM
from pulsesim.wording import figures, joined, tr, trc, unit_symbol

from ...._analysis.signals.instruments import Instruments
from ...._basics import units
from ...._inputs.calibration import UNITS, SensorFit
from ...columns import DASH
from ...run import Run, details_of
from .blocks import Block, Formula, Paragraph, table

_PARTS = {
    "pressure": tr("Pressure sensor"),
    "displacement": tr("Displacement sensor"),
    "rv": tr("RV's curve"),
}
_HEADER = [trc("heading of a table", "Quantity"), trc("heading of a table", "Symbol")]

Row = list[str | Formula]


def instruments_of(run: Run) -> list[Instruments]:
    """As the analysis took them. A run that was resumed on another kind of board has several."""
    findings = details_of(run).findings
    boards = dict.fromkeys(connection.sampled_by for connection in findings.connections)
    own = findings.header.instruments
    return [replace(own, board=board) for board in boards] or [own]


def described(run: Run) -> list[Block]:
    """In words."""
    setup = details_of(run).findings.header.setup
    stand = tr(
        "A pump with a delivery of {flow:g} L/min fed the drive, and a relief valve limited its pressure to "
        "{relief:g} MPa. The flow regulator RV bled a part of that flow to the tank, and so set the flow to the "
        "drive. A microcontroller sampled the sensors, found the cycles and drove RV.",
        flow=setup.pump.flow / LPM,
        relief=setup.relief.pressure / 1e6,
    )
    source = tr("The stand's data are those of its stand file, or the defaults where that gives none.")
    simulated = tr(
        "The run was simulated. The drive, the pump, RV and the sensors were a model, and nothing was measured on "
        "a real drive."
    )
    return [*([Paragraph(simulated)] if run.simulated else []), Paragraph(joined([stand, source]))]


def sensors(run: Run) -> list[Block]:
    """A column for each."""
    setup = details_of(run).findings.header.setup
    pressure, gap, third = setup.pressure_sensor, setup.displacement_sensor, setup.third_sensor
    columns = {
        _PARTS["pressure"]: [
            *_channel(
                setup, pressure.range, pressure.accuracy, pressure.signal, pressure_scale(setup), _in("MPa")
            ),
            units.amount(pressure.lag, "ms"),
            DASH,
        ]
    }
    if gap.present:
        own = _channel(setup, gap.span, gap.accuracy, gap.signal, displacement_scale(setup), _in("mm"))
        columns[_PARTS["displacement"]] = [*own[:-1], DASH, DASH, units.amount(gap.bandwidth, "Hz")]
    if third.name:

        def shown(value: float, ending: str) -> str:
            return joined(
                [figures(_number(value)), joined([third.unit or "1", ending], "") if ending else third.unit]
            )

        span = third.ends[1] - third.ends[0]
        own = _channel(setup, span, third.accuracy, third.signal, third_scale(setup), shown)
        columns[tr("Third sensor {name!q}", name=third.name)] = [*own, DASH, DASH]
    names = [
        (trc("of a sensor", "Range"), "R"),
        (tr("Accuracy class"), "γ"),
        (trc("of a sensor", "Output"), ""),
        (tr("Reading for each volt at the ADC"), "k"),
        (tr("Reading at 0 V"), "x0"),
        (tr("Time constant"), ""),
        (tr("Bandwidth"), ""),
    ]
    rows: list[Row] = [
        [name, Formula(symbol) if symbol else "", *cells]
        for (name, symbol), *cells in zip(names, *columns.values(), strict=True)
        if set(cells) != {DASH}
    ]
    return table(tr("The sensors, by their data sheets."), [*_HEADER, *columns], rows)


def _number(value: float) -> str:
    return f"{value:z.6g}".replace("-", "−")


def _in(unit: str) -> Callable[[float, str], str]:
    return lambda value, ending: joined([figures(f"{_number(value / units.size(unit))} {unit}"), ending], "")


def _channel(
    setup: Setup,
    span: float,
    accuracy: float,
    output: Output,
    scale: Scale,
    shown: Callable[[float, str], str],
) -> list[str]:
    size = units.size(output.unit)
    return [
        shown(span, ""),
        units.amount(accuracy, "%"),
        figures(f"{output.low / size:g}–{output.high / size:g} {output.unit}"),
        shown(abs(scale.gain) * FULL_COUNT / setup.adc.reference, "/" + unit_symbol("V")),
        shown(scale.offset, ""),
    ]


def constants(run: Run) -> list[Block]:
    """Of the ADC and of RV."""
    every = instruments_of(run)
    setup = every[0].setup
    adc, rv = setup.adc, setup.rv
    converters = list(dict.fromkeys(each.converter for each in every))

    def of_boards(values: list[float], unit: str) -> str:
        return joined([units.amount(value, unit) for value in values], "; ")

    given = [
        (tr("ADC's full scale"), "Vr", units.amount(adc.reference, "V")),
        (tr("ADC's error, as a share of its full scale"), "δa", units.amount(adc.accuracy, "%")),
        (tr("Bound of the board's gain error"), "g", of_boards([each.gain[1] for each in converters], "%")),
        (tr("Bound of the board's offset"), "V0", of_boards([each.offset for each in converters], "mV")),
        (tr("Error of a shunt or a divider"), "δs", units.amount(adc.shunt_accuracy, "%")),
        (tr("Error of the board's clock"), "δc", units.amount(adc.clock_accuracy, "%")),
        (tr("Flow through the open RV"), "Qv", units.amount(rv.flow, "L/min")),
        (tr("Error of RV's curve, as a share of that flow"), "δv", units.amount(rv.accuracy, "%", ".4g")),
        (tr("Error of RV's regulated current"), "δI", units.amount(rv.current_error, "%")),
    ]
    if rv.relative_accuracy:
        given += [
            (
                tr("Relative error of the curve's measured flows"),
                "δq",
                units.amount(rv.relative_accuracy, "%", ".4g"),
            ),
            (tr("Least error of those flows"), "Q0", units.amount(rv.least_error, "L/min", ".4g")),
        ]
    rows: list[Row] = [[name, Formula(symbol), value] for name, symbol, value in given]
    header = [*_HEADER, trc("heading of a table", "Value")]
    return table(tr("The converter and the flow regulator."), header, rows)


def calibration(run: Run) -> list[Block]:
    """With all its readings."""
    known = details_of(run).findings.header.calibration
    parts = {name: part for name in UNITS if (part := getattr(known, name))}
    if not parts:
        return [Paragraph(tr("Nothing was calibrated. The readings and their errors go by the data sheets."))]
    summary: list[Row] = []
    readings: list[Block] = []
    for name, part in parts.items():
        unit, date = UNITS[name], dict(known.carried).get(name, known.date) or DASH
        is_line = isinstance(part, SensorFit)
        worst = units.amount(abs(part.residuals).max(), unit, ".4f") if is_line else DASH
        summary.append([_PARTS[name], date, units.amount(part.uncertainty, unit, ".4g"), worst])
        caption = tr("Readings of the calibration: {part}.", part=_PARTS[name])
        if is_line:
            header = [trc("of a calibration", "Reference"), trc("of a sensor", "Output"), tr("Residual")]
            rows: list[Row] = [
                [
                    units.amount(reference, unit),
                    figures(part.written(level, 3)),
                    figures(f"{residual / units.size(unit):+z.4f} {unit}".replace("-", "−")),
                ]
                for reference, level, residual in zip(
                    part.references, part.currents, part.residuals, strict=True
                )
            ]
        else:
            header = [tr("RV's duty"), tr("Flow")]
            pairs = zip(part.duties, part.flows, strict=True)
            rows = [[units.amount(duty, "%"), units.amount(flow, unit)] for duty, flow in pairs]
        readings += table(caption, header, rows)
    header = [
        trc("that is calibrated", "Part"),
        tr("Date"),
        tr("Reference's uncertainty"),
        tr("Largest residual"),
    ]
    said = tr(
        "A calibrated sensor is read by the straight line that fits its readings best, by least squares. A residual "
        "is that line's value less the reference. What is not listed goes by its data sheet."
    )
    return [Paragraph(said), *table(tr("The calibrated parts."), header, summary), *readings]
