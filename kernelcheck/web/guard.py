"""What every request passes first: its Host, its Origin and its size.

Any site that the user has open can make the browser send requests here. The browser then names that site
as the Origin; or, if the site points its own name at this machine, as the Host.
"""

import asyncio
import ipaddress
import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from kernelcheck.web.limits import Limits

UPLOADS = "/verifications"

_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+))(?::\d{1,5})?")
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; img-src data:; style-src 'unsafe-inline'; "
    "script-src 'self'; connect-src 'self'; form-action 'self'; frame-ancestors 'none'; base-uri 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",  # with no-referrer, our own forms would have the Origin `null`
    "Cache-Control": "private, no-cache",
}
_DISCARDING = 0.5  # seconds


@dataclass(frozen=True)
class Hosts:
    """The names by which the server may be addressed."""

    names: Collection[str]
    any_number: bool = False  # it listens on every address; and no other site can go by one of our numbers

    def allow(self, header: str) -> bool:
        if not (found := _HOST.fullmatch(header)):
            return False
        name = found[1] or found[2]
        return name in self.names or (self.any_number and _is_number(name))


def _is_number(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True


class Guard:
    """Stands before the application. It refuses or passes on each request, and adds our headers."""

    def __init__(self, app: ASGIApp, hosts: Hosts, limits: Limits) -> None:
        self._app, self._hosts, self._limits = app, hosts, limits

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        headers = Headers(scope=scope)
        most = self._limits.upload if scope["path"] == UPLOADS else self._limits.form
        answer = self._refusal(headers) or self._app
        await answer(scope, _limited(receive, int(headers.get("content-length", 0)), most), with_headers)

    def _refusal(self, headers: Headers) -> PlainTextResponse | None:
        host, origin = headers.get("host", "").lower(), headers.get("origin")
        if not self._hosts.allow(host):
            advice = "Whoever runs it can add a name with --allow-host."
            return PlainTextResponse(f"This server does not answer to that Host. {advice}\n", 400)
        if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
            return PlainTextResponse("This server takes no request from another Origin.\n", 403)
        return None


def _limited(receive: Receive, announced: int, most: int) -> Receive:
    """`receive`, but refusing a body of over `most` bytes. One that announces no length is counted."""
    received = 0

    async def limited() -> Message:
        nonlocal received
        has_more = True
        if announced <= most:
            message = await receive()
            received += len(message.get("body", b""))
            if received <= most:
                return message
            has_more = message.get("more_body", False)
        # A client that is cut off while it sends would never see the refusal.
        with suppress(TimeoutError):
            async with asyncio.timeout(_DISCARDING):
                while has_more:
                    has_more = (await receive()).get("more_body", False)
        raise HTTPException(413, f"The request is past the limit of {most:,} bytes.")

    return limited
