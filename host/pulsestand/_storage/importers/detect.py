"""Which format a file has, and its reader. The content tells the format, not the name."""

import contextlib
import re
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

from pulsesim.wording import tr, trc

from ..._basics.errors import InputError, cannot_read, disk_is_full, reason_of, system_reason
from ..._inputs.toml import FilePath
from .limits import check_bytes
from .options import Reading
from .sheets import ON_THE_SCOPE, UNPACK, Sheet, not_read

_HEAD = 4096  # bytes
_MCAP = b"\x89MCAP"
_EXPORTED = rb"\x89MCAP.{0,200}?\x11\0\0\0pulsestand export"
_WORKBOOK = rb"PK\x03\x04|\xd0\xcf\x11\xe0"
_MAT_4 = (  # it has no signature: a type, two lengths, a flag, and a name after its length
    rb"(?:[\0\x01\x0a\x14\x1e\x28\x32\x33]\0\0\0.{8}[\0\x01]\0\0\0[\x02-\x40]\0\0\0"
    rb"|\0\0[\x03\x04].{9}\0\0\0[\0\x01]\0\0\0[\x02-\x40])[A-Za-z][ -~]*\0"
)

# How a file starts, the module whose `sheets` reads it, and what to call it.
_READ = (
    (rb"TDSm", "tdms", tr("TDMS file")),
    (_WORKBOOK, "workbook", trc("kind of file", "workbook")),
    (rb"MATLAB \d\.\d MAT|.{124}(?:\0[\x01\x02]IM|[\x01\x02]\0MI)|" + _MAT_4, "mat", tr("MAT file")),
    (rb"(?:RIF[FX]|RF64).{4}WAVE", "wav", tr("WAV file")),
    (
        rb"RG0\d.{0,7}\0|[\xa1\xa5]\xa5(?:\xa4\x01|[\0\x38]\0)|\x01\xff\xff\xff|\x02\0\0\0",
        "rigol",
        tr("Rigol file"),
    ),
    (_EXPORTED, "exported_mcap", tr("MCAP file")),
)

_NO_SAMPLES = tr("It holds no samples. Name the file of data that it was made from, such as a CSV file.")
_NOT_READ = (
    (
        rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|.{257}ustar[\0 ]",
        tr("an archive"),
        UNPACK,
    ),
    (rb"%PDF-", tr("a PDF document"), _NO_SAMPLES),
    (
        rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|BM.{4}\0{4}|II\*\0|MM\0\*|<\?xml.{0,400}<svg|<svg",
        tr("a picture"),
        _NO_SAMPLES,
    ),
    (rb"TDSh", tr("the index of a TDMS file"), tr("Name the .tdms file beside it.")),
    (rb"\x89HDF", tr("an HDF5 file"), tr("Export its data as CSV, or save them from MATLAB as a MAT file.")),
    (rb"\x93NUMPY", tr("a NumPy array"), tr("Write it as CSV with numpy.savetxt.")),
    (
        rb"PAR1.{0,40}\0|ARROW1\0",
        tr("a Parquet or Arrow table"),
        tr("Write it as CSV, such as with pandas' to_csv."),
    ),
    (rb"SQLite format 3", tr("an SQLite database"), tr("Export its table as CSV.")),
    (
        rb"fLaC|OggS|ID3[\x02-\x04]|FORM.{4}AIF|\0.{3}ftyp",
        tr("a sound or video file"),
        tr("Export its sound as WAV."),
    ),
    (
        rb"MDF {5}|UnFinMF ",
        tr("an ASAM MDF file"),
        tr("Export it as CSV or MAT from the program that recorded it."),
    ),
    (rb"AG\d\d.{0,7}\0", tr("a Keysight or Agilent waveform"), ON_THE_SCOPE),
    (rb"..:WFM#|.{0,3}LLWFM|:WFMP.{0,2000}:CURVE? #", tr("a Tektronix waveform"), ON_THE_SCOPE),
    (rb".{0,30}WAVEDESC\0", tr("a LeCroy waveform"), ON_THE_SCOPE),
    (rb"SPB[A-Z].{0,40}\0", tr("an Owon waveform"), tr("Export it as CSV from Owon's program.")),
    (rb"<\?xml.{0,400}<Database", tr("a Rohde & Schwarz waveform"), ON_THE_SCOPE),
    (
        rb"<\?xml.{0,400}<usi:tdm",
        tr("the header of a TDM file"),
        tr("Save it as TDMS or CSV from DIAdem or LabVIEW."),
    ),
    (rb"\|CF,\d", tr("an imc FAMOS file"), tr("Export it as ASCII or MAT from FAMOS.")),
    (
        rb"[\x92-\x94]\x13.{2}[\0-\x01]\0",
        tr("a binary file of HBM's catman"),
        tr("In catman, export it as ASCII or MAT."),
    ),
    (
        rb"[^\n]*\bmodel_frequency_hz[,;]frequency_difference_percent\b",
        tr("the table of a run's points"),
        tr("Name the file of waveforms that `pulsestand export` writes beside it."),
    ),
)
# These have no signature to go by.
_BY_SUFFIX = {
    ".psdata": (tr("a PicoScope file"), tr("In PicoScope, save it as CSV or MAT.")),
    ".dxd": (tr("a Dewesoft file"), tr("In DewesoftX, export it as CSV or MAT.")),
    ".d7d": (tr("a Dewesoft file"), tr("In DewesoftX, export it as CSV or MAT.")),
    ".wdq": (tr("a WinDaq file"), tr("In WinDaq, save it as CSV.")),
    ".wdf": (tr("a Yokogawa waveform"), ON_THE_SCOPE),
    ".wvf": (tr("a Yokogawa waveform"), ON_THE_SCOPE),
    ".par": (tr("a binary file of L-Card's LGraph"), tr("In LGraph, export it as text.")),
    ".dat": (
        tr("a binary file, perhaps of L-Card's LGraph"),
        tr("Export it as text from the program that wrote it."),
    ),
    ".bin": (
        tr("a binary file, perhaps of a Siglent oscilloscope or of catman"),
        tr("Export it as CSV or text."),
    ),
}
_UNKNOWN = (tr("a binary file of an unknown format"), tr("Export it as CSV from the program that wrote it."))


def is_recording(path: FilePath) -> bool:
    """Whether it is a folder, or an MCAP file that `export` did not write."""
    if Path(path).is_dir():
        return True
    head = _head(Path(path))
    # Its start may be damaged.
    spoilt = Path(path).suffix.lower() == ".mcap" and re.search(rb"[\0\xff]", head)
    return bool(head.startswith(_MCAP) or spoilt) and not re.match(_EXPORTED, head, re.DOTALL)


def is_workbook(head: bytes) -> bool:
    """Whether `opened` takes a file that starts so for one."""
    return bool(re.match(_WORKBOOK, head))


@contextlib.contextmanager
def opened(path: Path, reading: Reading) -> Iterator[list[Sheet]]:
    """The file's sheets, which can be read inside the block."""
    head = _head(path)
    check_bytes(path, path.stat().st_size)
    for start, module, kind in _READ:
        if re.match(start, head, re.DOTALL):
            reader = import_module(f".binary.{module}", __package__)
            with _reporting_damage(path, kind), contextlib.ExitStack() as cleanup:
                yield reader.sheets(path, reading, cleanup)
            return
    for start, kind, remedy in _NOT_READ:
        if re.match(start, head, re.DOTALL):
            raise not_read(path, kind, remedy)
    if _is_binary(head):
        raise not_read(path, *_BY_SUFFIX.get(path.suffix.lower(), _UNKNOWN))
    from .text.reader import read_text

    yield [Sheet("", 0, lambda reading: read_text(path, reading))]


@contextlib.contextmanager
def _reporting_damage(path: Path, kind: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # noqa: BLE001  (the libraries raise many kinds)
        if isinstance(error, OSError) and disk_is_full(error):
            raise InputError(
                tr(
                    "{path} cannot be unpacked, as the disk of temporary files is full ({reason}). "
                    "Free some space, or export it as CSV.",
                    path=path,
                    reason=system_reason(error),
                )
            ) from None
        reason = reason_of(error)
        raise InputError(
            tr(
                "{path} is a damaged {kind} ({reason}). Use a copy of the original, or export it as CSV.",
                path=path,
                kind=kind,
                reason=reason,
            )
        ) from None


def _is_binary(head: bytes) -> bool:
    """Text has next to no control characters, but for the zeros of UTF-16 and of padding."""
    head = head.rstrip(b"\0\x1a")
    if head.startswith((b"\xff\xfe", b"\xfe\xff")):
        return False
    if any(len(re.findall(rb"[\0\x04]", half)) > 0.9 * len(half) for half in (head[::2], head[1::2])):
        return False
    return len(re.findall(rb"[\0-\x08\x0e-\x1a]", head)) > 2 + len(head) / 20


def _head(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(_HEAD)
    except OSError as error:
        raise cannot_read(path, error) from None
