"""A lab's own copy of the firmware: the folder that `--firmware` names."""

from pathlib import Path

from pulsesim.config.board_settings import firmware_files
from pulsesim.wording import tr

from .._basics.errors import InputError, system_reason
from .toml import FilePath

STOCK = "stock"  # in place of a folder: pulsestand's own

_MOST_FILES, _MOST_BYTES = 500, 5_000_000  # far more than any board holds


def custom_firmware(given: FilePath | None) -> Path | None:
    """The checked folder, or None for pulsestand's own firmware."""
    if given is None or given == STOCK:
        return None
    folder = Path(given).expanduser().absolute()
    files = firmware_files(folder)
    for name in ("boot.py", "main.py", "pulsefw/app.py"):
        if not (folder / name).is_file():
            raise InputError(
                tr(
                    "{folder} is no copy of the firmware: it lacks {name}. `pulsestand firmware DIR` writes one.",
                    folder=folder,
                    name=name,
                )
            )
    try:
        if len(files) > _MOST_FILES or sum(path.stat().st_size for path in files.values()) > _MOST_BYTES:
            raise InputError(
                tr(
                    "{folder} holds over {most_files} modules or {megabytes} MB. Move out what is no firmware.",
                    folder=folder / "pulsefw",
                    most_files=_MOST_FILES,
                    megabytes=_MOST_BYTES // 10**6,
                )
            )
        for path in files.values():
            try:
                plain = not path.read_text(encoding="utf-8").startswith("\ufeff")
            except UnicodeError:
                plain = False
            if not plain:
                raise InputError(
                    tr("MicroPython cannot read {path}. Save it as UTF-8, without a BOM.", path=path)
                )
    except OSError as error:
        raise InputError(
            tr(
                "Cannot read {path}: {reason}. Check {folder}.",
                path=error.filename,
                reason=system_reason(error),
                folder=folder,
            )
        ) from None
    return folder
