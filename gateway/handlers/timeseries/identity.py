"""What a series is about, and so which others it competes with. The rules by use case are in YAML."""

import hashlib
import re
from functools import cache, lru_cache
from typing import Any, Literal

import msgspec

from gateway import resources
from gateway.formats.series import flow_of
from gateway.handlers.timeseries.offers import NATURE_OF_QUALITY
from gateway.model import units
from gateway.model.series import Nature, Series, SeriesMessage
from gateway.store.schema import search_key

MIXED = "mixed"  # the nature of a series whose values differ in theirs

_MAIN_CHANNEL = re.compile(r"^1-(?:0|65):")
_METERED_KINDS = ("profile", "amount", "reading", "sum")


class UseCase(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    identity: tuple[Literal["balancing_month", "balancing_group", "area"], ...] = ()
    apart: bool = False
    corrected_by: Literal["version", "cancellation", "reference"] = "version"
    nature: Nature = "actual"


class _Documents(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    same_as: dict[str, str]
    horizons: frozenset[str]
    each_its_own: frozenset[str]


class _Rules(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    use_cases: dict[str, UseCase]
    remarks: frozenset[str]
    documents: _Documents


_ORDINARY = UseCase()


@cache
def _rules() -> _Rules:
    return msgspec.yaml.decode((resources.SCHEMAS / "which-value-holds.yaml").read_bytes(), type=_Rules)


def use_case(number: str | None) -> UseCase:
    return _rules().use_cases.get(number or "", _ORDINARY)


def nature_of(one: Series, message: SeriesMessage) -> str:
    if one.nature != "actual":
        return one.nature
    if (implied := use_case(message.use_case).nature) != "actual":
        return implied
    qualities = set(one.values.qualities)
    natures = {NATURE_OF_QUALITY.get(quality, "actual") for quality in qualities - {"missing"} or qualities}
    return MIXED if len(natures) > 1 else next(iter(natures), "actual")


def register_of(one: Series, message: SeriesMessage) -> str:
    """What a series measures at its location, the same however the sender spelled it."""
    rules = use_case(message.use_case)
    what = measure(one.kind, one.product, one.direction, one.unit)
    if rules.apart:
        what = f"{message.use_case} {what}"
    rest: list[Any] = sorted(label for label in one.labels.items() if not is_remark(label[0]))
    rest += filter(None, (getattr(one, name) for name in rules.identity))
    if one.kind != "profile" or not one.location:
        rest += filter(None, (one.meter_number, one.configuration_id))
    if not one.location:
        rest += filter(None, (one.balancing_group, one.area))
        if not rest:
            rest.append(one.id)  # nothing else says what it is
    if not message.use_case and not (one.location and one.kind in _METERED_KINDS):
        rest += _document_marks(message)
    if one.kind == "price":  # the hours and the quarter hours of a market are different products
        rest.append(one.resolution)
    if None in one.values.starts:
        months = [each and each.month for each in one.values.details]
        rest += [one.name(), msgspec.json.encode((one.period, months))]
    return f"{what} {hashlib.sha256(ascii(rest).encode()).hexdigest()[:16]}" if rest else what


def is_remark(label: str) -> bool:
    return label in _rules().remarks or label.startswith("Reason")


def subject_of(message: SeriesMessage) -> str:
    """The type of the document. A forecast has that of the measurement that it foretells."""
    document_type = message.document_type or ""
    return _rules().documents.same_as.get(document_type, document_type)


def _document_marks(message: SeriesMessage) -> list[str]:
    rules, document_type = _rules().documents, message.document_type or ""
    marks = [subject_of(message)]
    if message.process not in rules.horizons:
        marks.append(message.process or "")
    if document_type in rules.each_its_own:
        marks.append(message.header.id or "")
    return list(filter(None, marks))


@lru_cache(maxsize=1024)
def measure(kind: Any, product: str | None, direction: Any, unit: str | None) -> str:
    """The start of a register's name: the kind, and the OBIS code in one spelling."""
    if product and units.is_obis(product):
        product = _MAIN_CHANNEL.sub("1-1:", product.partition("*")[0])
        if kind == "profile" and units.obis_meaning(product).kind == "reading":
            product = product.replace(".8.", ".29.")
        if not product.startswith("1-"):  # the code says it all, whatever unit a reader gave it
            return f"{'profile' if kind == 'amount' else kind} {product}"
    elif not product and (unit is None or units.energy_unit(unit) == "KWH"):
        product = units.obis_for(kind, direction)
    if units.obis_meaning(product).kind:
        return f"{kind} {product}"
    unit = unit or units.obis_meaning(product).unit
    return search_key(f"{kind} {product or '-'}/{flow_of(direction)}/{units.energy_unit(unit) or unit}")
