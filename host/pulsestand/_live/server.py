"""Serves the page on loopback, to whoever has the token, and lets one page control."""

import asyncio
import contextlib
import json
import logging
import secrets
import socket
import time
from collections.abc import Callable
from typing import Any

from aiohttp import WSCloseCode, WSMsgType, web
from aiohttp.typedefs import Handler

from pulsesim.wording import text_of, tr, trn

from .._basics.errors import InputError
from .._basics.language import localized
from .._report.pages.scripts import script_hashes
from .bench import HELD_UP, Bench
from .downloads import HEADERS, send_file, send_waveforms
from .frames import Frames
from .orders import carry_out
from .past_runs import Listing, list_runs
from .scope import SPANS
from .shown import page_html, with_shown

TIMEOUT = 1.0  # s without an answer, after which a page counts as frozen
# A browser lowers the priority of a tab behind another, and a busy computer then starves it. Nobody is pressing
# that tab's STOP, so it gets this many times as long.
AWAY = 5

_TICK = 0.05  # s
_FRAME_TIME, _HIDDEN_FRAME_TIME = 1 / 30, 1 / 4
_LARGEST_MESSAGE = 1_500_000  # a plan file of 1 MB, in base64
_MOST_PAGES = 8
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'; base-uri 'none'; "
_GONE = tr("There is no such file. Reload the dashboard.")

_log = logging.getLogger("pulsestand")


class _Page:
    def __init__(self, connection: web.WebSocketResponse) -> None:
        self.connection = connection
        self.answered = asyncio.Event()
        self.span: float | None = None
        self.hidden = False
        self.due = 0.0  # when its next answer is too late
        self.lost_control = False
        self.refusal = ""
        self._sent: dict[str, Any] = {}

    async def send(self, frame: dict[str, Any]) -> None:
        """Only what has changed, as the log and the list of runs are long."""
        frame, sent = dict.fromkeys(self._sent) | frame, self._sent
        self._sent = frame
        news = {key: value for key, value in frame.items() if key not in sent or sent[key] != value}
        await self.connection.send_json(with_shown(news))


class Dashboard:
    """The web server. RV opens if the controlling page closes, or is silent for `timeout` seconds."""

    def __init__(self, bench: Bench, listener: socket.socket, timeout: float = TIMEOUT) -> None:
        self._bench, self._listener, self._timeout = bench, listener, timeout
        self._frames, self._html = Frames(bench), page_html()
        self._token = secrets.token_urlsafe(24)
        port = listener.getsockname()[1]
        self._hosts = (f"127.0.0.1:{port}", f"localhost:{port}")
        self.address = f"http://{self._hosts[0]}/?token={self._token}"
        self._pages: set[_Page] = set()
        self._in_control: _Page | None = None
        self._listing = Listing([], {}, {})
        self._exporting = asyncio.Lock()

    def serve(self, until: Callable[[], bool]) -> None:
        try:
            asyncio.run(self._serve(until))
        finally:
            self._frames.overlay.close()

    async def _serve(self, until: Callable[[], bool]) -> None:
        app = web.Application(middlewares=[self._admit])
        app.add_routes([web.get("/", self._index), web.get("/live", self._live)])
        app.add_routes([web.get("/report", self._report), web.get("/{what:file|waveforms}", self._download)])
        runner = web.AppRunner(app, access_log=None, shutdown_timeout=1)
        await runner.setup()
        listing = asyncio.create_task(self._list_new_runs())
        try:
            await web.SockSite(runner, self._listener).start()
            while not until():
                await asyncio.sleep(_TICK)
                self._watch()
        finally:
            listing.cancel()
            self._in_control = None
            self._bench.halt(tr("pulsestand live has ended."))
            await asyncio.gather(
                *(page.connection.close(code=WSCloseCode.GOING_AWAY) for page in self._pages)
            )
            await runner.cleanup()

    def _watch(self) -> None:
        """The server watches the controlling page, and the bench watches the server."""
        if not self._in_control:
            return
        now = time.monotonic()
        if now > self._bench.watched_until:
            self._release(HELD_UP)
        elif now > self._in_control.due:
            self._release(tr("The controlling page stopped answering, so RV was opened."))
        else:
            self._bench.watched_until = now + self._timeout

    async def _list_runs(self) -> None:
        self._listing = await asyncio.to_thread(list_runs, self._bench.runs)

    async def _list_new_runs(self) -> None:
        listed = None
        while True:
            if listed != self._bench.finished_runs:
                listed = self._bench.finished_runs
                await self._list_runs()
            await asyncio.sleep(_TICK)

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
            raise web.HTTPForbidden(
                text=localized(tr("Open the whole address that `pulsestand live` has printed."))
            )
        return await handler(request)

    async def _index(self, request: web.Request) -> web.Response:
        nonce = secrets.token_urlsafe(16)
        html = self._html.replace("<script>", f'<script nonce="{nonce}">', 1)
        await self._list_runs()
        return _html(
            html, f"img-src data: 'self'; script-src 'nonce-{nonce}'; connect-src ws://{request.host}"
        )

    async def _report(self, request: web.Request) -> web.Response:
        try:
            path = self._listing.files[request.query.get("name", "")]
            if path.suffix != ".html":
                raise KeyError(path)
            text = await asyncio.to_thread(path.read_text, encoding="utf-8", errors="replace")
        except (KeyError, OSError):
            raise web.HTTPNotFound(text=localized(_GONE)) from None
        # Only our own scripts run, as a report may have come from anybody, and its address holds the token.
        return _html(text, f"img-src data:; script-src {' '.join(script_hashes())}; sandbox allow-scripts")

    async def _download(self, request: web.Request) -> web.StreamResponse:
        name = request.query.get("name", "")
        try:
            if request.match_info["what"] == "file":
                return await send_file(request, self._listing.files[name], name)
            async with self._exporting:  # one at a time, to leave the stand a core
                return await send_waveforms(request, self._listing.exported[name], name)
        except (KeyError, FileNotFoundError):
            raise web.HTTPNotFound(text=localized(_GONE)) from None

    async def _live(self, request: web.Request) -> web.StreamResponse:
        if len(self._pages) >= _MOST_PAGES:
            refusal = trn(
                "{count} page is open already. Close it.",
                "{count} pages are open already. Close one.",
                count=_MOST_PAGES,
            )
            raise web.HTTPServiceUnavailable(text=localized(refusal))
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
                self._release(tr("The controlling page was closed or reloaded, so RV was opened."))
        return page.connection

    async def _send_frames(self, page: _Page) -> None:
        """Each frame waits for the answer to the last, so a slow page gets fewer and nothing piles up."""
        try:
            while True:
                due = time.monotonic() + (_HIDDEN_FRAME_TIME if page.hidden else _FRAME_TIME)
                own = {"control": self._role(page), "refusal": page.refusal, "runs": self._listing.rows}
                page.answered.clear()
                await page.send(self._frames.frame(page.span, page.hidden) | own)
                await page.answered.wait()
                await asyncio.sleep(due - time.monotonic())
        except ConnectionError:
            pass
        except Exception as error:  # noqa: BLE001  (a page without frames must not stay in control)
            _log.exception(
                localized(tr("The dashboard met an error, and closed the page: {error}", error=repr(error)))
            )
            self._release(tr("An error in pulsestand opened RV: {error}", error=repr(error)))
            await page.connection.close(code=WSCloseCode.INTERNAL_ERROR)

    def _role(self, page: _Page) -> str:
        if self._in_control:
            return "yours" if page is self._in_control else "taken"
        return "lost" if page.lost_control else "free"

    def _receive(self, page: _Page, order: dict[str, Any]) -> None:
        what = order.get("do")
        if what == "answer":
            page.span = order.get("span") if order.get("span") in SPANS else None
            page.hidden = order.get("hidden") is True
            away = page.hidden or order.get("away") is True
            page.due = time.monotonic() + self._timeout * (AWAY if away else 1)
            page.answered.set()
            return
        page.refusal = ""
        if what == "stop":  # any page may
            self._bench.halt(tr("Stopped from the page. RV is open."))
        elif what == "control":
            self._take_control(page)
        elif page is not self._in_control:
            page.refusal = tr("This page is not in control.")
        else:
            try:
                carry_out(self._bench, order)
            except InputError as error:
                page.refusal = text_of(error)

    def _take_control(self, page: _Page) -> None:
        if not self._in_control:
            self._in_control, self._bench.watched_until = page, time.monotonic() + self._timeout
            page.due = max(page.due, self._bench.watched_until)
            for each in self._pages:
                each.lost_control = False

    def _release(self, reason: str) -> None:
        # A page that thaws must ask for control again, so clicks that it had queued start nothing.
        if self._in_control:
            self._in_control.lost_control = True
        self._in_control = None
        self._bench.halt(reason, wished=False)


def _html(text: str, policy: str) -> web.Response:
    return web.Response(
        text=text, content_type="text/html", headers=HEADERS | {"Content-Security-Policy": _POLICY + policy}
    )
