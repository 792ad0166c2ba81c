"""A lab's own copy of the firmware: the folder that `--firmware` names."""

from pathlib import Path

from pulsesim.config.board_settings import firmware_files

from .._basics.errors import InputError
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
                f"{folder} is no copy of the firmware: it lacks {name}. `pulsestand firmware DIR` writes one."
            )
    try:
        if len(files) > _MOST_FILES or sum(path.stat().st_size for path in files.values()) > _MOST_BYTES:
            raise InputError(
                f"{folder / 'pulsefw'} holds over {_MOST_FILES} modules or {_MOST_BYTES // 10**6} MB. "
                "Move out what is no firmware."
            )
        for path in files.values():
            try:
                plain = not path.read_text(encoding="utf-8").startswith("\ufeff")
            except UnicodeError:
                plain = False
            if not plain:
                raise InputError(f"MicroPython cannot read {path}. Save it as UTF-8, without a BOM.")
    except OSError as error:
        raise InputError(f"Cannot read {error.filename}: {error.strerror}. Check {folder}.") from None
    return folder
