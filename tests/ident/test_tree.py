"""Every result of E_0594, each walked through BDEW's own description of the tree."""

import json
from datetime import UTC, datetime

import pytest
from sqlalchemy import create_engine

from gateway.handlers.ident import tree as ident_tree
from gateway.handlers.locations import tables as locations
from gateway.handlers.locations.tables import Rank
from gateway.model.ident import IdentRequest
from gateway.model.locations import (
    Address,
    Coordinates,
    Customer,
    Location,
    MarketLocation,
    MeterLocation,
    Parcel,
    Role,
    Tranche,
    Usage,
)
from tests.support.shared import shared

WE, THEY = "9900000000029", "9900000000061"
A, B, TRANCHE = "51300000018", "51300000026", "51300000034"
MELO = "DE0001230499900000000000000000001"


def year(number):
    return datetime(number - 1, 12, 31, 23, tzinfo=UTC)


def handed_over(number):
    return {"grid_operators": (Role(WE, end=year(number)), Role(THEY, start=year(number)))}


def place(
    id=None, street=None, house=None, name=None, first=None, meter=None, melo=None, customer=None, **market
):
    postcode, tranche = market.pop("postcode", street and "04999"), market.pop("tranche", None)
    return Location(
        MarketLocation(id, address=Address(postcode=postcode, street=street, house_number=house), **market),
        tranches=(Tranche(tranche),) if tranche else (),
        meter_locations=(MeterLocation(melo),) if melo else (),
        meter_numbers=(meter,) if meter else (),
        customers=(Customer(name, first, number=customer),) if name or customer else (),
    )


PAIR = {"street": "Hauptstraße", "name": "Weiß"}
TRIPLE = PAIR | {"meter": "Z1"}
FIVE = TRIPLE | {"melo": MELO, "customer": "K1"}
CLOSED, DORMANT = {"shut_down": year(2025)}, {"usages": (Usage("dormant"),)}


def twins(common, first=(), second=()):
    return [place(A, **common | dict(first)), place(B, **common | dict(second))]


# Master data, request, and the last question before step 705 or the end, with the result.
CASES = {
    "malo id": ([place(A)], place(A), 30, A),
    "malo id without cross-check": (twins({}, {}, PAIR), place(A, **PAIR), 30, A),
    "tranche id": ([place(A, tranche=TRANCHE)], place(tranche=TRANCHE), 30, A),
    "unknown id": ([place(A, **PAIR)], place(B, **PAIR), 30, "A14"),
    "tranche of two": (twins({"tranche": TRANCHE}), place(tranche=TRANCHE), 30, "A14"),
    "no criterion": ([place(A, **PAIR)], place(), 160, "A01"),
    "no hit": ([place(A, **PAIR)], place(street="Weg", name="Roth", meter="Z9"), 160, "A01"),
    "meter alone": ([place(A, **TRIPLE)], place(meter="Z1"), 280, "A02"),
    "meter and melo": ([place(A, **FIVE)], place(meter="Z1", melo=MELO), 280, "A02"),
    "address alone": (
        twins(PAIR, {"house": "1"}, {"house": "2"}),
        place(street="Hauptstr.", house="2"),
        280,
        B,
    ),
    "two flats": (twins(PAIR | {"house": "1"}), place(street="Hauptstr.", house="1"), 280, "A02"),
    "address and name": (twins(PAIR, {"name": "Roth"}), place(**PAIR), 350, B),
    "meter and postcode": ([place(A, **TRIPLE)], place(postcode="04999", meter="Z1"), 350, A),
    "meter and name": ([place(A, **FIVE)], place(name="Weiß", meter="Z1"), 350, A),
    "melo and address": ([place(A, **FIVE)], place(street="Hauptstraße", melo=MELO), 350, A),
    "melo and name": ([place(A, **FIVE)], place(name="Weiß", melo=MELO), 350, A),
    "customer and address": ([place(A, **FIVE)], place(street="Hauptstraße", customer="K1"), 350, A),
    "customer and name": ([place(A, **FIVE)], place(name="Weiß", customer="K1"), 350, A),
    "pairs by house": (twins(PAIR, {"house": "1"}, {"house": "1a"}), place(**PAIR, house="1 A"), 365, B),
    "pairs by first name": (
        twins(TRIPLE, {"first": "Eva"}),
        place(name="Weiß", first="EVA", meter="Z1"),
        380,
        A,
    ),
    "pairs, no full name": (twins(TRIPLE), place(name="Weiß", meter="Z1"), 390, "A03"),
    "pairs, one dormant": (twins(PAIR, DORMANT), place(**PAIR), 390, B),
    "pairs, one gone": (twins(PAIR, handed_over(2025)), place(**PAIR), 390, B),
    "pairs, both active": (twins(PAIR), place(**PAIR), 390, "A03"),
    "pairs, none active": (twins(PAIR, DORMANT, CLOSED), place(**PAIR), 390, "A03"),
    "pairs, one lately gone": (twins(PAIR, handed_over(2023), handed_over(2022)), place(**PAIR), 395, "A04"),
    "pairs, both lately gone": (twins(PAIR | handed_over(2025)), place(**PAIR), 395, "A05"),
    "triple": (twins(TRIPLE, {"meter": "Z2"}), place(**TRIPLE), 400, B),
    "triples by all five": (twins(FIVE, {"customer": "K2"}), place(**FIVE), 415, B),
    "triples by house": (twins(FIVE, {"house": "3"}), place(**FIVE, house="3"), 425, A),
    "triples by first name": (twins(TRIPLE, {"first": "Eva"}), place(**TRIPLE, first="Eva"), 435, A),
    "triples, one shut down": (twins(TRIPLE, CLOSED), place(**TRIPLE), 445, B),
    "triples, both running": (twins(TRIPLE), place(**TRIPLE), 445, "A06"),
    "triples, one lately gone": (
        twins(TRIPLE, handed_over(2020), handed_over(2025)),
        place(**TRIPLE),
        450,
        "A07",
    ),
    "triples, both long gone": (twins(TRIPLE | handed_over(2020)), place(**TRIPLE), 450, "A08"),
    "handed over that day": ([place(A, **handed_over(2026))], place(A), 30, "A09"),
    "handed over later": ([place(A, **handed_over(2027))], place(A), 30, A),
    "shut down": ([place(A, **CLOSED)], place(A), 30, "A10"),
    "shut down later": ([place(A, shut_down=year(2027))], place(A), 30, A),
    "power of attorney": ([place(A, needs_authorisation=True)], place(A), 30, "waiting"),
}


def search(known, wanted):
    engine = create_engine("sqlite://")
    with engine.begin() as connection:
        locations.locations.create(connection)
        locations.terms.create(connection)
        locations.save(connection, [(Rank(0, "", 0), each) for each in known])
        walk = ident_tree.Search(connection, IdentRequest(date=year(2026), wanted=wanted), [WE])
        decision = walk.decide()
    engine.dispose()
    return walk.path, decision


def result_of(decision):
    if decision.refusal:
        return decision.refusal.code
    return "waiting" if decision.waits else decision.location.location


def official_tree():
    rows = json.loads(shared("reference/json/maloident/E_0594_FV2610.json").read_bytes())["rows"]
    return {
        (int(row["step_number"]), branch["check_result"]["result"]): branch
        for row in rows
        for branch in row["sub_rows"]
    }


def walks():
    found = [search(known, wanted) for known, wanted, _, _ in CASES.values()]
    path, waiting = found[-1]
    return found + [ident_tree.authorised(path, waiting.location, valid, "Why") for valid in (True, False)]


@pytest.mark.parametrize("case", CASES)
def test_each_case_gets_its_result(case):
    known, wanted, deciding_step, expected = CASES[case]
    path, decision = search(known, wanted)
    assert (result_of(decision), max(each.step for each in path if each.step < 705)) == (
        expected,
        deciding_step,
    )
    if decision.refusal:
        assert decision.refusal.grid_operator == (THEY if expected in ("A04", "A07", "A09") else None)


def test_every_walk_follows_the_official_tree_and_together_they_reach_all_its_ends():
    tree, taken = official_tree(), set()
    for path, decision in walks():
        expected = 10
        for step in path:
            assert step.step == expected
            branch = tree[step.step, step.answer]
            expected = int(branch["check_result"]["subsequent_step_number"] or 0)
            taken.add((step.step, step.answer))
        assert expected == 0
        assert branch["result_code"] == (decision.refusal and decision.refusal.code)
    # No pair can do without both address and name, so step 370 is never answered with no.
    assert set(tree) - taken == {(370, False)}


@pytest.mark.parametrize(
    ("stored", "asked", "same"),
    [
        ("Müllerstraße", "MUELLERSTRASSE", True),
        ("Müllerstraße", "Mu\u0308ller-Str.", True),
        ("Straße des 17. Juni", "str. des 17 juni", True),
        ("Große Gasse", "GROẞE  GASSE", True),
        ("Müllerstraße", "Müllerstr. 5", True),
        ("Müllerstraße", "Müllerweg", False),
        ("Müllerstraße", "Mullerstraße", False),
        ("Straße 70", "Straße 71", False),
    ],
)
def test_streets_match_in_any_spelling(stored, asked, same):
    house = None if asked.endswith(" 5") else "5"
    _, decision = search([place(A, stored, "5", "Weiß-Öhler")], place(None, asked, house, "weiss oehler"))
    assert result_of(decision) == (A if same else "A02")


def test_coordinates_and_parcels_are_addresses_but_placeholders_are_not():
    spot = {"coordinates": Coordinates("52.5200", "13.4050"), "parcels": (Parcel("Nord", "12", "3"),)}
    known = [place(A, **spot), place(B, coordinates=Coordinates("string", "string"))]
    for wanted, expected in (
        (place(coordinates=Coordinates("52,52", "13,405")), A),
        (place(parcels=(Parcel("NORD", "12/3"),)), A),
        (place(parcels=(Parcel("Nord", "1", "23"),)), "A01"),
        (place(coordinates=Coordinates("string", "string")), "A01"),
    ):
        assert result_of(search(known, wanted)[1]) == expected
