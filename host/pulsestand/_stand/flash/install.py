"""Puts files on a board so that it is safe, and can be flashed again, wherever this is cut off.

Everything goes into a staging folder first, and is verified and tried there. The old firmware
stays whole until one short script swaps the files. That script removes main.py first and brings it
back last, so a power cut leaves either a whole firmware or none running.
"""

import hashlib
from collections.abc import Callable
from pathlib import PurePosixPath

from pulsesim.wording import tr

from ..._basics.errors import StandFault
from ..link.repl import Repl
from .build import SPARE, Target
from .stored_config import StoredConfig

STAGE = "pulsestand.new"

_HELPERS = """
import binascii, gc, hashlib, micropython, os, sys
def remove(path):
    try:
        folder = os.stat(path)[0] & 0x4000
    except OSError:
        return
    if folder:
        for name in os.listdir(path):
            remove(path + "/" + name)
        os.rmdir(path)
    else:
        os.remove(path)
def content(path):
    try:
        with open(path, "rb") as file:
            return file.read(os.stat(path)[6])
    except OSError:
        return b""
def digest(path):
    return binascii.hexlify(hashlib.sha256(content(path)).digest()).decode()
"""

_TRY = f"""
for name in list(sys.modules):
    if name.startswith("pulsefw"):
        del sys.modules[name]
gc.collect()
gc.threshold(4096)
sys.path.insert(0, "{STAGE}")
import pulsefw.app, pulsefw.selftest
pulsefw.selftest.check()
"""

_SWAP = f"""
micropython.kbd_intr(-1)
for name in ("main.py", "boot.py"):
    if content(name) and b"pulsefw" not in content(name):
        backup = name + ".old"
        while content(backup):
            backup += ".old"
        os.rename(name, backup)
        print(backup)
remove("main.py")
remove("pulsefw.old")
if "pulsefw" in os.listdir():
    os.rename("pulsefw", "pulsefw.old")
for name in ("pulsefw", "stand.json", "{SPARE}", "boot.py", "main.py"):
    os.rename("{STAGE}/" + name, name)
remove("pulsefw.old")
remove("{STAGE}")
"""


def identify(repl: Repl) -> Target:
    """Asks the board for its chip and its MicroPython."""
    repl.run("import sys\nthis = sys.implementation")
    return Target(*repl.value("sys.platform, this._machine, this.version[:3], getattr(this, '_mpy', 0)"))


def stored_files(repl: Repl) -> StoredConfig:
    """Reads the files in which the board keeps its stand."""
    repl.run(_HELPERS)
    stand, spare, boot = (repl.value(f"content({name!r})") for name in ("stand.json", SPARE, "boot.py"))
    return StoredConfig(stand, spare, boot)


def install(repl: Repl, files: dict[str, bytes], tell: Callable[[str], None]) -> None:
    """Stages `files`, verifies and tries them, and only then swaps them in."""
    staged = {f"{STAGE}/{name}": data for name, data in files.items()}
    folders = sorted({str(PurePosixPath(path).parent) for path in staged})
    repl.run(f"{_HELPERS}\nremove({STAGE!r})\nfor folder in {folders!r}:\n os.mkdir(folder)")
    for path, data in staged.items():
        repl.write(path, data)
    for path, data in staged.items():
        if repl.value(f"digest({path!r})") != hashlib.sha256(data).hexdigest():
            raise StandFault(
                "flash-failed",
                tr(
                    "{path} differs on the board from what was sent. The old firmware is untouched. "
                    "Try another cable, and run `pulsestand flash` again.",
                    path=path,
                ),
            )
    repl.run(_TRY)
    for backup in repl.run(_SWAP).split():
        tell(
            tr(
                "The board's own {name} is kept on it as {new_name}.",
                name=backup.split(".old")[0],
                new_name=backup,
            )
        )
