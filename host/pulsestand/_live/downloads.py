"""Sends a past run's data to the browser, as files to save."""

import asyncio
import contextlib
import sys
import tempfile
from pathlib import Path
from urllib.parse import quote

from aiohttp import web

from pulsesim.wording import tr

from .._basics.language import localized

HEADERS = {"Referrer-Policy": "no-referrer", "Cache-Control": "no-store", "X-Content-Type-Options": "nosniff"}

_PIECE = 1 << 18  # bytes


async def send_file(request: web.Request, path: Path, name: str) -> web.StreamResponse:
    """Every run has a points.csv, so the saved file's `name` keeps the folder's before its own."""
    kind = "image/png" if path.suffix == ".png" else "application/octet-stream"
    saved = f"attachment; filename*=UTF-8''{quote(name.replace('/', '-'), errors='replace')}"
    response = web.StreamResponse(headers=HEADERS | {"Content-Type": kind, "Content-Disposition": saved})
    with path.open("rb") as file, contextlib.suppress(ConnectionError):  # the download was cancelled
        await response.prepare(request)
        while piece := await asyncio.to_thread(file.read, _PIECE):
            await response.write(piece)
    return response


async def send_waveforms(request: web.Request, run: Path, name: str) -> web.StreamResponse:
    """Another process exports them, as this one may be holding the stand."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        command = sys.executable, "-m", "pulsestand", "export", str(run.absolute()), "--out", folder
        process = await asyncio.create_subprocess_exec(
            *command, stdout=asyncio.subprocess.DEVNULL, stderr=asyncio.subprocess.PIPE
        )
        try:
            _, said = await process.communicate()
        finally:
            if process.returncode is None:  # the dashboard is ending
                process.kill()
                await process.wait()
        for path in sorted(Path(folder).glob("waveforms*.csv"), key=lambda path: len(path.name)):
            return await send_file(request, path, f"{name}/{path.name}")
    refusal = tr("There are no waveforms. {reason}", reason=said.decode(errors="replace"))
    raise web.HTTPUnprocessableEntity(text=localized(refusal))
