"""Starts the firmware as a board does. Runs on MicroPython or CPython, in a process of its own."""

import sys

package_parent, start_folder, stand_file = sys.argv[1:]
if sys.implementation.name != "micropython":
    sys.stdout.reconfigure(line_buffering=True)  # type: ignore[union-attr]

sys.path[0] = package_parent
import pulsefw.config  # noqa: E402

del sys.path[0]  # the folder may hold CPython's packages, too
pulsefw.config.PATH = stand_file
for name in ("boot.py", "main.py"):
    with open(start_folder + "/" + name, "rb") as script:
        exec(compile(script.read(), start_folder + "/" + name, "exec"), {"__name__": "__main__"})
