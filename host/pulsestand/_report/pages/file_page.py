"""The report on a file from another instrument."""

from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from pulsesim.arrays import Floats
from pulsesim.config.input_filter import unfiltered
from pulsesim.wording import tr, trn, unit_symbol

from ..._analysis.file_analysis import FilePulses, check_comparable
from ..._analysis.model.prediction import Prediction
from ..._analysis.signals.estimate import Estimate
from ..._basics.notices import texts
from ..._inputs.descriptions import ConfigSources
from ..._storage.atomic_write import write_text
from ..._storage.folders import dated_folder
from ..columns import CYCLE, facts_of, rounded, to_digit_of
from ..comparison import FIGURES, Comparison, beside_model, with_unit
from ..plots import drawing, waveforms
from ..plots.finish.labels import quantity
from . import run_page, views
from .zooming import Line, Panel, View, Views, for_the_page, kept_of

_MOST_DOTS = 1500


class Segment(NamedTuple):
    """An unbroken train of pulses. Its times count from the file's first sample."""

    start_s: float
    end_s: float
    frequency_hz: float
    cycles: int
    steady: bool  # or else it sweeps, and the frequency is its mean


def segments_of(analysis: FilePulses) -> list[Segment]:
    """The file's segments of pulses, in seconds and Hz."""
    rate, offset = analysis.rate, analysis.offset
    return [
        Segment(
            offset + float(one.starts[0]) / rate,
            offset + one.end / rate,
            rate / one.period,
            len(one.starts),
            not one.sweeps,
        )
        for one in analysis.segments
    ]


def file_facts(
    analysis: FilePulses, config: ConfigSources, flow: float | None
) -> tuple[dict[str, Any], Comparison]:
    """The JSON, and the point beside the model if its flow is known."""
    point, setup = analysis.point, config.setup()
    extremes = {"highest": point.pressure_max, "lowest": point.pressure_min}
    if not analysis.has_displacement:
        point = replace(point, stroke=None)
    if not analysis.is_pressure:
        point = replace(point, pressure_max=None, pressure_min=None)
    pair = Comparison(point, Prediction("regular"))
    if flow is not None:
        check_comparable(analysis)
        point = replace(point, flow=Estimate(flow, 0, 1, 0, setup.rv.accuracy * flow))
        pair = beside_model(point, config.drive(), unfiltered(setup), analysis.rate)
    facts = {
        "sample_rate_hz": analysis.rate,
        "samples": len(analysis.trace.time),
        "channel": analysis.channel,
        "unit": analysis.unit,
        "cycles": len(analysis.pulses.starts) if analysis.pulses else 0,
        **{name: extreme and extreme.mean / 1e6 for name, extreme in extremes.items()},
        **facts_of(pair, CYCLE),
        "segments": [rounded(segment._asdict()) for segment in segments_of(analysis)],
        "warnings": texts(analysis.warnings),
    }
    if not analysis.is_pressure:
        facts["start_pressure_mpa"] = None
    return rounded(facts), pair


def title_of(analysis: FilePulses) -> str:
    """Of its report."""
    return tr("Pulses in {file}", file=analysis.path.name)


def sampling_of(analysis: FilePulses) -> str:
    """How many samples it has, and at which rate."""
    samples, rate = len(analysis.trace.time), analysis.rate
    return trn("{count} sample at {rate:g} Hz", "{count} samples at {rate:g} Hz", count=samples, rate=rate)


def _headline(analysis: FilePulses, facts: dict[str, Any]) -> str:
    if not (point := analysis.point).frequency:
        return ""
    lowest, highest = (
        to_digit_of(extreme.mean / 1e6, max(extreme.uncertainty, abs(extreme.mean) * 1e-2) / 1e6, 4)
        for extreme in (point.pressure_min, point.pressure_max)
        if extreme
    )
    frequency = point.frequency
    return trn(
        "{count} whole cycle at {frequency} Hz, from {lowest} to {highest}.",
        "{count} whole cycles at {frequency} Hz, from {lowest} to {highest}.",
        count=facts["cycles"],
        frequency=to_digit_of(frequency.mean, max(frequency.uncertainty, frequency.mean * 1e-3)),
        lowest=lowest,
        highest=highest + " " + unit_symbol(analysis.unit) if analysis.unit else highest,
    )


def _signal(analysis: FilePulses) -> tuple[str, str]:
    return waveforms.PRESSURE if analysis.is_pressure else (analysis.channel[:24], analysis.unit[:12])


def detail(analysis: FilePulses, pair: Comparison) -> drawing.Figure:
    """The raw samples, the averaged cycle and the spectrum. The model is drawn only over a pressure."""
    return waveforms.of_point(_as_drawn(analysis, pair), _signal(analysis), analysis.has_displacement)


def _as_drawn(analysis: FilePulses, pair: Comparison) -> Comparison:
    return pair if analysis.is_pressure else pair._replace(model=Prediction("regular"))


def _cycles(analysis: FilePulses) -> tuple[Floats, Floats]:
    """The time and the frequency of each."""
    middles = np.concatenate([one.starts + one.periods / 2 for one in analysis.segments])
    return middles / analysis.rate, analysis.rate / np.concatenate([one.periods for one in analysis.segments])


def _views(analysis: FilePulses, pair: Comparison, changes: bool) -> Views:
    trace, label = analysis.trace, with_unit(*_signal(analysis))
    signal = Line(tr("Measured"), trace.time, trace.pressure / 1e6, drawing.MEASURED)
    named = {
        "overview": View([Panel(tr("Time, s"), label, [signal])]),
        "detail": views.of_point(_as_drawn(analysis, pair), _signal(analysis), analysis.has_displacement),
    }
    if changes:
        times, frequencies = _cycles(analysis)
        dots = Line(tr("Measured"), times, frequencies, drawing.MEASURED, "dots")
        reach = (0.0, float(trace.time[-1])), (0.9 * frequencies.min(), 1.1 * frequencies.max())
        named["course"] = View([Panel(tr("Time, s"), tr("Frequency, Hz"), [dots], (), *reach)])
    shorter = tr("For every sample, choose a shorter part with --from and --to.")
    return Views({name: view._replace(if_thinned=shorter) for name, view in named.items()})


def _frequency_over_time(analysis: FilePulses) -> drawing.Figure:
    """The frequency of each cycle against time."""
    plot = drawing.new_plot(2.2)
    axes = plot.subplots()
    times, frequencies = _cycles(analysis)
    kept = kept_of(frequencies, _MOST_DOTS)
    axes.plot(times[kept], frequencies[kept], ".", color=drawing.MEASURED, ms=3)
    axes.set(
        xlabel=quantity(tr("Time"), "s"),
        ylabel=quantity(tr("Frequency"), "Hz"),
        xlim=(0, analysis.trace.time[-1]),
    )
    axes.set_ylim(0.9 * frequencies.min(), 1.1 * frequencies.max())
    return plot


def write_file_report(
    analysis: FilePulses, pair: Comparison, facts: dict[str, Any], out: Path | None
) -> Path:
    """Writes analysis.html, numbered if taken, to `out` or else to a new dated folder."""
    changes = len(analysis.segments) > 1 or any(one.sweeps for one in analysis.segments)
    text = run_page.TEMPLATES.get_template("file.html").render(
        title=title_of(analysis),
        sampling=sampling_of(analysis),
        headline=_headline(analysis, facts),
        warnings=analysis.warnings,
        facts=facts,
        zooming=for_the_page(lambda: _views(analysis, pair, changes)),
        compared=FIGURES,
        row=run_page.row_of(pair),
        overview=drawing.as_data_url(lambda: waveforms.overview(analysis.trace, _signal(analysis))),
        course=changes and drawing.as_data_url(lambda: _frequency_over_time(analysis)),
        detail=drawing.as_data_url(lambda: detail(analysis, pair)),
    )
    folder = out or dated_folder(ending="-analysis").make()
    return write_text(folder / "analysis.html", text, "number each")
