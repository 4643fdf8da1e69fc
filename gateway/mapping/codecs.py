"""The two kinds of named codec, and the value codecs that serve every format."""

import hashlib
import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Any

import msgspec

from gateway.mapping.syntax import Context
from gateway.mapping.tree import JOIN, Node, Raw
from gateway.model import numbers, time
from gateway.model.findings import quoted


class Doubt(Exception):
    """Raised by a codec in place of returning `value`, to have a warning put at its place."""

    def __init__(self, value: Any, code: str, message: str, *, breach: bool = False) -> None:
        super().__init__(message)
        self.value, self.code, self.breach = value, code, breach


class Fault(ValueError):
    """A codec's refusal with a code of its own."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


@dataclass(frozen=True, eq=False)
class Codec:
    """Text to a value and back. Both raise ValueError with a sentence about the cause.

    A column is converted once per distinct text and the result is remembered, so neither function
    may depend on the context unless `column` is given.
    """

    decode: Callable[[str, Context], Any]
    encode: Callable[[Any, Context], str]
    gives: type = str
    # Converts a whole column at once, in either direction.
    column: Callable[[Sequence[Any], str], Sequence[Any] | None] | None = None
    about: str = ""  # a sentence for `marktgate mappings codecs`
    day_width: int = 0  # in the text of an instant, this many characters name the day in UTC


@dataclass(frozen=True)
class Block:
    """Logic over several fields. The rule's fields bind `shape`; these turn it into the model and back.

    Either may return a list to stand for several entries of an `each`, or for several messages.
    """

    decode: Callable[[Any, Context], Any] = lambda shape, _: shape
    encode: Callable[[Any, Context], Any] = lambda model, _: model
    shape: type | None = None  # None: the model's own class
    despite_faults: bool = False  # `decode` runs for its findings even where a field could not be read
    # Rearranges the node after the fields have written it. The shape of such a codec has a `form`.
    # It may depend on that, on labels and attributes, and on the texts of the nodes that it marks as tested.
    arrange: Callable[[Any, Node, Context], None] | None = None
    settings: type[msgspec.Struct] | None = None  # what it takes from the mapping's `settings`
    about: str = ""


def simple(
    decode: Callable[[str], Any], encode: Callable[[Any], str], gives: type = str, about: str = ""
) -> Codec:
    if gives is str:
        return Codec(lambda text, _: decode(_whole(text)), lambda value, _: encode(value), about=about)
    return Codec(lambda text, _: decode(text), lambda value, _: encode(value), gives, about=about)


def _whole(text: str) -> str:
    """Turns the JSON number 7.0 into 7. Some writers know only floats, even for an id or a house number."""
    return Raw(match[1]) if isinstance(text, Raw) and (match := _INTEGER.fullmatch(text)) else text


def code_table(codes: dict[str, Any], read_as: dict[str, Any], write_as: dict[Any, str]) -> Codec:
    """`codes` runs both ways; `read_as` adds other spellings, `write_as` the nearest code for other values.

    `*` stands for any other code or value, and as a result for the text itself. An empty result is none.
    """
    readable = {code.replace("+", JOIN): value for code, value in (read_as | codes).items()}
    writable = {value: code.replace("+", JOIN) for code, value in codes.items()}

    spellings = {_folded(code): code for code in readable}
    if any(value != readable[spellings[_folded(code)]] for code, value in readable.items()):
        spellings = {}  # the spelling tells these codes apart

    def decode(text: str, context: Context) -> Any:
        if text not in readable and (code := spellings.get(_folded(text))):
            if context.syntax.name == "table":  # people type these, and no guide says in which case
                return decode(code, context)
            raise Doubt(
                decode(code, context), "unknown-code", f"{quoted(text)} was read as {code}.", breach=True
            )
        value = readable.get(text, readable.get("*"))
        if value is None:
            raise Fault("unknown-code", f"{quoted(text.replace(JOIN, ' '))} is none of {', '.join(codes)}")
        return str(text) if value == "*" else None if value == "" else value

    def encode(value: Any, _: Context) -> str:
        if value in writable:
            return writable[value]
        code = write_as.get(value, write_as.get("*"))
        if code is None:
            raise ValueError(f"the format has no code for {quoted(value)}")
        if code in ("", "*"):
            return code and str(value)
        message = (
            f"The format has no code for {value}; {code} ({codes.get(code, 'the nearest')}) was written."
        )
        raise Doubt(code.replace("+", JOIN), "approximated", message)

    return Codec(decode, encode, object)


def _folded(code: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", code).casefold().split())


def digest(text: str, length: int) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:length].upper()


def fitted(identifier: str, length: int) -> str:
    """Makes an id fit a length. It drops the hyphens of a UUID or takes a stable digest, but never cuts."""
    if len(identifier) <= length:
        return identifier
    if len(identifier) == 36 and len(compact := identifier.replace("-", "")) == 32 <= length:
        return compact
    return digest(identifier, min(length, 32))


_INTEGER = re.compile(r"([+-]?[0-9]{1,18})(?:\.0+)?")
_USUAL_COLUMN = re.compile(rf"(?:{numbers.plain_pattern(numbers.USUAL_PLACES)}\n)*+")
_PLAIN_COLUMN = re.compile(rf"(?:{numbers.plain_pattern()}\n)*+")
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")


def _integer(text: str) -> int:
    if not (match := _INTEGER.fullmatch(text)):
        raise ValueError(f"{quoted(text)} is not a whole number")
    return int(match[1])


def _boolean(text: str) -> bool:
    if text not in ("true", "false", "1", "0"):
        raise ValueError(f"{quoted(text)} is neither true nor false")
    return text in ("true", "1")


def _number(convert: Callable[[Decimal], Any]) -> Callable[[str, Context], Any]:
    def decode(text: str, context: Context) -> Any:
        mark = context.decimal_mark
        if ("," if mark == "." else ".") not in text:
            return convert(numbers.parse(text.replace(",", ".")))
        cause = f"{quoted(text)} does not use the decimal mark {mark!r}"
        if _THOUSANDS.fullmatch(text) or text.count(".") + text.count(",") > 1:
            raise Fault("decimal-mark", f"{cause}, and might hold a thousands separator")
        raise Doubt(convert(numbers.parse(text.replace(",", "."))), "decimal-mark", f"{cause}.", breach=True)

    return decode


def _plain_column(texts: Sequence[Any], mark: str) -> Sequence[Any] | None:
    """Nearly all quantities are already plain decimals: one match proves it for the whole column."""
    if isinstance(texts, numbers.PlainColumn) and mark == ".":
        return texts
    present = texts if all(texts) else [text for text in texts if text is not None]
    if not present:
        return texts
    joined = "\n".join(present) + "\n"
    if mark != ".":
        if "." in joined:
            return None
        joined = joined.replace(mark, ".")
    is_usual = present is texts and _USUAL_COLUMN.fullmatch(joined)
    if not (is_usual or _PLAIN_COLUMN.fullmatch(joined)) or joined.count("\n") != len(present):
        return None
    column = numbers.UsualColumn if is_usual else numbers.PlainColumn
    if mark == ".":
        return column(texts)
    converted = joined[:-1].split("\n")
    if present is texts:
        return column(converted)
    remaining = iter(converted)
    return [text and next(remaining) for text in texts]


def _period_end(text: str) -> datetime:
    """`...:59:59Z` is how JSON partners write "up to the next full second"."""
    moment = time.parse_iso(text)
    if moment.second == 59 and moment.minute % 15 == 14 and moment.year in time.YEARS:
        return moment.replace(microsecond=0) + time.SECOND
    return moment


def whole_seconds(parse: Callable[[str], datetime]) -> Callable[[str], int]:
    def decode(text: str) -> int:
        moment = parse(text)
        if moment.microsecond:
            raise ValueError(f"{quoted(text)} has fractions of a second, which no interval can have")
        return time.seconds(moment)

    return decode


def _instants(parse: Callable[[str], datetime], about: str) -> Codec:
    decode = whole_seconds(parse)
    return Codec(lambda text, _: decode(text), _instant_text, int, about=about, day_width=len("2026-01-01"))


def _instant_text(seconds: int, _: Context) -> str:
    return time.iso_seconds(seconds)


TEXT = simple(str, str, about="Text as it stands.")
COMMON: dict[str, Codec] = {
    "text": TEXT,
    "integer": simple(_integer, Raw, int, "A whole number."),
    "boolean": simple(_boolean, lambda value: Raw("true" if value else "false"), bool, "`true` or `false`."),
    "decimal": Codec(
        _number(Decimal),
        lambda value, _: numbers.plain(value),
        Decimal,
        about="An exact decimal; a string in JSON.",
    ),
    "number": Codec(
        _number(Decimal),
        lambda value, _: Raw(numbers.plain(value)),
        Decimal,
        about="An exact decimal; a number in JSON.",
    ),
    "quantity": Codec(
        _number(numbers.plain),
        lambda text, _: numbers.plain(numbers.parse(text)),
        str,
        _plain_column,
        about="A column of exact decimals; strings in JSON.",
    ),
    "quantity_number": Codec(
        _number(numbers.plain),
        lambda text, _: Raw(numbers.plain(numbers.parse(text))),
        str,
        _plain_column,
        about="A column of exact decimals; numbers in JSON.",
    ),
    "timestamp": simple(time.parse_iso, time.iso, datetime, "A time by RFC 3339, with its offset."),
    "end_timestamp": simple(
        _period_end, time.iso, datetime, "Like `timestamp`, but …:59:59Z means the next second."
    ),
    "instant": _instants(time.parse_iso, "`timestamp` for a column."),
    "end_instant": _instants(_period_end, "`end_timestamp` for a column."),
}
BY_TYPE = {str: "text", int: "integer", bool: "boolean", Decimal: "decimal", datetime: "timestamp"}
BY_COLUMN = {"quantities": "quantity", "starts": "instant", "ends": "end_instant"}
