"""The sum of a balancing group."""

from typing import Any

from aiohttp import web

from gateway.handlers.timeseries import export, selection
from gateway.handlers.timeseries.balancing import RESOLUTIONS, Sum, group_sum
from gateway.handlers.timeseries.offers import NATURES
from gateway.model import time
from gateway.model.balancing import BalancingSum, Overruled, SumGap, SumIntervals
from gateway.model.base import Period
from gateway.model.findings import Finding, quoted
from gateway.model.series import Series, SeriesMessage
from gateway.web.auth import authorize
from gateway.web.context import GATEWAY
from gateway.web.requests import query_choice, query_period
from gateway.web.responses import Problem, document_response, findings_header, invalid, negotiate

routes = web.RouteTableDef()

MAPPING = "balancing-sum-json"
LISTED_GAPS = 1000
_TYPES = ("CONSUMPTION", "GENERATION", "FEED_IN", "WITHDRAWAL")


@routes.get("/v1/balancing-groups/{id}/aggregated-values")
@routes.get("/balancing-groups/{id}/aggregated-values")
async def aggregated_values(request: web.Request) -> web.Response:
    client = await authorize(request, "balancing.read", "timeseries.read")
    gateway, group, format = request.app[GATEWAY], request.match_info["id"], negotiate(request)
    (start, end), kind = query_period(request), query_choice(request, "aggregationType", _TYPES)
    if start is None or end is None or kind is None:
        lacking = "periodStart" if start is None else "periodEnd" if end is None else "aggregationType"
        raise invalid(lacking, f"{lacking} is required.")
    direction: Any = kind.lower()
    resolution = query_choice(request, "resolution", list(RESOLUTIONS))
    viewer, nature = export.viewer_of(request, client), query_choice(request, "nature", NATURES)
    try:
        total = await gateway.store.read(
            group_sum, viewer, group, direction, (start, end), resolution, nature
        )
    except ValueError as error:
        raise invalid("periodEnd", str(error)) from None
    # Who is in a group is master data, which a partner does not get to see.
    is_ours = "locations.write" in client.scopes or any(map(client.acts_as, gateway.settings.config.parties))
    if total is None or not (is_ours or client.unrestricted or any(total.counts)):
        raise Problem(404, f"No location is known in the balancing group {quoted(group)}.")
    headers = export.cache_headers(request, format, total)
    findings = selection.findings_of(total.remarks, sorted({sender for _, sender in total.overruled}))
    if total.gaps:
        findings.insert(0, Finding("warning", "gap", "Values are lacking.", count=len(total.gaps)))
    period = Period(time.instant(start), time.instant(end))
    if format == "json":
        message = BalancingSum(
            group=group,
            direction=direction,
            period=period,
            resolution=total.resolution,
            intervals=_intervals(total),
            is_complete=not total.gaps,
            gap_count=len(total.gaps),
            gaps=_gaps(total, names_locations=is_ours or client.unrestricted),
            overruled=tuple(Overruled(location, sender) for location, sender in total.overruled),
            warnings=tuple(findings),
        )
        body = export.as_json(request, client, message, MAPPING)
        return document_response(body, "application/json", headers=headers | findings_header(findings))

    options = export.write_options(request, client, format)
    one = Series(
        total.values,
        kind="sum",
        location=request.query.get("meteringPointId"),
        balancing_group=group,
        area=total.area,
        direction=direction,
        unit="KWH",
        resolution=total.resolution,
        period=period,
    )
    result = await export.written(request, client, [SeriesMessage(series=(one,))], format, options)
    result.findings.extend(findings)
    return export.file_response(result, format, options, headers)


def _intervals(total: Sum) -> SumIntervals:
    rows = [row for row, quantity in enumerate(total.values.quantities) if quantity is not None]
    values = total.values.take(rows)
    positions, counts = tuple(row + 1 for row in rows), tuple(total.counts[row] for row in rows)
    return SumIntervals(positions, values.starts, values.ends, values.quantities, values.qualities, counts)


def _gaps(total: Sum, *, names_locations: bool) -> tuple[SumGap, ...]:
    return tuple(
        SumGap(
            Period(time.instant(gap.start), time.instant(gap.end)),
            gap.reason,
            gap.location if names_locations else None,
        )
        for gap in total.gaps[:LISTED_GAPS]
    )
