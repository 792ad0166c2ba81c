"""`python -m translations` brings each .po file up to date. `python -m translations pl` also starts a new one."""

import sys

from .build import FOLDER, compile_all
from .catalogues import faults, read, updated, write
from .messages import messages, sources

wanted = messages(sources())
for code in sorted({*sys.argv[1:], *(path.stem for path in FOLDER.glob("*.po"))}):
    path = FOLDER / f"{code}.po"
    write(updated(read(path), wanted), path)
    print(f"{path.name}: {len(faults(read(path), wanted))} of {len(wanted)} messages need work.")
compile_all()
