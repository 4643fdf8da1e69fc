"""Pools series that measure the same thing, with their values in one spelling and one unit."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from gateway.formats.series import flow_of
from gateway.model import time, units
from gateway.model.series import Quality, Series, Values
from gateway.translation.comparing.base import Source, in_file

UNSTATED = "none"
Row = tuple[int | None, int | None, str, Quality]  # start, end, amount in the channel's unit, quality
_NAMES = ("meter_location", "meter_number", "configuration_id", "balancing_group", "area", "balancing_month")
FACET_FIELDS = (*_NAMES, "location", "direction", "product", "unit", "version", "labels", "nature")


@dataclass(eq=False)
class Channel:
    owner: str | None
    facets: dict[str, str]  # what tells it apart; one that is absent contradicts nothing
    format: str
    members: list[tuple[Series, str, Sequence[str | None]]] = field(default_factory=list)
    unmatched: Counter[Row] = field(default_factory=Counter)

    def add(self, series: Series, file: str, amounts: Sequence[str | None]) -> None:
        self.members.append((series, file, amounts))
        values = series.values
        rows = zip(values.starts, values.ends, amounts, values.qualities, strict=True)
        self.unmatched.update(row for row in rows if row[2] is not None)  # type: ignore[misc]

    @property
    def subject(self) -> str:
        first = self.members[0][0]
        about = first.product or first.direction
        return " ".join(filter(None, (self.owner or f"series {first.name()}", about)))

    def conflicts(self, other: "Channel") -> list[str]:
        return [name for name, value in self.facets.items() if other.facets.get(name, value) != value]

    def shown(self, row: Row) -> str:
        """Shows a row with the value and the unit that its file has."""
        series, file, quantity = self._origins[row]
        return in_file(" ".join(filter(None, (quantity, series.unit, f"({row[3]})"))), file)

    def amounts(self) -> set[tuple[int | None, int | None, str]]:
        return {row[:3] for row in self._stated}

    def times_stated(self, row: Row) -> int:
        return self._stated[row]

    @cached_property
    def _stated(self) -> Counter[Row]:
        return Counter(row for row, _ in self._rows())

    @cached_property
    def _origins(self) -> dict[Row, tuple[Series, str, str | None]]:
        return dict(self._rows())

    def _rows(self) -> Iterator[tuple[Row, tuple[Series, str, str | None]]]:
        for series, file, amounts in self.members:
            values = series.values
            columns = (values.starts, values.ends, amounts, values.qualities, values.quantities)
            for start, end, amount, quality, quantity in zip(*columns, strict=True):
                if amount is not None:
                    yield (start, end, amount, quality), (series, file, quantity)


def owner_of(series: Series) -> str | None:
    return series.location or series.balancing_group


def channels(members: Sequence[tuple[Series, Source]]) -> list[Channel]:
    found: dict[object, Channel] = {}
    for series, source in members:
        unit = _common_unit(series)
        facets = facets_of(series, source.format)
        key = (source.format, *sorted(facets.items()))
        channel = found.setdefault(key, Channel(owner_of(series), facets, source.format))
        channel.add(series, source.name, _amounts(series, unit))
    return list(found.values())


def facets_of(series: Series, source_format: str) -> dict[str, str]:
    unit = _common_unit(series)
    facets = {"direction": flow_of(series.direction), "product": _product(series), "unit": unit or UNSTATED}
    if source_format != "csv":  # which has no column for either
        facets["direction"] = facets["direction"] or UNSTATED
        facets["kind"] = series.kind if series.kind in ("price", "capacity") else UNSTATED
    if source_format != "csv" or series.nature != "actual":
        facets["nature"] = series.nature
    facets |= {name.replace("_", " "): getattr(series, name) for name in _NAMES}
    facets["version"] = time.iso(series.version) if series.version else None
    facets |= {f"label {name}": value for name, value in series.labels.items()}
    return {name: value for name, value in facets.items() if value and value != owner_of(series)}


def _product(series: Series) -> str | None:
    product = series.product
    if product is None or not units.is_obis(product):
        return product
    product = re.sub(r"\d+", lambda digits: str(int(digits[0])), product).removesuffix("*255")
    if units.obis_meaning(product).kind == "reading" and any(series.values.ends):
        return product.replace(".8.", ".29.")  # the JSON API names a profile by its register
    return product


def _common_unit(series: Series) -> str | None:
    """Mean power over an interval is an energy; without an interval it stays power."""
    if series.unit not in units.UNITS:
        return series.unit
    timed = None not in series.values.starts and None not in series.values.ends
    return units.energy_unit(series.unit) if timed else units.UNITS[series.unit][0]


def _amounts(series: Series, unit: str | None) -> Sequence[str | None]:
    values = series.values
    if series.unit and unit and series.unit != unit:
        try:
            return units.convert(values, series.unit, unit)
        except ValueError:
            return [_energy(values.take([row]), series.unit, unit) for row in range(len(values))]
    spellings = {text: text and _without_zeros(text) for text in set(values.quantities)}
    return list(map(spellings.__getitem__, values.quantities))


def _energy(one: Values, source: str, target: str) -> str | None:
    """Converts one value to energy. It may give a fraction, since 1 kW for five minutes is 1/12 kWh."""
    try:
        return units.convert(one, source, target)[0]
    except ValueError:
        power = Fraction(one.quantities[0] or 0) * Fraction(10) ** units.UNITS[source][1]
        return str(power * ((one.ends[0] or 0) - (one.starts[0] or 0)) / 3600)


def _without_zeros(text: str) -> str:
    text = text.rstrip("0").rstrip(".") if "." in text else text
    return "0" if text == "-0" else text
