"""Fits one series to what a use case of MSCONS allows, or says why it does not fit."""

import re
from collections.abc import Callable
from decimal import Decimal

from msgspec.structs import replace

from gateway.formats import series as shared
from gateway.formats.edifact.guides.use_cases import UseCase
from gateway.formats.edifact.mscons import OWNER_LABELS
from gateway.mapping.left_out import report_left_out
from gateway.mapping.syntax import Context
from gateway.model import numbers, time, units
from gateway.model.series import Quality, Series, Values

_TIME_INTEGRAL = re.compile(r"\.(?:4|5|8)\.(?=[0-9]+$)")  # mean power, or a register


def with_product(series: Series, context: Context) -> Series:
    """MSCONS says by the OBIS code alone what a value is, so the code must say the truth."""
    kind = "profile" if series.kind == "schedule" else series.kind
    if (series.product or "").endswith("*255"):
        context.report.note(
            "shortened", "The sixth group of an OBIS code, *255, says nothing and was left out."
        )
    series = replace(series, kind=kind, product=(series.product or "").removesuffix("*255") or None)
    if shared.contradicts_product(series):
        raise ValueError(
            f"series {series.name()} is {series.direction}, but its OBIS code {series.product} says otherwise"
        )
    if not series.product:
        series = replace(series, product=_derived_product(series, context))
    return series


def _derived_product(series: Series, context: Context) -> str:
    product = units.obis_for(series.kind, series.direction)
    if not product or units.energy_unit(series.unit) != "KWH":
        lack = f"has none, and the unit {series.unit}" if product else "states neither one nor a direction"
        text = f"MSCONS needs an OBIS code; series {series.name()} {lack}"
        raise ValueError(context.report.advised(text, "(use --product or --unit)"))
    context.report.note("product-derived", f"The OBIS code {product} was derived from the direction.")
    return product


def load_profile_code(series: Series) -> str | None:
    """Returns the OBIS code for a load profile, which holds energy and never mean power or a register."""
    if series.kind != "profile" or not series.product or not units.obis_meaning(series.product).unit:
        return series.product
    if units.medium_of(series.product) != "electricity":
        return series.product
    return _TIME_INTEGRAL.sub(".29.", series.product)


def with_allowed_product(series: Series, use_case: UseCase, keeps_use_case: bool, context: Context) -> Series:
    product = series.product or ""
    energy = load_profile_code(series) or ""
    if energy != product and not use_case.allows_product(product) and use_case.allows_product(energy):
        message = f"Use case {use_case.id} has no {product}; the intervals were written as energy, {energy}."
        context.report.warning("product-changed", message)
        series = replace(series, product=energy, unit=series.unit or units.obis_meaning(product).unit)
    implied = units.obis_meaning(series.product).unit
    if not implied or (keeps_use_case and series.unit not in units.UNITS):
        return series
    return shared.in_unit(series, implied, context)


def with_one_owner(series: Series, use_case: UseCase | None, context: Context) -> Series:
    """LOC names either a location, a profile, or the balancing groups and their area."""
    if use_case and use_case.location_qualifier != "172":
        return series
    if not series.location and series.balancing_group:
        message = "The sum has no MaBiS point; the balancing group was written in its place."
        context.report.warning("identifier", message)
        series = replace(series, location=series.balancing_group, balancing_group=None)
    if not (series.location or series.configuration_id or series.meter_number):
        raise ValueError(f"MSCONS needs a location, and series {series.name()} names none")
    if series.balancing_group:
        report_left_out("balancing_group", series.balancing_group, context.report)
    others = [name for name in series.labels if name in (*OWNER_LABELS, "fromBalancingGroup")]
    report_left_out("labels", others, context.report)
    labels = {name: value for name, value in series.labels.items() if name not in others}
    return replace(series, balancing_group=None, labels=labels)


def with_times_of_use(series: Series, use_case: UseCase, context: Context) -> Series:
    """What a use case demands beside each value."""
    values = series.values
    if series.kind not in ("reading", "other") and "profileFamily" not in series.labels:
        shared.require_intervals(series, "MSCONS")
    if use_case.kind == "reading" and not (series.meter_number or series.configuration_id):
        message = "The AHB asks for a reading's meter number, and the source has none."
        context.report.warning("no-meter-number", message)
    derived = sum(detail.counts_when_read for detail in filter(None, values.details))
    if not derived:
        return series
    message = "The source has no time of use, DTM+7; the time of the reading was written as that."
    context.report.warning("time-derived", message, count=derived)
    details = tuple(detail and replace(detail, counts_when_read=False) for detail in values.details)
    return replace(series, values=replace(values, details=details))


def with_allowed_qualities(
    series: Series,
    allowed: set[Quality],
    nearest: Callable[[Quality, set[Quality]], Quality | None],
    context: Context,
) -> Series:
    values = series.values
    found = set(values.qualities)
    if "missing" in found and "missing" not in allowed:
        values = _without_missing(series, context)
    changed: dict[Quality, Quality] = {}
    for quality in sorted(found - allowed - {"missing"}):
        near = nearest(quality, allowed)
        if near is None:
            raise ValueError(f"this use case of MSCONS cannot mark a value as {quality}")
        changed[quality] = near
        message = f"MSCONS cannot mark a value as {quality} here; it was written as {near}."
        context.report.warning("approximated", message, count=values.qualities.count(quality))
    if changed:
        values = replace(values, qualities=tuple(map(changed.get, values.qualities, values.qualities)))
    return replace(series, values=values)


def _without_missing(series: Series, context: Context) -> Values:
    values = series.values
    kept = values.take([row for row, quantity in enumerate(values.quantities) if quantity is not None])
    message = "MSCONS has no missing values here; their intervals were left out."
    context.report.warning("missing-left-out", message, count=len(values) - len(kept))
    if not kept:
        raise ValueError(f"every value of series {series.name()} is missing")
    return kept


def check_substitutes(values: Values, context: Context) -> None:
    if "substitute" not in values.qualities:
        return
    rows = zip(values.qualities, values.details or [None] * len(values), strict=True)
    if bare := sum(quality == "substitute" and not (detail and detail.statuses) for quality, detail in rows):
        message = "The source gives no method and reason for a substitute value, which the AHB asks for."
        context.report.warning("no-substitution-reason", message, count=bare)


def with_allowed_numbers(series: Series, use_case: UseCase, context: Context) -> Series:
    quantities = series.values.quantities
    if use_case.decimals is not None:
        quantities = _rounded(series.values, use_case.decimals, context)
    if "-" in "".join(filter(None, quantities)):
        quantities = tuple(text if not text or Decimal(text) else text.lstrip("-") for text in quantities)
        negative = [text for text in quantities if text and text.startswith("-")]
        if negative and not use_case.negative:
            message = f"MSCONS allows no negative values here, and {negative[0]} is one."
            context.report.loss("negative", message, count=len(negative))
    if quantities is series.values.quantities:
        return series
    return replace(series, values=replace(series.values, quantities=quantities))


def _rounded(values: Values, places: int, context: Context) -> tuple[str | None, ...]:
    longer = shared.longer_than(values.quantities, places)
    if not longer:
        return values.quantities
    quantities = list(values.quantities)
    if lost := shared.needs_more_than(values.quantities, places):
        first = f"{quantities[lost[0]]} at {time.iso_seconds(values.starts[lost[0]] or 0)}"
        context.report.loss(
            "rounded", f"MSCONS holds {places} decimals, so {first} is rounded.", count=len(lost)
        )
    for row in longer:
        quantities[row] = numbers.plain(numbers.rounded(Decimal(quantities[row] or 0), places))
    return tuple(quantities)
