"""Seeded random traffic against the naive reference: through the pure function, and through the gateway."""

import json
import random
import re
from dataclasses import replace
from datetime import datetime
from decimal import Decimal

from gateway.handlers.timeseries.holding import decide
from gateway.handlers.timeseries.offers import Authority, Offer, Role
from gateway.model import grid
from gateway.model.series import Values
from tests.support.api import DAY, after, cancellation, iso, mscons, series, submission
from tests.support.gateways import GRID, METERING, STRANGER
from tests.values.reference import FUTURE, HOURS, arrived, expected, live, traffic

DAY_MS = 86_400_000


def decided(sent, roles):
    def offer(one):
        count, step = len(one.amounts), one.length * 900
        values = Values(
            *grid.intervals(one.first * 900, step, count), tuple(map(str, one.amounts)), ("measured",) * count
        )
        arrival = (10 * DAY_MS + one.arrival, one.number, 0)
        return Offer(
            one.sender,
            arrival,
            one.day * DAY_MS,
            values.span(),
            count,
            lambda: values,
            one.nature,
            "KWH",
            one.version,
            needs_cancellation=one.needs_cancellation,
        )

    named = [
        Role(party, rank, hour * 3600, hour * 3600 + 3600)
        for hour, parties in enumerate(roles)
        for rank, party in enumerate(parties)
    ]
    offers = list(map(offer, live(sent)))
    rulings = decide(offers, lambda _: Authority(named))
    assert sorted((id(each.offer), row) for each in rulings for row in each.rows) == sorted(
        (id(each), row) for each in offers for row in range(each.size)
    )
    held = [(each.offer.values, row) for each in rulings if each.outcome == "holds" for row in each.rows]
    return {
        (values.starts[row] // 900, (values.ends[row] - values.starts[row]) // 900): int(
            values.quantities[row]
        )
        for values, row in held
    }


def test_the_function_agrees_with_the_reference():
    for seed in range(2000):
        sent, roles = traffic(random.Random(seed), versions=seed % 2)
        assert decided(sent, roles) == expected(sent, roles), seed


def test_it_agrees_where_only_a_cancellation_corrects():
    for seed in range(1000):
        sent, roles = traffic(random.Random(seed), versions=seed % 3 == 0, cancel_only=(1, 0.5)[seed % 2])
        assert decided(sent, roles) == expected(sent, roles), seed


def dated_apart(chance, sent):
    """No two of one date, and none in the future."""
    return [
        replace(one, day=day) for one, day in zip(sent, chance.sample(range(1, 10), len(sent)), strict=True)
    ]


def test_where_dates_and_roles_decide_neither_the_order_nor_a_stranger_counts():
    roles = [[METERING, GRID]] * HOURS
    for seed in range(500):
        chance = random.Random(seed)
        sent = dated_apart(chance, traffic(chance, versions=seed % 2, cancel_only=seed % 3 / 2)[0])
        held = decided(sent, roles)
        assert decided(arrived(chance.sample(sent, len(sent))), roles) == held, seed
        assert decided([one for one in sent if one.sender != STRANGER], roles) == held, seed


def on_the_wire(one, location):
    """Quarter hours and cancellations go as MSCONS, hours and forecasts as JSON."""
    number, day = f"{one.number}-{location}", min(one.day, 9)
    if one.length == 4 or one.nature == "forecast":
        quality = "FORECASTED" if one.nature == "forecast" else "METERED"
        values = series(
            number, one.amounts, after(one.first), one.length * 15, quality, marketLocationId=location
        )
        body = submission(values, day=day, sender=one.sender)
        return json.dumps(body | {"messageId": number, "receiver": {"id": one.receiver}}).encode()
    if one.cancels:
        text = cancellation(number, f"{one.cancels}-{location}", one.sender).decode()
    else:
        text = mscons(number, one.amounts, after(one.first), location, sender=one.sender, day=day).decode()
    text = text.replace(f"+{GRID}:500+26", f"+{one.receiver}:500+26").replace(
        f"MR+{GRID}", f"MR+{one.receiver}"
    )
    if one.needs_cancellation:
        text = as_amounts(text)
    if one.day == FUTURE:
        text = text.replace("DTM+137:2026", "DTM+137:2086")
    return (text.replace("'UNH", "++++1'UNH") if one.test else text).encode()


def as_amounts(text):
    """Use case 13019 has one amount in each position, and no period of its own."""
    head, _, rest = text.partition("'DTM+163")
    amounts = re.findall(r"QTY[^']*'DTM[^']*'DTM[^']*'", rest)
    positions = [f"LIN+{n}'PIA+5+1-1?:1.9.0:SRW'{amount}" for n, amount in enumerate(amounts, 1)]
    head = head.replace("++TL", "++EM").replace("BGM+Z48", "BGM+7").replace("Z13:13025", "Z13:13019")
    body = f"{head}'{''.join(positions)}"
    return f"{body}UNT+{body.count(chr(39))}+1'UNZ{rest.partition('UNZ')[2]}"


def market_location(number):
    digits = [int(each) for each in f"6{number:09}"]
    return f"6{number:09}{-(sum(digits[::2]) + 2 * sum(digits[1::2])) % 10}"


async def install(demo, location, roles):
    def holders(rank):
        return [
            {"party": parties[rank], "start": iso(after(hour * 4)), "end": iso(after(hour * 4 + 4))}
            for hour, parties in enumerate(roles)
            if parties
        ]

    market = {
        "id": location,
        "direction": "consumption",
        "metering_operators": holders(0),
        "grid_operators": holders(1),
    }
    message = {
        "kind": "locations",
        "locations": [{"market": market, "balancing": [{"group": f"G{location}"}]}],
    }
    assert (await demo.send(json.dumps({"marktgate": 1, "messages": [message]}))).status == 200


def quarter(text):
    return int((datetime.fromisoformat(text) - DAY).total_seconds()) // 900


async def answered(demo, location, first, last):
    query = {"marketLocationId": location, "periodStart": iso(after(first)), "periodEnd": iso(after(last))}
    found = (await demo.get("/v1/time-series", params=query)).json["timeSeries"]
    rows = [
        (quarter(row["start"]), quarter(row["end"]), row["quantity"])
        for one in found
        for row in one["intervals"]
    ]
    return sorted(((start, end - start), int(amount)) for start, end, amount in rows)


async def summed(demo, location, first, last):
    query = {"periodStart": iso(after(first * 4)), "periodEnd": iso(after(last * 4)), "resolution": "PT1H"}
    reply = await demo.get(
        f"/balancing-groups/G{location}/aggregated-values", params=query | {"aggregationType": "CONSUMPTION"}
    )
    return {quarter(row["start"]) // 4: Decimal(row["totalQuantity"]) for row in reply.json["intervals"]}


async def test_the_gateway_agrees_with_the_reference_for_any_period(demo):
    for seed in range(25):
        chance, location = random.Random(seed), market_location(seed)
        sent, roles = traffic(chance)
        await install(demo, location, roles)
        for one in sent:
            reply = await demo.send(on_the_wire(one, location))
            assert reply.status == 200, reply.body
        held = sorted(expected(sent, roles).items())
        for first, last in [
            (0, HOURS * 4),
            *(sorted(chance.sample(range(HOURS * 4 + 1), 2)) for _ in range(3)),
        ]:
            inside = [
                ((start, n), amount) for (start, n), amount in held if start < last and first < start + n
            ]
            assert await answered(demo, location, first, last) == inside, (seed, first, last)
        sums, hour = await summed(demo, location, 0, HOURS), chance.randrange(HOURS)
        assert (await summed(demo, location, hour, hour + 1)).get(hour) == sums.get(hour), seed
        for hour in range(HOURS):
            own = [(n, amount) for (start, n), amount in held if start // 4 == hour]
            if sum(n for n, _ in own) == 4:
                assert sums[hour] == sum(amount for _, amount in own), seed


async def test_the_gateway_agrees_on_amounts_that_only_a_cancellation_corrects(demo):
    waiting = 0
    for seed in range(12):
        location = market_location(seed)
        sent, roles = traffic(random.Random(seed), cancel_only=1)
        sent = [
            replace(one, first=one.first % 2, amounts=one.amounts[:1], length=1, nature="actual")
            for one in sent
        ]
        await install(demo, location, roles)
        for one in sent:
            reply = await demo.send(on_the_wire(one, location))
            assert reply.status == 200, reply.body
        held = expected(sent, roles)
        assert await answered(demo, location, 0, HOURS * 4) == sorted(held.items()), seed
        waiting += held != expected([replace(one, needs_cancellation=False) for one in sent], roles)
    assert waiting, "in no run did the use case make a difference"


async def test_the_order_of_arrival_and_a_stranger_change_nothing_in_the_gateway(demo):
    for seed in range(6):
        chance, results = random.Random(seed), []
        sent = dated_apart(chance, traffic(chance)[0])
        orders = (sent, sent[::-1], [one for one in sent if one.sender != STRANGER])
        for number, order in enumerate(orders):
            location = market_location(seed * 3 + number)
            await install(demo, location, [[METERING, GRID]] * HOURS)
            for one in order:
                assert (await demo.send(on_the_wire(one, location))).status == 200
            results.append(
                (await answered(demo, location, 0, HOURS * 4), await summed(demo, location, 0, HOURS))
            )
        assert results[0] == results[1] == results[2], seed
