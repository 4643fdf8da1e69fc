"""Codecs of the meter portal."""

import re
from typing import Any

from gateway.mapping.codecs import COMMON, Codec, simple
from gateway.mapping.syntax import Context
from gateway.mapping.tree import Raw

_YEAR_9000 = 221_845_392_000_000


def _counted(limit: int, what: str) -> Codec:
    def decode(text: str, context: Context) -> Any:
        number = COMMON["integer"].decode(text, context)
        if not 0 <= number < limit:
            raise ValueError(f"{number} is not {what}")
        return number

    return Codec(decode, COMMON["integer"].encode, int, about=f"A whole number that is {what}.")


def _postcode(text: str) -> str:
    """Restores the leading zero that a postcode loses as a JSON number."""
    return text.zfill(5) if isinstance(text, Raw) and re.fullmatch("[0-9]{4}", text) else str(text)


def _number_or_text(text: str) -> str:
    return Raw(text) if re.fullmatch("0|[1-9][0-9]{0,14}", text) else text


CODECS = {
    "milliseconds": _counted(_YEAR_9000, "a time in Unix milliseconds"),
    "meter_id": _counted(10**18, "the id of a meter"),
    "numeric_postcode": simple(_postcode, _number_or_text, about="A postcode that may be a JSON number."),
    "number_or_text": simple(str, _number_or_text, about="Text that is a JSON number where it can be one."),
}
