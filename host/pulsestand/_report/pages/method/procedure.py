"""How the samples and the measurements were taken, and by which programs."""

from collections.abc import Callable, Sequence

from pulsesim.config.input_filter import filter_at
from pulsesim.wording import figures, tr, trc

from ...._analysis.chirp.tracking import HARMONICS
from ...._basics import units
from ...._basics.version import version
from ...._storage.recording.layout import Connection
from ...columns import DASH
from ...run import Run, details_of
from .blocks import Block, Formula, Paragraph, table


def _of_connections(
    batch: Run, caption: str, header: Sequence[str], cells: Callable[[Run, Connection], list[str]]
) -> list[Block]:
    """A row for each time that a stand was connected. A resumed run has several."""
    rows: list[list[str | Formula]] = [
        [details_of(run).name or DASH, connection.started[:19].replace("T", " "), *cells(run, connection)]
        for run in batch.runs
        for connection in details_of(run).findings.connections
    ]
    return table(caption, [tr("Run"), tr("Started"), *header], rows)


def sampling(batch: Run) -> list[Block]:
    """The rate, the filter, and what was lost."""

    def cells(run: Run, connection: Connection) -> list[str]:
        taken = connection.acquisition
        used = filter_at(details_of(run).findings.header.setup, taken.rate)
        return [
            units.amount(taken.rate, "Hz"),
            str(taken.oversampling),
            units.amount(used.bandwidth(taken.rate, taken.oversampling), "Hz", ".0f") if used else DASH,
            units.amount(used.delay, "ms", ".2g") if used else DASH,
            figures(f"{taken.skew * 1e6:.3g} µs") if taken.skew else DASH,
        ]

    header = [
        tr("Rate of each channel"),
        tr("Conversions in a sample"),
        tr("Bandwidth with the filter"),
        tr("Filter's delay"),
        tr("Displacement's lag after pressure"),
    ]
    blocks = _of_connections(batch, tr("The sampling."), header, cells)
    for run in batch.runs:
        findings = details_of(run).findings
        counts = {"recorded": findings.samples, "lost": run.lost_samples}
        said = (
            tr(
                "Samples: {recorded} recorded, {thinned} left out on purpose, and {lost} lost.",
                thinned=findings.thinned_samples,
                **counts,
            )
            if findings.thinned_samples
            else tr("Samples: {recorded} recorded, and {lost} lost.", **counts)
        )
        blocks.append(Paragraph(details_of(run).named(said)))
    said = tr("No cycle with a lost sample is used.")
    if any(not details_of(run).findings.header.setup.is_revision_b for run in batch.runs):
        said += " " + tr(
            "A controller of revision A has a fixed input filter, which is not counted apart from the sensors."
        )
    return [*blocks, Paragraph(said)]


def repeats(run: Run) -> list[Block]:
    """As many as were really made."""
    counts = sorted({point.frequency.count for point in run.points if point.frequency})
    if not counts:
        return []
    number = f"{counts[0]}–{counts[-1]}" if counts[1:] else str(counts[0])
    return [Paragraph(tr("The number of measurements at a point is {number}.", number=number))]


def measurements(batch: Run) -> list[Block]:
    """What one is, in each kind of run that the report has."""
    said = []
    if any(point.frequency for run in batch.runs for point in run.points):
        said += [
            tr(
                "Each point is the mean of repeated measurements. They were taken after the drive had settled, "
                "unless the point's note says otherwise. A measurement is the mean over an even number of whole "
                "cycles, at least four and at least 0.25 s. Between two measurements lie 0.1 s or more."
            ),
            tr(
                "Among five or more measurements, Grubbs's two-sided test at the level of 1 % looks for an outlier "
                "in the frequency, the highest pressure and the stroke. An outlier must also be over 1 % off, or "
                "2.5 % in the stroke. At most two are set aside, and more measurements are then taken."
            ),
        ]
    if any(details_of(run).findings.logs for run in batch.runs):
        said.append(
            tr(
                "A log's figures come from its first seconds after settling. If it did not hold its target, "
                "its frequency is the mean of the whole log."
            )
        )
    if any(details_of(run).chirp for run in batch.runs):
        said.append(
            tr(
                "The chirp began once the drive had settled at its first frequency. Each cycle was resampled over "
                "its own period, to give its harmonics up to number {last}. A resonance is one mode that is fitted "
                "to all the harmonics which pass it, over a smooth background. It may be the tool holder's, or the "
                "drive's own. A chirp's figures come from one pass, and have no uncertainty of their own.",
                last=HARMONICS,
            )
        )
    return list(map(Paragraph, said))


def model(run: Run) -> list[Block]:
    """What this run changes in it."""
    third = details_of(run).findings.header.setup.third_sensor
    if not (run.points and third.measures == "temperature"):
        return []
    said = tr(
        "At each point, the model's oil has the temperature that {sensor!q} read there, in place of oil.temperature.",
        sensor=third.name,
    )
    return [Paragraph(said)]


def software(batch: Run) -> list[Block]:
    """Those that made the recording, and the one that analysed it."""
    known = {
        "pulsestand": "pulsestand",
        "python": "Python",
        "board": tr("Board"),
        "firmware": tr("Firmware"),
        "interpreter": tr("Board's interpreter"),
    }
    for run in batch.runs:
        for connection in details_of(run).findings.connections:
            known |= {name: name for name in connection.versions if name not in known}

    def cells(run: Run, connection: Connection) -> list[str]:
        versions = {name: str(own) for name, own in connection.versions.items()}
        if connection.virtual_board:
            versions["board"] = trc("a board", "virtual")
        seed = DASH if connection.seed is None else str(connection.seed)
        return [*(versions.get(name) or DASH for name in known), connection.port or DASH, seed]

    header = [*known.values(), tr("Port"), tr("Seed of the noise")]
    said = tr("The recorded samples were analysed with pulsestand {version}.", version=version())
    return [Paragraph(said), *_of_connections(batch, tr("What made the recording."), header, cells)]
