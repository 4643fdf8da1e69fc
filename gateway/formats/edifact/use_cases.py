"""Decides which use case of MSCONS holds a series: its own, the successor of an old one, or one that fits."""

import msgspec

from gateway.formats.edifact import fitting
from gateway.formats.edifact.guides.use_cases import UseCase, use_cases
from gateway.mapping.syntax import Context
from gateway.model import units
from gateway.model.series import Nature, Quality, Series, SeriesMessage


class MsconsSettings(msgspec.Struct, frozen=True):
    """`mappings/edifact/mscons.yaml` explains each."""

    by_nature: dict[Nature, tuple[str, ...]] = {}
    by_label: dict[str, tuple[str, ...]] = {}
    by_product: dict[str, tuple[str, ...]] = {}
    archive_before: str = ""
    now_gas: tuple[str, ...] = ()
    successors: dict[str, tuple[str, ...]] = {}
    lists: tuple[str, ...] = ()
    several_locations: bool = False
    nearest_quality: dict[Quality, Quality] = {}

    def nearest(self, quality: Quality, allowed: set[Quality]) -> Quality | None:
        first = self.nearest_quality.get(quality)
        second = self.nearest_quality.get(first) if first else None
        return next((one for one in (quality, first, second) if one in allowed), None)


def source_version(message: SeriesMessage) -> str | None:
    """Returns the MSCONS version that the message came in, or None if it came in another format."""
    parts = message.header.message_type.split(":")
    if parts[0] != "MSCONS":
        return None
    return parts[4] if len(parts) > 4 else ""


def is_from_archive(message: SeriesMessage, settings: MsconsSettings) -> bool:
    version = source_version(message)
    return version is not None and version < settings.archive_before


def keeps_use_case(message: SeriesMessage, settings: MsconsSettings) -> bool:
    """Whether all its series stay in the use case that the message names."""
    if not message.use_case:
        return False
    if message.use_case in settings.now_gas:
        return not any(_is_electricity(one) and one.location for one in message.series)
    return not (is_from_archive(message, settings) and message.use_case in settings.successors)


def _is_electricity(series: Series) -> bool:
    return units.medium_of(series.product) == "electricity"


def successor(message: SeriesMessage, members: list[Series], context: Context) -> str | None:
    """Today's use case for the series of one location, if one holds them all."""
    known = use_cases(context)
    names = context.settings.of(MsconsSettings).successors.get(message.use_case or "", ())
    candidates = [case for name in names if (case := known.get(name))]
    candidates.sort(key=lambda case: message.document_type not in case.documents)
    return next((case.id for case in candidates if all(_holds(case, one) for one in members)), None)


def _holds(use_case: UseCase, series: Series) -> bool:
    products = (series.product, fitting.load_profile_code(series))
    if not any(use_case.allows_product(product or "") for product in products):
        return False
    if (series.kind == "reading") != (use_case.kind == "reading"):
        return series.kind == "other"
    return use_case.allows_location(series.location)


def fitting_use_case(series: Series, context: Context) -> str:
    """Chooses a use case for a series that has none. Raises ValueError if none fits."""
    known, settings = use_cases(context), context.settings.of(MsconsSettings)
    names = [name for label in series.labels for name in settings.by_label.get(label, ())]
    for name in names if not series.location else ():
        if (case := known.get(name)) and case.allows_product(series.product or ""):
            return name
    for name in (
        *settings.by_nature.get(series.nature, ()),
        *settings.by_product.get(series.product or "", ()),
    ):
        if (case := known.get(name)) and _holds(case, series):
            return name
    case = known.choose(series.kind, series.location, fitting.load_profile_code(series))
    if case is None:
        raise ValueError(
            f"no use case of MSCONS holds series {series.name()}, which is of the kind {series.kind}"
        )
    return case.id
