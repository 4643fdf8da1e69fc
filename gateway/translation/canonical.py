"""Reads the canonical JSON as strictly as any other format."""

from collections.abc import Iterator

from msgspec.structs import replace

from gateway.formats.checks import CHECKS
from gateway.mapping.codecs import COMMON
from gateway.mapping.syntax import Context
from gateway.model import messages, time
from gateway.model.findings import refusal
from gateway.model.messages import Message
from gateway.model.series import Series

_SECONDS = range(
    time.seconds(time.EPOCH.replace(year=time.YEARS.start)), time.seconds(time.EPOCH.replace(year=9999))
)


def read(text: str, context: Context) -> Iterator[Message]:
    lines = text.splitlines() if '}\n{"marktgate"' in text else [text]
    try:
        found = [message for line in lines if line for message in messages.from_json(line)]
    except (ValueError, RecursionError) as error:
        raise refusal("invalid-value", f"This is not canonical JSON: {error}.") from None
    for message in found:
        context.report.begin_message()
        if name := message.ITEMS:
            message = replace(
                message, **{name: tuple(_checked(item, context) for item in getattr(message, name))}
            )
        yield message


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
