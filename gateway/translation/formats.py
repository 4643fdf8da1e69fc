"""The formats: how to tell them apart, and where their syntax and mappings are."""

import re
from functools import cache, lru_cache
from importlib import import_module
from pathlib import Path

from gateway.mapping.catalog import Catalog
from gateway.mapping.syntax import Syntax

MEDIA_TYPES = {
    "edifact": "application/edifact",
    "cim": "application/xml",
    "json": "application/json",
    "bo4e": "application/json",
    "canonical": "application/json",
    "csv": "text/csv",
}
FORMATS = tuple(MEDIA_TYPES)
MARK_TESTS = ("edifact", "canonical")  # the formats that can say that a message is a test
SUFFIXES = dict.fromkeys(FORMATS, ".json") | {"edifact": ".edi", "cim": ".xml", "csv": ".csv"}

_OPENING = re.compile(
    r"""\s*(?:
        (?P<edifact> UN[ABH]\W )
        | (?P<cim> < )
        | (?P<canonical> \{\s*"marktgate"\s*: | \{\s*"messages"\s*:\s*\[\s*\{ )
        | (?P<json> [{\[] )
    )""",
    re.VERBOSE,
)


def detect(text: str) -> str | None:
    opening = _OPENING.match(text)
    return opening.lastgroup if opening else None


@cache
def syntax_named(name: str) -> Syntax:
    """Imports a syntax on first use, so that a command that meets no XML need not wait for lxml."""
    syntax: Syntax = import_module(f"gateway.formats.{name}.syntax").SYNTAX
    return syntax


@lru_cache(maxsize=64)
def catalog(folders: tuple[Path, ...] = ()) -> Catalog:
    return Catalog(syntax_named, folders)
