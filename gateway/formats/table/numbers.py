"""Numbers in a table, whose decimal mark no file declares."""

import re
from collections.abc import Iterable
from decimal import Decimal

from gateway.mapping.codecs import COMMON, Codec
from gateway.mapping.options import Options
from gateway.mapping.syntax import Context, Syntax
from gateway.model import numbers
from gateway.model.findings import Report

_GROUPED = {
    ",": re.compile(r"[+-]?[1-9][0-9]{0,2}(?:[. \xa0\u202f][0-9]{3})+,[0-9]+"),
    ".": re.compile(r"[+-]?[1-9][0-9]{0,2}(?:[, \xa0\u202f][0-9]{3})+\.[0-9]+"),
}
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}(?:[.,][0-9]{3})+")
_WITH_COMMA = Context(Syntax(), Report(), Options(), decimal_mark=",")


def decimal_mark(cells: Iterable[str], separator: str) -> str:
    """Returns the decimal mark of the first clear number, or else the usual one for this separator."""
    for cell in cells:
        last = max(cell.rfind(","), cell.rfind("."))
        if last >= 0 and not _MAYBE_THOUSANDS.fullmatch(cell) and cell[last + 1 :].isdigit():
            return cell[last]
    return "," if separator == ";" else "."


def _quantity(text: str, context: Context) -> str:
    """Thousands separators are taken only beside a decimal mark: 1.234,5 is clear, and 1.234 is not."""
    if _GROUPED[context.decimal_mark].fullmatch(text):
        whole, _, fraction = text.rpartition(context.decimal_mark)
        text = re.sub("[^0-9+-]", "", whole) + context.decimal_mark + fraction
    return str(COMMON["quantity"].decode(text, context))


def _small_decimal(text: str, context: Context) -> Decimal:
    return numbers.parse(text.removesuffix("%").strip().replace(",", "."))


DECIMAL_COMMA = Codec(
    lambda text, _: _quantity(text, _WITH_COMMA),
    lambda text, _: text.replace(".", ","),
    about="A column of exact decimals with a decimal comma.",
)
CODECS = {
    "quantity": Codec(
        _quantity,
        COMMON["quantity"].encode,
        str,
        COMMON["quantity"].column,
        "A column of exact decimals. It is read with a point or a comma, and written with a point.",
    ),
    "decimal_comma": DECIMAL_COMMA,
    "any_decimal": Codec(
        _small_decimal,
        lambda value, _: numbers.plain(value).replace(".", ","),
        Decimal,
        about="A number with a point or a comma that is too small to have a thousands separator.",
    ),
}
