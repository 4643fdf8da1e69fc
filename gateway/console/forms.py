"""Reads a posted form, and refuses one that another site made the browser send."""

import hmac
import re
from email.message import Message
from email.parser import BytesHeaderParser
from urllib.parse import parse_qsl

from aiohttp import web

from gateway.web.requests import read_body
from gateway.web.responses import Problem

TOKEN_COOKIE = "marktgate_form"
_SMALL_FORM = 8192
_MOST_FIELDS = 20


class Form(dict[str, bytes]):
    def text(self, name: str) -> str:
        return self.get(name, b"").decode(errors="replace").strip()


def known_token(request: web.Request) -> str | None:
    token = request.cookies.get(TOKEN_COOKIE, "")
    return token if re.fullmatch("[0-9a-f]{32}", token) else None


async def posted(request: web.Request, *, upload: bool) -> Form:
    """Reads a form after checking its token and its origin.

    The token alone would not do, because a page on another port of this host can set its cookie.
    """
    token = known_token(request)
    if token and _from_own_page(request):
        body = await read_body(request, None if upload else _SMALL_FORM)
        form = _multipart(request, body) if request.content_type == "multipart/form-data" else _encoded(body)
        if hmac.compare_digest(form.get("token", b""), token.encode()):
            return form
    raise Problem(403, "The form did not come from this console, or is out of date. Load its page again.")


def _from_own_page(request: web.Request) -> bool:
    if site := request.headers.get("Sec-Fetch-Site"):  # right even behind a proxy that rewrites Host
        return site in ("same-origin", "none")
    origin = request.headers.get("Origin")
    return origin is None or origin.partition("://")[2] == request.host


def _encoded(body: bytes) -> Form:
    try:
        pairs = parse_qsl(body.decode("latin-1"), encoding="latin-1", max_num_fields=_MOST_FIELDS)
    except ValueError:
        raise Problem(400, "The form has too many fields.") from None
    return Form((name, value.encode("latin-1")) for name, value in pairs)


def _multipart(request: web.Request, body: bytes) -> Form:
    declared = Message()
    declared["Content-Type"] = request.headers["Content-Type"]
    boundary = b"\r\n--" + (declared.get_boundary() or "").encode(errors="replace")
    *parts, last = (b"\r\n" + body).split(boundary, _MOST_FIELDS + 1)
    if not last.startswith(b"--"):
        raise Problem(400, "The form is cut off, or has too many fields.")
    form = Form()
    for part in parts[1:]:
        head, _, content = part.partition(b"\r\n\r\n")
        headers = BytesHeaderParser().parsebytes(head[:_SMALL_FORM].lstrip())
        form[str(headers.get_param("name", "", "Content-Disposition"))] = content
    return form
