"""Starts the firmware, and leaves the reason at the prompt if it fails."""

import sys

try:
    from pulsefw import app

    app.run()
except Exception as error:
    # Nobody may be listening now. As the REPL's prompt, the reason reaches a host that comes later.
    sys.ps1 = "Traceback, in short:\r\n" + type(error).__name__ + ": " + str(error) + "\r\n>>> "
    try:
        import io

        traceback = io.StringIO()
        sys.print_exception(error, traceback)
        sys.ps1 = traceback.getvalue() + ">>> "
    except (MemoryError, AttributeError):  # the short form stays; CPython has no print_exception
        pass
    raise
