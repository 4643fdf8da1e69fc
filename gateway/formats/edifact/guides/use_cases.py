"""What a use case of MSCONS allows, read off its rules, for the codecs that read and write it."""

from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import Any, Literal

import msgspec
from msgspec.structs import replace

from gateway.formats.edifact.guides.demands import Demand
from gateway.formats.edifact.guides.forms import location_kind
from gateway.formats.edifact.guides.guide import Guide
from gateway.formats.edifact.guides.rules import Rule, Template
from gateway.mapping import paths
from gateway.mapping.bindings import Spot, bindings
from gateway.mapping.lint import Lint
from gateway.mapping.mapping import Mapping
from gateway.mapping.syntax import Context
from gateway.mapping.tree import Node
from gateway.model.series import Nature, Quality, SeriesKind

_VALUE = "SG5/SG6/SG9/SG10"
_SECTORS = {"293": "electricity", "332": "gas"}  # by who issues the parties' ids
_SETTING_PLACES = {
    "document": "BGM/1001",
    "application": "application",
    "locations": "SG5/SG6/LOC/3225",
    "period": "SG5/SG6/DTM",
    "qualities": f"{_VALUE}/QTY/6063",
    "reasons": f"{_VALUE}/STS",
}
_STAND_INS = {"malo": "1" * 11, "melo": "DE" + "1" * 31, "nelo": "E" + "1" * 10, "resource": "D" + "1" * 10}


class Override(msgspec.Struct, frozen=True):
    kind: SeriesKind | None = None
    locations: tuple[Literal["malo", "melo", "nelo"], ...] | None = None
    document: str | None = None
    application: str | None = None
    period: bool | None = None
    reasons: bool | None = None
    qualities: tuple[Quality, ...] | None = None


class UseCaseSettings(msgspec.Struct, frozen=True):
    """A mapping may state what it writes for a use case, in place of what the guide says."""

    use_cases: dict[str, Override | None] = {}


class UseCase(msgspec.Struct, frozen=True):
    id: str
    title: str = ""
    kind: SeriesKind | None = None
    nature: Nature = "actual"
    sector: str | None = None  # electricity or gas; None for both
    documents: tuple[str, ...] = ("7",)  # the first is the default
    application: str = "TL"
    locations: tuple[str, ...] = ()  # the kinds of id; empty for any
    party: str = "DP"  # of the NAD that opens the location
    location_qualifier: str = "172"
    product_lists: tuple[str, ...] = ("SRW",)
    products: Demand | None = None
    qualities: tuple[Quality, ...] = ()  # empty for any
    decimals: int | None = 3
    negative: bool = False
    units: tuple[str, ...] = ()  # as codes; empty where none is sent
    period: bool = False  # whether the location must state these four
    month: bool = False
    version: bool = False
    meter: bool = False
    reasons: bool = False  # whether a substitute value must have its method or reason

    def allows_location(self, location: str | None) -> bool:
        """An id of no known form passes."""
        return not self.locations or location_kind(location or "") in (None, *self.locations)

    def allows_product(self, code: str) -> bool:
        return not (self.products and self.products.codes) or self.products.verdict(code) is True


class UseCases:
    def __init__(
        self, mapping: Mapping, guide: Guide | None, template: Callable[[Guide, str | None], Template]
    ) -> None:
        self._mapping, self._guide, self._template = mapping, guide, template
        self._narrowed = lru_cache(maxsize=1024)(self._read_off)
        self._chosen = lru_cache(maxsize=1024)(self._choose)

    def get(
        self,
        use_case: str | None,
        document: str | None = None,
        location: str | None = None,
        product: str | None = None,
        configured: bool = False,
    ) -> UseCase | None:
        """Narrowed by what is known of the message. `configured` says that it has a configuration id."""
        return self._narrowed(use_case, document, location and location_kind(location), product, configured)

    def choose(self, kind: str, location: str | None, product: str | None) -> UseCase | None:
        """For a series from another format: the first in the guide's `written` that fits."""
        return self._chosen(kind, location_kind(location or "") or "malo", product)

    def overridden(self, use_case: str | None) -> list[Spot]:
        """The places where the settings of a user's mapping depart from the guide."""
        shipped = self._mapping.baseline.get("settings", {}).get("use_cases", {})
        stated = {name: own for name, own in self._mapping.settings.get("use_cases", {}).items() if own}
        own, ours = stated.get(use_case or "", {}), shipped.get(use_case, {})
        places = [
            path for name, path in _SETTING_PLACES.items() if name in own and own[name] != ours.get(name)
        ]
        if use_case is None and self._guide and stated.keys() - self._guide.use_cases:
            places += [self._guide.use_case_path or ".", *_SETTING_PLACES.values()]
        return [Spot().below(paths.path(str(path))) for path in places]

    def lint(self) -> None:
        known = self._guide.use_cases if self._guide else []
        for name in self._mapping.settings.get("use_cases", {}):
            override = self._overrides[name]
            if override and override.kind is None and name not in known:
                raise Lint(name, f"The guide has no use case {name}, so these settings need its `kind`.")

    @cached_property
    def _overrides(self) -> dict[str, Override | None]:
        return self._mapping.settings.of(UseCaseSettings).use_cases

    @cached_property
    def _qualities(self) -> dict[str, Any]:
        place = tuple(f"{_VALUE}/QTY/6063".split("/"))
        found = bindings(self._mapping.source).values()
        table = next((one.meanings for one in found if one.spots and one.spots[0].names == place), {})
        return {str(code): str(quality) for code, quality in table.items()}

    def _choose(self, kind: str, location: str, product: str | None) -> UseCase | None:
        names = dict.fromkeys([*(self._guide.written if self._guide else ()), *self._overrides])
        wanted = [name for name in names if self._overrides.get(name, True) is not None]
        cases = [one for name in wanted if (one := self._narrowed(name, None, location, product, False))]
        holding = [one for one in cases if one.allows_product(product or "")]
        placed = [one for one in holding if not one.locations or location in one.locations]
        for one in placed:
            if one.kind == kind:
                return one
        for one in placed:  # other formats do not tell an amount from a profile, but the product does
            if kind == "profile" and one.kind != "reading":
                return one
        usual = next(iter(holding or cases), None)
        if usual is None:
            return None
        fitting = [one for one in cases if one.kind == kind and one.product_lists == usual.product_lists]
        fitting = [one for one in fitting if one.sector in (usual.sector, None)]
        for one in fitting:
            if not one.locations or location in one.locations:
                return one
        return fitting[-1] if fitting else None

    def _read_off(
        self,
        name: str | None,
        document: str | None,
        location: str | None,
        product: str | None,
        configured: bool,
    ) -> UseCase | None:
        if name is None:
            return None
        override = self._overrides.get(name)
        if self._guide and name in self._guide.use_cases:
            probe = _Probe(self._template(self._guide, name), document, location, product, configured)
            use_case = probe.use_case(name, self._qualities)
        elif override:
            use_case = UseCase(name, negative=override.kind == "amount")
        else:
            return None
        if override is None:
            return use_case
        changes = {key: value for key, value in msgspec.structs.asdict(override).items() if value is not None}
        if "document" in changes:
            changes["documents"] = (changes.pop("document"),)
        return replace(use_case, **changes)


class _Probe:
    """Asks the rules about an outline of a message, so that their cases decide as for a real one."""

    def __init__(
        self,
        template: Template,
        document: str | None,
        kind: str | None,
        product: str | None,
        configured: bool,
    ) -> None:
        self.template, self.outline = template, Node("message")
        known = {
            "BGM/1001": document,
            "SG5/SG6/LOC/3225": _STAND_INS.get(kind or ""),
            "SG5/SG6/SG7[RFF/1153=AGK]/RFF/1154": "1" if configured else None,
            "SG5/SG6/SG9/PIA/7140": product,
        }
        for source, value in known.items():
            if value:
                template.departures.path(Spot(), source).put(self.outline, value)

    def use_case(self, name: str, qualities: dict[str, Any]) -> UseCase:
        root = self.template.root.for_node(self.outline)
        forms = {form.name: form for form in self._demand(f"{_VALUE}/QTY/6060").forms}
        place = next(
            (form for form in self._demand("SG5/SG6/LOC/3225").forms if form.name == "location"), None
        )
        sectors = [_SECTORS[code] for code in self._codes("SG2[NAD/3035=MS]/NAD/3055") if code in _SECTORS]
        application = root.application.ahb or root.application.mig
        marks = self._codes(f"{_VALUE}/QTY/6063")
        stated: dict[str, Any] = {
            "kind": root.fact("kind"),
            "nature": root.fact("nature"),
            "documents": self._codes("BGM/1001"),
            "application": application and next(iter(application.allowed), None),
            "party": next(iter(self._codes("SG5/NAD/3035")), None),
            "location_qualifier": next(iter(self._codes("SG5/SG6/LOC/3227")), None),
            "product_lists": self._codes("SG5/SG6/SG9/PIA/7143"),
        }
        use_case = UseCase(
            name,
            root.fact("title") or "",
            sector=sectors[0] if len(sectors) == 1 else None,
            locations=tuple(place.argument.split("|")) if place else (),
            products=self._demand("SG5/SG6/SG9/PIA/7140"),
            qualities=tuple(dict.fromkeys(qualities[code] for code in marks if code in qualities)),
            decimals=int(forms["decimals"].argument) if "decimals" in forms else None,
            negative="not_negative" not in forms,
            units=self._codes(f"{_VALUE}/QTY/6411"),
            period=self._requires("SG5/SG6/DTM[2005=163]"),
            month=self._requires("SG5/SG6/DTM[2005=492]"),
            version=self._requires("SG5/SG6/DTM[2005=293]"),
            meter=self._requires("SG5/SG6/SG7[RFF/1153=MG]"),
        )
        self.template.departures.path(Spot(), f"{_VALUE}/QTY[6063=67]").reach(self.outline)
        reasons = self._requires(f"{_VALUE}/STS[9015=Z32]") or self._requires(f"{_VALUE}/STS[9015=Z40]")
        return replace(use_case, reasons=reasons, **{key: value for key, value in stated.items() if value})

    def _rule(self, source: str) -> Rule | None:
        """A step without a qualifier means the last rule of its name, as SG6 means the location."""
        rule, node = self.template.root.for_node(self.outline), self.outline
        for step in self.template.departures.path(Spot(), source).steps:
            wanted = set(step.tests[0].values) if step.tests else None
            members = [one for one in rule.members if one.name == step.name]
            members = [one for one in members if wanted is None or wanted & set(one.qualifiers)]
            if not members:
                return None
            node = next(iter(node.all(step.name)), Node(step.name, node))
            rule = members[-1].for_node(node)
        return rule

    def _demand(self, source: str) -> Demand:
        holder, _, name = source.rpartition("/")
        rule = self._rule(holder)
        element = next((one for one in rule.elements if one.name == name), None) if rule else None
        stated = [demand for demand in (element.ahb, element.mig) if demand] if element else []
        if any(demand.unused for demand in stated):
            return Demand(False, {})
        codes = next((demand.codes for demand in stated if demand.codes), {})
        return Demand(True, codes, tuple(form for demand in reversed(stated) for form in demand.forms))

    def _codes(self, source: str) -> tuple[str, ...]:
        return self._demand(source).allowed

    def _requires(self, source: str) -> bool:
        rule = self._rule(source)
        return rule is not None and rule.least > 0


def use_cases(context: Context) -> UseCases:
    """Those of the mapping that is reading or writing."""
    cases: UseCases = context.guide.use_cases  # type: ignore[union-attr]
    return cases
