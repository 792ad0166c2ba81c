"""python -m hardware [STAND_FILE [BOARD ...]]"""

import sys
from pathlib import Path

from pulsesim.parameters import ParameterError
from pulsestand import InputError

from .documents import BOARDS, FOLDER, STAND_FILE, documents

try:
    written = documents(Path(sys.argv[1]) if sys.argv[1:] else STAND_FILE, sys.argv[2:] or BOARDS)
except (InputError, ParameterError) as error:
    hint = " To draw for one board only: make hardware BOARDS=rp2040" if "ESP32" in str(error) else ""
    sys.exit(f"{error}{hint}")
for name, text in written.items():
    path = FOLDER / name
    path.parent.mkdir(exist_ok=True)
    path.write_text(text, encoding="utf-8", newline="\n")
    print(path)
