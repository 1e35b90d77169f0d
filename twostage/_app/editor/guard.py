"""What a request must pass before the editor sees it."""

import secrets

from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

MOST_BYTES = 2**20
"""Of a request's body. To move the most departments that a problem may have takes less."""

_HEADERS = [
    (b"cache-control", b"no-store"),
    (b"referrer-policy", b"same-origin"),
    (b"x-content-type-options", b"nosniff"),
    (b"x-frame-options", b"DENY"),
    (b"cross-origin-resource-policy", b"same-origin"),
]


class Guard:
    """Passes on only requests from this editor's own page, whose paths begin with the token.

    The check of the Host stops a web site that has pointed its own name at this machine. The token
    is not a cookie, since a browser would send that to every other port too.
    """

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app, self._token = app, token.encode()
        self._hosts = {f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], *_HEADERS]
            await send(message)

        answer: ASGIApp
        if refusal := self._refusal(scope):
            answer = PlainTextResponse(refusal, 403)
        elif (body := await _body(scope, receive)) is None:
            answer = PlainTextResponse(f"A request may have at most {MOST_BYTES} bytes.", 413)
        else:
            answer, receive = self._app, _replaying(body, receive)
        await answer(scope, receive, send_with_headers)

    def _refusal(self, scope: Scope) -> str:
        headers = Headers(scope=scope)
        if (host := headers.get("host")) not in self._hosts:
            return "The editor answers only at its own address."
        if any(origin != f"http://{host}" for origin in headers.getlist("origin")):
            return "The editor answers only its own page."
        given = scope["path"].removeprefix("/").partition("/")[0].encode(errors="replace")
        if not secrets.compare_digest(given, self._token):
            return "Open the address that `twostage edit` printed."
        return ""


async def _body(scope: Scope, receive: Receive) -> bytes | None:
    """None if it is too large, whether or not its length is announced."""
    if int(Headers(scope=scope).get("content-length", 0)) > MOST_BYTES:
        return None
    body, more = b"", True
    while more and len(body) <= MOST_BYTES:
        message = await receive()
        body, more = body + message.get("body", b""), message.get("more_body", False)
    return body if len(body) <= MOST_BYTES else None


def _replaying(body: bytes, receive: Receive) -> Receive:
    unread: list[Message] = [{"type": "http.request", "body": body}]

    async def replay() -> Message:
        return unread.pop() if unread else await receive()

    return replay
