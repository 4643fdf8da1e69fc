"""Which columns a mapping binds, and what each describes: the table, a series, or one row.

The tree of a table has the node `series` for each group of lines that agree in the columns of a series, and
below it the node `row` for each of those lines. A mapping without `series` has its rows at the root.
"""

from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal

import msgspec

from gateway.formats.table import times
from gateway.formats.table.numbers import DECIMAL_COMMA
from gateway.mapping.mapping import Mapping
from gateway.mapping.members import Members
from gateway.mapping.paths import Path
from gateway.mapping.rows import Rows
from gateway.mapping.rules import Constant, Fields, Group, Rule, Value

SERIES, ROW = "series", "row"
HEADING, CELL = "#heading", "#cell"  # of each column that no rule names, where a series is a column
Level = Literal["table", "series", "row"]


class TableSettings(msgspec.Struct, frozen=True):
    """How a table is written. Reading finds all this out by itself."""

    separator: Literal[";", ",", "\t", "|"] = ";"
    columns: tuple[str, ...] = ()  # the headings, if not those of the rules in their order
    encoding: Literal["utf-8", "utf-8-sig", "cp1252"] = "utf-8"
    line_end: Literal["lf", "crlf"] = "lf"


@dataclass
class Layout:
    settings: TableSettings
    levels: dict[Level, dict[str, None]] = field(
        default_factory=lambda: {"table": {}, "series": {}, "row": {}}
    )
    written: dict[str, Level] = field(default_factory=dict)  # in the order of the rules
    fields: dict[Level, set[str]] = field(
        default_factory=lambda: {"table": set(), "series": set(), "row": set()}
    )
    quantities: set[str] = field(default_factory=set)  # their columns
    with_comma: set[str] = field(default_factory=set)  # columns whose numbers have a decimal comma
    identifiers: set[str] = field(default_factory=set)  # columns with the id of a location or a party
    local_times: set[str] = field(default_factory=set)  # fields that are written without an offset
    ignored: set[str] = field(default_factory=set)
    has_series: bool = False
    by_column: bool = False  # its rows are values
    takes_others: bool = False  # the columns that no rule names describe a series

    @property
    def is_wide(self) -> bool:
        return CELL in self.levels["row"]


@lru_cache(maxsize=256)
def layout_of(mapping: Mapping) -> Layout:
    layout = Layout(mapping.settings.of(TableSettings))
    _collect(layout, mapping.root.fields, (), set())
    return layout


def _collect(layout: Layout, fields: Fields, above: tuple[str, ...], open_parts: set[int]) -> None:
    for rule in fields.rules:
        steps = _resolved(above, rule.path)
        level = _split(steps)[0]
        layout.has_series |= steps[:1] == (SERIES,)
        layout.by_column |= isinstance(rule, Rows)
        layout.takes_others |= isinstance(rule, Members) and steps == (SERIES,)
        if rule.keys and rule.writes:
            layout.fields[_split(above)[0]].add(".".join(rule.keys))
        for name in _split(steps)[1]:
            _add(layout, rule, name, level)
        for path in (rule.path, *rule.also):
            for other in (_resolved(above, path), *_tested(above, path)):
                level, names = _split(other)
                layout.levels[level].update(dict.fromkeys(names))
                if rule.keys and rule.keys[-1] in ("id", "location", "party"):
                    layout.identifiers.update(names)
        if isinstance(rule, Group | Rows) and id(rule.fields) not in open_parts:
            _collect(layout, rule.fields, steps, open_parts | {id(rule.fields)})


def _add(layout: Layout, rule: Rule, name: str, level: Level) -> None:
    if rule.writes:
        layout.written.setdefault(name, level)
    if isinstance(rule, Constant) and rule.ignored:
        layout.ignored.add(name)
    if isinstance(rule, Value) and rule.keys == ("quantities",):
        layout.quantities.add(name)
    if isinstance(rule, Value) and rule.codec in (
        times.CODECS["local_instant"],
        times.CODECS["local_end_instant"],
    ):
        layout.local_times.add(rule.keys[-1])
    if isinstance(rule, Value) and rule.codec is DECIMAL_COMMA:
        layout.with_comma.add(name)


def _resolved(above: tuple[str, ...], path: Path) -> tuple[str, ...]:
    for step in path.steps:
        above = above[:-1] if step.name == ".." else (*above, step.name)
    return above


def _tested(above: tuple[str, ...], path: Path) -> list[tuple[str, ...]]:
    found = []
    for step in path.steps:
        above = above[:-1] if step.name == ".." else (*above, step.name)
        found += [_resolved(above, test.path) for test in step.tests]
    return found


def _split(steps: tuple[str, ...]) -> tuple[Level, list[str]]:
    """The level that the steps lead to, and the columns that they name there."""
    level: Level = "table"
    if steps[:1] == (SERIES,):
        level, steps = "series", steps[1:]
    if steps[:1] == (ROW,):
        level, steps = "row", steps[1:]
    return level, steps[0].split("+") if steps else []
