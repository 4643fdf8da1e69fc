"""Columns repeat their values, so each distinct one is converted only once."""

from collections.abc import Callable, Sequence
from typing import Any

_MEMO_SIZE = 1 << 16  # nearly two years of quarter hours


class Memo(dict[Any, Any]):
    """A cache of conversions. It is a dict, so that looking up a whole column runs at C speed."""

    def __init__(self, convert: Callable[[Any], Any]) -> None:
        self.convert = convert

    def __missing__(self, key: Any) -> Any:
        if len(self) > _MEMO_SIZE:
            self.clear()
        value = self[key] = None if key is None or key == "" else self.convert(key)
        return value


def is_constant(column: Sequence[Any]) -> bool:
    return bool(column[0] == column[-1]) and column.count(column[0]) == len(column)
