"""The editor's web server: its socket, its routes and its files."""

import json
import secrets
import socket
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any

import uvicorn
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Mount, Route

from twostage._app.editor.guard import Guard
from twostage._app.editor.view import plain_words
from twostage._app.editor.workspace import Values, Workspace
from twostage._core import fields
from twostage._core.errors import InputError
from twostage._io.files import read_bytes
from twostage._runtime.collector import fewer_collections

Endpoint = Callable[[Request], Awaitable[Response]]

LOOPBACK = "127.0.0.1"
_PAGE = Path(__file__).with_name("page")
_MEDIA = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_PAGE_POLICY = "default-src 'self'; img-src data:; base-uri 'none'; form-action 'none'"
_REPORT_POLICY = "sandbox allow-scripts allow-modals; default-src 'unsafe-inline' data:"


class Server:
    """Takes its port at once, so that the address can be printed before the work is loaded."""

    def __init__(self, port: int) -> None:
        try:
            self._socket = socket.create_server((LOOPBACK, port))
        except OSError as error:
            cause = str(error.strerror).partition(" (while")[0]
            raise InputError(f"cannot use port {port}: {cause}; leave out --port") from None
        # Without this, each answer waits 40 ms between its head and its body.
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._port, self._token = self._socket.getsockname()[1], secrets.token_urlsafe(24)
        self._server: uvicorn.Server | None = None
        self.address = f"http://{LOOPBACK}:{self._port}/{self._token}/"

    def run(self, workspace: Workspace) -> None:
        """Answer until Ctrl-C."""
        app = Starlette(routes=[Mount(f"/{self._token}", routes=_routes(workspace))])
        config = uvicorn.Config(
            Guard(app, self._token, self._port),
            log_level="error",
            access_log=False,
            lifespan="off",
            ws="none",
            proxy_headers=False,
            timeout_graceful_shutdown=5,
        )
        self._server = uvicorn.Server(config)
        with fewer_collections():  # they would take a quarter of each check during a drag
            self._server.run([self._socket])

    def close(self) -> None:
        """Give up the port. This also ends a `run` in another thread."""
        if self._server:
            self._server.should_exit = True
        else:
            self._socket.close()


def _routes(workspace: Workspace) -> list[Route]:
    """Each file has a route of its own, so no path is ever made from a request."""

    def state(values: Values, selected: list[str]) -> Values:
        progress = workspace.progress()
        current = values.get("revision") == progress["revision"]
        return progress if current else workspace.state(selected)

    def act(values: Values, selected: list[str]) -> Values:
        workspace.act(values)
        return workspace.state(selected)

    async def report(request: Request) -> Response:
        if workspace.saved is None or not (path := workspace.saved / "report.html").is_file():
            return PlainTextResponse("There is no report: press Save.", 404)
        return _file(path, _REPORT_POLICY)

    calls: dict[str, Callable[[Values, list[str]], Any]] = {
        "state": state,
        "act": act,
        "preview": workspace.preview,
        "compare": lambda *_: workspace.comparison(),
    }
    files = {path.name: path for path in _PAGE.iterdir() if path.suffix in _MEDIA}
    files[""] = files.pop("index.html")
    return [
        *(Route(f"/{name}", _page_file(path)) for name, path in files.items()),
        *(Route(f"/{name}", _json_call(call), methods=["POST"]) for name, call in calls.items()),
        Route("/report", report),
    ]


def _file(path: Path, policy: str) -> Response:
    headers = {"content-security-policy": policy}
    return Response(read_bytes(path), media_type=_MEDIA[path.suffix], headers=headers)


def _page_file(path: Path) -> Endpoint:
    async def endpoint(request: Request) -> Response:
        return _file(path, _PAGE_POLICY)

    return endpoint


def _json_call(call: Callable[[Values, list[str]], Any]) -> Endpoint:
    """An object comes in, with the `selected` names. A refusal goes out as its `error`."""

    def answer(body: bytes) -> Response:
        try:
            values = _parsed(body)
            names = fields.items(values.get("selected", ()), "selected")
            content, status = call(values, [fields.text(name, "a name") for name in names]), 200
        except InputError as error:
            content, status = {"error": plain_words(str(error))}, 400
        return Response(json.dumps(content), status, media_type="application/json")

    async def endpoint(request: Request) -> Response:
        return await run_in_threadpool(answer, await request.body())

    return endpoint


def _parsed(body: bytes) -> Values:
    try:
        values = json.loads(body)
    except (ValueError, RecursionError):
        raise InputError("the request is not valid JSON") from None
    if not isinstance(values, dict):
        raise fields.refuse("the request", "an object", values)
    return values
