"""Items in groups: by a key, or a few at a time."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import TypeVar

Item = TypeVar("Item")
Key = TypeVar("Key")


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> defaultdict[Key, list[Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups


def batched(items: Iterable[Item], size: int) -> Iterator[list[Item]]:
    """Python has this only from 3.12 on."""
    rest = iter(items)
    while batch := list(islice(rest, size)):
        yield batch
