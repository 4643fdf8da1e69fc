"""I-JSON (RFC 7493) with exact numbers: duplicate keys, NaN and lone surrogates are refused."""

import json
import re
from contextlib import suppress
from typing import Any, NoReturn

import msgspec

from gateway.mapping.tree import Raw
from gateway.model.findings import Place, TranslationError, quoted, refusal

MAX_DEPTH = 200

_DECODER = msgspec.json.Decoder(float_hook=Raw)
_ENCODER = msgspec.json.Encoder(enc_hook=lambda _: 0)
_BLANK = re.compile(r"\s*")
_BARE = re.compile(r"true|false|-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?")
_SURROGATE = re.compile("[\ud800-\udfff]")


def documents(text: str) -> list[Any]:
    """One value, or several in a row. Numbers with a point or an exponent come as `Raw` text."""
    for by_line in (False, True):
        with suppress(msgspec.MsgspecError, RecursionError, UnicodeError):
            values = [
                _DECODER.decode(part) for part in (text.split("\n") if by_line else [text]) if part.strip()
            ]
            # msgspec keeps the last of two equal keys; the quotes of the first would then be lacking.
            if "\\u0022" not in text and _ENCODER.encode(values).count(b'"') == text.count('"'):
                return values
    return _carefully(text)


def scalar_text(text: str) -> str:
    """A value as text that still shows its type: a string that looks like another value keeps its quotes."""
    if isinstance(text, Raw) or not (text.startswith('"') or _BARE.fullmatch(text)):
        return str(text)
    return json.dumps(text, ensure_ascii=False)


def scalar_of(text: str) -> str:
    if _BARE.fullmatch(text):
        return Raw(text)
    return str(json.loads(text)) if text.startswith('"') else text


def too_deep() -> TranslationError:
    return refusal("too-deep", f"The JSON is nested deeper than the limit of {MAX_DEPTH} levels.")


def _carefully(text: str) -> list[Any]:
    """Parses with a slower reader that can name the place and the cause of a fault."""

    def line_of(needle: str) -> Place:
        return Place(line=text.count("\n", 0, max(text.rfind(needle), 0)) + 1)

    def no_constant(name: str) -> NoReturn:
        raise refusal("not-json", f"{name} is not a JSON number.", line_of(name))

    def members(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        result: dict[str, Any] = {}
        for key, value in pairs:
            if key in result:
                raise refusal(
                    "duplicate-key", f"The key {quoted(key)} stands twice in one object.", line_of(f'"{key}"')
                )
            texts = [key, *(value if isinstance(value, list) else [value])]
            if any(isinstance(entry, str) and _SURROGATE.search(entry) for entry in texts):
                raise refusal("not-json", f"The member {key!a} holds half of a surrogate pair.")
            result[key] = value
        return result

    decoder = json.JSONDecoder(
        object_pairs_hook=members, parse_float=Raw, parse_int=Raw, parse_constant=no_constant
    )
    values, position = [], 0
    while (position := _BLANK.match(text, position).end()) < len(text):  # type: ignore[union-attr]
        try:
            value, position = decoder.raw_decode(text, position)
        except RecursionError:
            raise too_deep() from None
        except json.JSONDecodeError as error:
            place = Place(f"column {error.colno}", error.lineno)
            if error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated"):
                raise refusal("cut-off", "The JSON is cut off.", place) from None
            raise refusal("not-json", f"This is not JSON: {error.msg}.", place) from None
        values.append(value)
    return values
