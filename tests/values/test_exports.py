"""A sum or a result that rests on forecasts or gaps does not leave as final, metered data."""

from lxml import etree

from tests.support.api import DAY, MELO, after, calculate, define, iso, meter, series, submit
from tests.support.services import on
from tests.values.traffic import GROUP, register

XML = {"Accept": "application/xml"}


def stated(reply, name):
    assert reply.status == 200, reply.body
    return "".join(etree.fromstring(reply.body).find(f"{{*}}{name}").itertext()).strip()


async def account(caller, quarters):
    query = {"periodStart": iso(DAY), "periodEnd": iso(after(quarters)), "aggregationType": "CONSUMPTION"}
    query["area"] = "10YDE-EON------1"
    return await caller.get(f"/v1/balancing-groups/{GROUP}/aggregated-values", params=query, headers=XML)


@on("embedded")
async def test_a_sum_is_final_only_without_forecasts(demo):
    await register(demo)
    await submit(demo, series("F", [5, 5], quality="FORECASTED"))
    assert stated(await account(demo, 2), "process.processType") == "A14"
    await submit(demo, series("M", [1]))
    assert stated(await account(demo, 2), "docStatus") == "A01"
    assert stated(await account(demo, 1), "docStatus") == "A02"


@on("embedded")
async def test_a_result_of_forecasts_is_a_forecast_in_cim(demo):
    await submit(demo, series("F", [5, 5], quality="FORECASTED", meterLocationId=MELO))
    await define(demo, {"operand": meter()})
    outcome, _ = await calculate(demo)
    reply = await demo.get(f"/v1/time-series/{outcome['outputTimeSeriesId']}", headers=XML)
    assert stated(reply, "process.processType") == "A14"
