"""A run's waveforms, table and figures, for other programs."""

import contextlib
import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from pulsesim.wording import tr

from ..._basics.arguments import plain_arguments
from ..._basics.errors import InputError, NotDrawn
from ..._basics.notices import notice, warn
from ..._basics.waveforms import Signal, Signals
from ..._inputs.calibration import read_calibration
from ..._inputs.toml import FilePath
from ..._storage.atomic_write import TempFiles, atomic_files
from ..._storage.folders import checked_folder
from ..._storage.importers.binary.recording import NoSamples, pieces
from ..._storage.importers.time_range import TimeRange
from ..._storage.recording.merged import open_recording
from .. import Run, details_of, read_runs, table
from ..batch import with_others
from .cycles_file import write_cycles
from .mcap_file import write_mcap

if TYPE_CHECKING:
    from ..plots.paper import Paper

_FIGURES = ("svg", "pdf", "png")
FORMATS = ("csv", "excel", "xlsx", "mat", "tdms", "mcap", "cycles", *_FIGURES, "docx")

_EXCEL_ROWS = 1_000_000  # in a file; a sheet ends a little later
_XLSX_ROWS = 100_000  # a workbook is built in memory
_MAT_ROWS = 200_000_000  # in a file; a variable may have 2 GB
_ANY_ROWS = 1 << 62
_SHOWN = {"pressure": ("MPa", 1e6), "displacement": ("mm", 1e-3)}

Pieces = Iterator[Signals]


@plain_arguments
def export(
    recording: FilePath,
    *,
    format: str | Iterable[str] | None = None,
    out: FilePath | None = None,
    start: float | str | None = None,
    end: float | str | None = None,
    calibration: FilePath | None = None,
    others: Sequence[FilePath] = (),
    style: str | None = None,
    width: float | str | None = None,
) -> list[Path]:
    """Write a run's calibrated waveforms and table, or its figures, for other programs. Gives the files.

    `format` is one or several: "csv,mat" or a list; by default, CSV. The files go to the folder `out`, or beside
    the recording. `start` and `end` give a time range, in seconds. `calibration` replaces the recording's own.
    With `others`, each table holds those runs too, and each run's waveforms get files of their own.
    `style="print"` gives figures in black and white, each with its numbers as CSV. `width` is theirs, in mm.
    All the files are written or none. The waveforms are streamed, so their length costs no memory.
    """
    formats = _formats(format, for_paper=style is not None or width is not None)
    paper = _paper(style, width)
    in_word = paper.width if paper and width is not None else None  # or else as wide as its text
    if "docx" in formats:
        from ..pages import word

        word.require(in_word)
    recordings, time_range = with_others(recording, others), TimeRange.parse(start, end)
    folder = None if out is None else checked_folder(out)
    batch = read_runs(recordings, calibration)
    replacement = None if calibration is None else read_calibration(calibration)
    sources = list(itertools.zip_longest(batch.runs, recordings, [replacement]))  # it is for the first alone
    for run in batch.runs:
        findings = details_of(run).findings
        thinned = findings.thinned_samples and set(formats) - {"cycles", "docx", *_FIGURES}
        stretches = [
            said + notice("recording.export_stretches") for said in findings.header.thinning if thinned
        ]
        for said in findings.damage + stretches:
            warn(notice("recording.of_file", path=run.recording) + said)

    def waveforms() -> Iterator[tuple[Run, Pieces]]:
        return ((run, pieces(open_recording(place), other, time_range)) for run, place, other in sources)

    undrawn, kinds = 0, [name for name in formats if name in _FIGURES]
    with atomic_files(folder or batch.recording.parent, "number each") as temp_files:
        for name in formats:
            if name in kinds[:1]:
                from .figure_files import write_figures

                undrawn = write_figures(batch, temp_files, kinds, paper, "excel" in formats)
            elif name == "docx":
                document = word.run_as_docx(batch, style=paper.style if paper else "colour", width=in_word)
                temp_files.new("report.docx").write_bytes(document)
            elif name == "xlsx":
                _xlsx(batch, waveforms(), temp_files)
            elif name == "mcap":
                for run, place, other in sources:
                    path = temp_files.new(f"run{details_of(run).file_tag}.mcap")
                    write_mcap(path, open_recording(place), other, time_range, run.simulated)
            elif name == "cycles":
                for run, place, other in sources:
                    tag = details_of(run).file_tag + ("-simulated" if run.simulated else "")
                    write_cycles(temp_files.new(f"cycles{tag}.csv"), open_recording(place), other, time_range)
            elif name in ("csv", "excel"):
                _text(batch, waveforms(), temp_files, name == "excel")
            elif name in ("mat", "tdms"):
                for run, own in waveforms():
                    for part in _in_files(own, _MAT_ROWS if name == "mat" else _ANY_ROWS):
                        (_mat if name == "mat" else _tdms)(run, _columns(batch), part, temp_files)
    if not temp_files.paths and undrawn:
        raise NotDrawn(
            tr("No figure could be drawn, so nothing was written. Export the numbers with --format csv.")
        )
    if kinds and not undrawn and not any(path.suffix[1:] in kinds for path in temp_files.paths):
        warn(
            tr(
                "This run has no figures, as it has no finished point. Export its waveforms with --format csv."
            )
        )
    return temp_files.paths


def _formats(given: str | Iterable[str] | None, for_paper: bool) -> list[str]:
    """A style or a width asks for figures, so it brings them if no format has any."""
    names = [] if given is None else given.split(",") if isinstance(given, str) else given
    formats = list(dict.fromkeys(name.lower().replace(" ", "") for name in names))
    if given is not None and not formats:
        raise InputError(tr('Name a format, such as "csv".'))
    for name in set(formats) - set(FORMATS):
        raise InputError(
            tr("There is no format {name!q}. Choose from: {known}.", name=name, known=list(FORMATS))
        )
    if for_paper and not {*_FIGURES, "docx"} & set(formats):
        formats += _FIGURES
    return formats or ["csv"]


def _paper(style: str | None, width: float | str | None) -> "Paper | None":
    """None for the figures of the report as they are."""
    if style is None and width is None:
        return None
    from ..plots.paper import Paper  # matplotlib takes a second to import

    paper = Paper.parse(style, width)
    return paper if paper.style == "print" or width is not None else None


def _signals(waveforms: Signals) -> dict[tuple[str, str], Signal]:
    shown = {name: (unit, 1.0) for name, unit in waveforms.units.items()} | _SHOWN
    return {
        (name, shown[name][0]): values / np.float32(shown[name][1])
        for name, values in waveforms.channels.items()
    }


def _in_files(waveforms: Pieces, rows: int) -> Iterator[Pieces]:
    """The pieces for each file of that many rows. Each stretch that a thinned recording has kept starts a file."""

    def numbered() -> Iterator[tuple[int, Signals]]:
        written, expected = 0, None
        for piece in waveforms:
            written += 0 if piece.first == expected else -written % rows
            expected = piece.first + piece.samples
            start, length = 0, len(piece.channels["pressure"])
            while start < length:
                end = min(start + rows - written % rows, length)
                channels = {name: signal[start:end] for name, signal in piece.channels.items()}
                yield written // rows, replace(piece, channels=channels, first=piece.first + start)
                written, start = written + end - start, end

    for _, group in itertools.groupby(numbered(), lambda pair: pair[0]):
        yield (piece for _, piece in group)


def _text(batch: Run, waveforms: Iterable[tuple[Run, Pieces]], temp_files: TempFiles, excel: bool) -> None:
    tag = "-excel" if excel else ""
    temp_files.new(f"points{tag}.csv").write_bytes(table.as_csv(batch, excel))
    for run, own in waveforms:
        name = f"waveforms{details_of(run).file_tag}{tag}{'-simulated' if run.simulated else ''}.csv"
        for part in _in_files(own, _EXCEL_ROWS if excel else _ANY_ROWS):
            _write_samples(temp_files.new(name), part, excel)


def _write_samples(path: Path, waveforms: Pieces, excel: bool) -> None:
    with path.open("w", encoding="utf-8") as file:
        for place, piece in enumerate(waveforms):
            signals = _signals(piece)
            rows = np.column_stack([piece.time, *signals.values()])
            formats = ["%.5f" if name in _SHOWN or unit == "counts" else "%.7g" for name, unit in signals]
            row_format = ",".join(["%.7f", *formats]) + "\n"
            text = (row_format * len(rows) % tuple(rows.ravel().tolist())).replace("nan", "")
            if not place:
                names = ["time [s]", *(f"{name} [{unit}]" if unit else name for name, unit in signals)]
                file.write(table.as_text([names], excel, "\n"))
            file.write(text.replace(",", ";").replace(".", ",") if excel else text)


def _xlsx(batch: Run, waveforms: Iterable[tuple[Run, Pieces]], temp_files: TempFiles) -> None:
    from .workbook import as_xlsx

    sheets = {}
    for number, (_, own) in enumerate(waveforms, 1):
        parts = _in_files(own, _XLSX_ROWS // len(batch.runs))
        with contextlib.suppress(NoSamples):  # the table is still of use
            first = [{("time", "s"): piece.time, **_signals(piece)} for piece in next(parts)]
            title = f"Waveforms {number}" if batch.runs[1:] else "Waveforms"
            if next(parts, None):
                title += ", first part"
            sheets[title] = {label: np.concatenate([piece[label] for piece in first]) for label in first[0]}
    temp_files.new("run.xlsx").write_bytes(as_xlsx(batch, sheets))


def _columns(run: Run) -> dict[str, Any]:
    """Numbers as floats with NaN for none, and texts as texts."""
    return {
        name: [value or "" for value in values]
        if any(isinstance(value, str) for value in values)
        else np.array(values, float)
        for name, values in table.columns_of(run).items()
    }


def _mat(run: Run, table_columns: dict[str, Any], waveforms: Pieces, temp_files: TempFiles) -> None:
    from .mat_file import write_mat

    third = details_of(run).findings.header.setup.third_sensor

    def columns(piece: Signals) -> dict[str, Signal]:
        signals = {
            "third" if name == third.name else f"{name}_{unit.lower()}": values
            for (name, unit), values in _signals(piece).items()
        }
        return {"time_s": piece.time, **signals}

    points = {}
    own_names: dict[str, dict[str, str]] = {}
    for place, (name, values) in enumerate(table_columns.items()):
        # A field's name must be a Latin identifier, so a note's or a reading's own name is kept as a text.
        kind, colon, own = name.partition(": ")
        field = f"{kind}_{place}" if colon else name
        if colon:
            own_names.setdefault(f"{kind}_names", {})[field] = own
        points[field] = np.array(values, object) if isinstance(values, list) else values
    first = next(waveforms)
    facts = {"rate_hz": first.rate, "simulated": run.simulated, "points": points, **own_names}
    facts |= {"third_name": third.name, "third_unit": third.unit} if third.name else {}
    path = temp_files.new(f"run{details_of(run).file_tag}.mat")
    write_mat(path, facts, map(columns, itertools.chain([first], waveforms)))


def _tdms(run: Run, table_columns: dict[str, Any], waveforms: Pieces, temp_files: TempFiles) -> None:
    from nptdms import ChannelObject, RootObject, TdmsWriter

    def channels(piece: Signals, timing: dict[str, Any]) -> list[Any]:
        return [
            ChannelObject("waveforms", name, values, {"unit_string": unit, **timing})
            for (name, unit), values in _signals(piece).items()
        ]

    first = next(waveforms)
    samples = len(first.channels["pressure"])
    timing = {
        "wf_xname": "Time",
        "wf_xunit_string": "s",
        "wf_increment": 1 / first.rate,
        "wf_start_offset": first.first / first.rate,
        "wf_samples": samples,
    }
    points = [ChannelObject("points", name, values) for name, values in table_columns.items() if len(values)]
    with temp_files.new(f"run{details_of(run).file_tag}.tdms").open("wb") as file, TdmsWriter(file) as writer:
        writer.write_segment([RootObject({"simulated": run.simulated}), *channels(first, timing), *points])
        for piece in waveforms:
            samples += len(piece.channels["pressure"])
            writer.write_segment(channels(piece, {"wf_samples": samples}))  # a property's last value holds
