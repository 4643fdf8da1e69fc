"""Reads the canonical JSON as strictly as any other format."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from msgspec import Struct
from msgspec.structs import astuple, replace

from gateway.formats.checks import CHECKS
from gateway.mapping.codecs import COMMON
from gateway.mapping.syntax import Context
from gateway.model import messages, time
from gateway.model.findings import refusal
from gateway.model.messages import Message
from gateway.model.series import Series, Values

_SECONDS = range(time.seconds(time.EARLIEST), time.LATEST)


def read(text: str, context: Context) -> Iterator[Message]:
    lines = text.splitlines() if '}\n{"marktgate"' in text else [text]
    try:
        found = [message for line in lines if line for message in messages.from_json(line)]
    except (ValueError, RecursionError) as error:
        raise refusal("invalid-value", f"This is not canonical JSON: {error}.") from None
    for message in found:
        context.report.begin_message()
        for moment in _moments(message):
            if moment.utcoffset() != timedelta(0) or moment < time.EARLIEST:
                raise refusal("invalid-value", f"{moment.isoformat()} is not a time in UTC from 1900 on.")
        if name := message.ITEMS:
            message = replace(
                message, **{name: tuple(_checked(item, context) for item in getattr(message, name))}
            )
        yield message


def _moments(value: object) -> Iterator[datetime]:
    if isinstance(value, datetime):
        yield value
    elif isinstance(value, Values):
        yield from _moments(tuple(filter(None, value.details)))
    elif isinstance(value, Struct | tuple):
        for part in astuple(value) if isinstance(value, Struct) else value:
            yield from _moments(part)


def _checked(item: object, context: Context) -> object:
    if isinstance(item, Series):
        values, plain = item.values, COMMON["quantity"].column
        times = [moment for moment in values.starts + values.ends if moment is not None]
        if (plain and plain(values.quantities, ".") is None) or (
            times and not (min(times) in _SECONDS and max(times) in _SECONDS)
        ):
            raise refusal(
                "invalid-value", f"Series {item.name()} has a quantity or a time that is not valid."
            )
    return CHECKS[type(item)](item, context) if type(item) in CHECKS else item
