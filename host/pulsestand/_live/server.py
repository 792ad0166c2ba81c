"""Serves the page on loopback, to whoever has the token, and lets one page control."""

import asyncio
import contextlib
import json
import logging
import secrets
import socket
import time
from collections.abc import Callable
from importlib import resources
from typing import Any

from aiohttp import WSCloseCode, WSMsgType, web
from aiohttp.typedefs import Handler

from .._basics.errors import InputError
from .bench import Bench
from .frames import Frames
from .orders import carry_out
from .scope import SPANS

TIMEOUT = 1.0  # s without an answer, after which a page counts as frozen

_FRAME_TIME = 1 / 30
_LARGEST_MESSAGE = 1_500_000  # a plan file of 1 MB, in base64
_MOST_PAGES = 8
_HEADERS = {
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
    "X-Content-Type-Options": "nosniff",
}
_POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'; base-uri 'none'; "
)

_log = logging.getLogger("pulsestand")


class _Page:
    def __init__(self, connection: web.WebSocketResponse) -> None:
        self.connection = connection
        self.answered = asyncio.Event()
        self.span: float | None = None
        self.refusal = ""


class Dashboard:
    """The web server. RV opens if the controlling page closes, or is silent for `timeout` seconds."""

    def __init__(self, bench: Bench, listener: socket.socket, timeout: float = TIMEOUT) -> None:
        self._bench, self._listener, self._timeout = bench, listener, timeout
        self._frames = Frames(bench)
        self._token = secrets.token_urlsafe(24)
        port = listener.getsockname()[1]
        self._hosts = (f"127.0.0.1:{port}", f"localhost:{port}")
        self.address = f"http://{self._hosts[0]}/?token={self._token}"
        self._pages: set[_Page] = set()
        self._in_control: _Page | None = None

    def serve(self, until: Callable[[], bool]) -> None:
        try:
            asyncio.run(self._serve(until))
        finally:
            self._frames.overlay.close()

    async def _serve(self, until: Callable[[], bool]) -> None:
        app = web.Application(middlewares=[self._admit])
        app.add_routes(
            [web.get("/", self._index), web.get("/live", self._live), web.get("/report", self._report)]
        )
        runner = web.AppRunner(app, access_log=None, shutdown_timeout=1)
        await runner.setup()
        try:
            await web.SockSite(runner, self._listener).start()
            while not until():
                await asyncio.sleep(0.05)
                if self._in_control and time.monotonic() > self._bench.watched_until:
                    self._release("The controlling page stopped answering, so RV was opened.")
        finally:
            self._release("pulsestand live has ended.")
            await asyncio.gather(
                *(page.connection.close(code=WSCloseCode.GOING_AWAY) for page in self._pages)
            )
            await runner.cleanup()

    @web.middleware
    async def _admit(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        # The host's name stops DNS rebinding, and the origin stops another page that has learnt the token.
        origin = request.headers.get("Origin", f"http://{request.host}")
        token = request.query.get("token", "").encode(errors="replace")
        if not (
            secrets.compare_digest(token, self._token.encode())
            and request.host in self._hosts
            and origin == f"http://{request.host}"
        ):
            raise web.HTTPForbidden(text="Open the whole address that `pulsestand live` has printed.")
        return await handler(request)

    async def _index(self, request: web.Request) -> web.Response:
        files = resources.files("pulsestand._live") / "page"
        nonce = secrets.token_urlsafe(16)
        html, style, *scripts = (
            (files / name).read_text(encoding="utf-8")
            for name in ("index.html", "style.css", "plots.js", "live.js")
        )
        html = html.replace("<!-- style -->", f"<style>{style}</style>")
        html = html.replace("<!-- script -->", f'<script nonce="{nonce}">{"".join(scripts)}</script>')
        self._frames.list_reports()
        return _html(html, f"script-src 'nonce-{nonce}'; connect-src ws://{request.host}")

    async def _report(self, request: web.Request) -> web.Response:
        try:
            path = self._frames.reports[request.query.get("name", "")]
            text = await asyncio.to_thread(path.read_text, encoding="utf-8", errors="replace")
        except (KeyError, OSError):
            raise web.HTTPNotFound(text="There is no such report. Reload the dashboard.") from None
        return _html(text, "sandbox")

    async def _live(self, request: web.Request) -> web.StreamResponse:
        if len(self._pages) >= _MOST_PAGES:
            raise web.HTTPServiceUnavailable(text=f"{_MOST_PAGES} pages are open already. Close one.")
        page = _Page(web.WebSocketResponse(max_msg_size=_LARGEST_MESSAGE, compress=False, timeout=1))
        await page.connection.prepare(request)
        self._pages.add(page)
        self._take_control(page)
        sending = asyncio.create_task(self._send_frames(page))
        try:
            async for message in page.connection:
                with contextlib.suppress(ValueError, RecursionError):  # junk moves nothing, and is no answer
                    if message.type == WSMsgType.TEXT and isinstance(order := json.loads(message.data), dict):
                        self._receive(page, order)
        finally:
            sending.cancel()
            self._pages.discard(page)
            if page is self._in_control:
                self._release("The controlling page was closed, so RV was opened.")
        return page.connection

    async def _send_frames(self, page: _Page) -> None:
        """Each frame waits for the answer to the last, so a slow page gets fewer and nothing piles up."""
        try:
            while True:
                due = time.monotonic() + _FRAME_TIME
                control = "yours" if page is self._in_control else "taken" if self._in_control else "free"
                page.answered.clear()
                await page.connection.send_json(
                    self._frames.frame(page.span) | {"control": control, "refusal": page.refusal}
                )
                await page.answered.wait()
                await asyncio.sleep(due - time.monotonic())
        except ConnectionError:
            pass
        except Exception as error:  # noqa: BLE001  (a page without frames must not stay in control)
            _log.exception("The dashboard met an error, and closed the page: %r", error)
            self._release(f"An error in pulsestand opened RV: {error!r}")
            await page.connection.close(code=WSCloseCode.INTERNAL_ERROR)

    def _receive(self, page: _Page, order: dict[str, Any]) -> None:
        what = order.get("do")
        if what == "answer":
            page.span = order.get("span") if order.get("span") in SPANS else None
            page.answered.set()
            if page is self._in_control:
                self._bench.watched_until = time.monotonic() + self._timeout
            return
        page.refusal = ""
        if what == "stop":  # any page may
            self._bench.halt("Stopped from the page. RV is open.")
        elif what == "control":
            self._take_control(page)
        elif page is not self._in_control:
            page.refusal = "This page is not in control."
        else:
            try:
                carry_out(self._bench, order)
            except InputError as error:
                page.refusal = str(error)

    def _take_control(self, page: _Page) -> None:
        if not self._in_control:
            self._in_control, self._bench.watched_until = page, time.monotonic() + self._timeout

    def _release(self, reason: str) -> None:
        # A page that thaws must ask for control again, so clicks that it had queued start nothing.
        self._in_control = None
        self._bench.halt(reason)


def _html(text: str, policy: str) -> web.Response:
    return web.Response(
        text=text, content_type="text/html", headers=_HEADERS | {"Content-Security-Policy": _POLICY + policy}
    )
