"""The sum of a balancing group."""

from typing import Any

from aiohttp import web

from gateway.handlers.timeseries import export, selection
from gateway.handlers.timeseries.balancing import RESOLUTIONS, Sum, group_sum
from gateway.handlers.timeseries.offers import NATURES
from gateway.model import time
from gateway.model.base import Period
from gateway.model.findings import Finding, quoted
from gateway.model.series import Series, SeriesMessage
from gateway.web.auth import authorize
from gateway.web.context import GATEWAY
from gateway.web.requests import query_choice, query_period
from gateway.web.responses import Problem, findings_header, invalid, json_response, negotiate

routes = web.RouteTableDef()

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
        body = {"balancingGroupId": group, "aggregationType": kind, "period": period, "unit": "KWH"}
        body |= _described(total, is_ours or client.unrestricted) | export.warnings(findings)
        return json_response(body, headers=headers | findings_header(findings))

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


def _described(total: Sum, names_locations: bool) -> dict[str, Any]:
    values = total.values
    rows = zip(values.starts, values.ends, values.quantities, values.qualities, total.counts, strict=True)
    intervals = [
        {
            "position": position,
            "start": time.iso_seconds(start or 0),
            "end": time.iso_seconds(end or 0),
            "totalQuantity": quantity,
            "componentCount": count,
        }
        | ({} if quality == "measured" else {"quality": quality.upper()})
        for position, (start, end, quantity, quality, count) in enumerate(rows, 1)
        if quantity is not None
    ]
    gaps = [
        {"start": time.iso_seconds(gap.start), "end": time.iso_seconds(gap.end), "reason": gap.reason}
        | ({"marketLocationId": gap.location} if names_locations else {})
        for gap in total.gaps[:LISTED_GAPS]
    ]
    overruled = [{"marketLocationId": location, "sender": sender} for location, sender in total.overruled]
    return {
        "resolution": total.resolution,
        "intervals": intervals,
        "complete": not gaps,
        "gapCount": len(total.gaps),
        "gaps": gaps,
        "overruled": overruled,
    }
