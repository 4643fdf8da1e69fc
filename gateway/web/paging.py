"""The token by which a client asks for the next page of a list: the place where the last one ended."""

import base64
from typing import Annotated, Any

import msgspec
from aiohttp import web

from gateway.web.responses import invalid

Number = Annotated[int, msgspec.Meta(ge=-(2**62), le=2**62)]
Arrival = tuple[Number, Annotated[str, msgspec.Meta(pattern="^[0-9A-Za-z-]{1,64}$")]]  # its time and its id


def page_token(place: object) -> str | None:
    return (
        None if place is None else base64.urlsafe_b64encode(msgspec.json.encode(place)).decode().rstrip("=")
    )


def page_start(request: web.Request, shape: Any) -> Any:
    """Decodes `pageToken`. Returns None for the first page."""
    token = request.query.get("pageToken")
    try:
        return msgspec.json.decode(base64.urlsafe_b64decode(token + "=="), type=shape) if token else None
    except (ValueError, msgspec.DecodeError):
        raise invalid("pageToken", "pageToken must be the nextPageToken of an earlier answer.") from None
