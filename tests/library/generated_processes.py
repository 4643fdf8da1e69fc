"""Random messages of MaLo-Ident, master data and the meter portal, by mapping."""

from datetime import timedelta
from decimal import Decimal

from hypothesis import strategies as st
from msgspec.structs import replace

from gateway.model import calculation, ident, locations, meters
from gateway.model.acknowledgement import Acknowledgement, Outcome
from gateway.model.base import Header
from tests.library.generated import HEADER, NAMES, some
from tests.support.messages import MALO, MELOS, MIDNIGHT, RECEIVER, SENDER

PARTNERS = st.sampled_from([SENDER, RECEIVER])
DAYS = st.integers(1, 90).map(lambda days: MIDNIGHT + timedelta(days=days))
DATED = {"start": st.just(MIDNIGHT), "end": st.none() | DAYS}
ROLES = some(locations.Role, PARTNERS, **DATED)
COUNTS = st.integers(0, 10**12)
WHEREABOUTS = {
    "id": st.just(MALO),
    "direction": st.sampled_from(["consumption", "production"]),
    "address": st.builds(
        locations.Address, st.just("DE"), st.just("01067"), NAMES, NAMES, st.integers(1, 999).map(str), NAMES
    ),
    "parcels": st.tuples(st.builds(locations.Parcel, NAMES, NAMES, NAMES)),
    "coordinates": st.none() | st.builds(locations.Coordinates, st.just("51.05"), st.just("13.74")),
}
WANTED = st.builds(
    locations.Location,
    st.builds(locations.MarketLocation, **WHEREABOUTS),
    meter_locations=some(locations.MeterLocation, st.sampled_from(MELOS)),
    meter_numbers=st.tuples(NAMES),
    customers=st.tuples(st.builds(locations.Customer, NAMES, NAMES, NAMES, number=NAMES)),
)
FOUND = st.builds(
    locations.Location,
    st.builds(
        locations.MarketLocation,
        metering=st.sampled_from(["smart", "conventional", "none"]),
        usages=some(locations.Usage, st.sampled_from(["standard", "dormant", "customer_facility"]), **DATED),
        grid_operators=ROLES,
        metering_operators=ROLES,
        transmission_operators=ROLES,
        suppliers=ROLES,
        **WHEREABOUTS,
    ),
    st.tuples(st.builds(locations.Balancing, forecast_choice=st.booleans())),
    some(
        locations.Tranche,
        st.just("51238696781"),
        st.just("percent"),
        st.integers(1, 10_000).map(lambda number: Decimal(number).scaleb(-2)),
        ROLES,
    ),
    some(locations.MeterLocation, st.sampled_from(MELOS), st.tuples(NAMES), metering_operators=ROLES),
    customers=st.tuples(st.builds(locations.Customer, NAMES, NAMES, NAMES)),
    technical_resources=some(locations.Resource, st.just("D417MLM8164")),
    controllable_resources=some(locations.Resource, st.just("C816417ST77"), ROLES),
    network_locations=some(locations.Resource, st.just("E1688117482"), ROLES),
)
REFUSALS = st.builds(
    ident.Refusal, st.just("E_0594"), st.sampled_from(["A01", "A99"]), st.none() | NAMES, st.none() | PARTNERS
)
FOR_A_BACKEND = {
    "header": st.just(HEADER),
    "call": st.builds(ident.Call, NAMES, NAMES),
    "process": st.builds(ident.Process, NAMES, NAMES),
}

MESSAGES = {
    "ident-request-json": st.builds(ident.IdentRequest, date=DAYS, wanted=WANTED),
    "ident-request-bo4e": st.builds(
        ident.IdentRequest,
        header=st.just(replace(HEADER, id=None, created=None)),
        date=DAYS,
        wanted=WANTED,
        process=st.builds(ident.Process, NAMES),
    ),
    "ident-positive-json": st.builds(ident.IdentPositive, found=FOUND),
    "ident-positive-nonactive-json": st.builds(ident.IdentPositive, found=FOUND),
    "ident-positive-bo4e": st.builds(ident.IdentPositive, found=FOUND, **FOR_A_BACKEND),
    "ident-negative-json": st.builds(ident.IdentNegative, refusal=REFUSALS),
    "ident-negative-bo4e": st.builds(ident.IdentNegative, refusal=REFUSALS, **FOR_A_BACKEND),
    "calculation-json": st.builds(
        calculation.CalculationRequest,
        location=st.sampled_from(["51000000011", "E51300000A4"]),
        inputs=st.dictionaries(st.sampled_from(MELOS), NAMES),
        variables=st.dictionaries(st.sampled_from("ab"), st.decimals(0, 9, places=2)),
    ),
    "acceptance-rejected-json": st.builds(
        Acknowledgement,
        header=st.builds(Header, created=DAYS),
        verdict=st.just("rejected"),
        original_kind=st.just("series"),
        outcomes=st.tuples(st.builds(Outcome, NAMES, st.just(False))),
    ),
    "authorisation-json": st.builds(
        ident.Authorisation, identification=NAMES, valid=st.booleans(), reason=st.none() | NAMES
    ),
    "locations-bo4e": st.builds(locations.LocationMessage, st.just(Header()), st.tuples(FOUND)),
    "meter-update-json": st.builds(
        meters.MeterUpdate,
        readings=some(meters.MeterReading, COUNTS, COUNTS, COUNTS),
        logs=some(meters.LogEntry, COUNTS, COUNTS.map(str) | NAMES, NAMES),
    ),
    "meter-registration-json": st.builds(
        meters.MeterRegistration,
        meter=COUNTS,
        owner=st.builds(meters.Owner, NAMES, NAMES, NAMES, NAMES, NAMES),
        site=st.builds(meters.Site, NAMES, st.sampled_from(["01067", "80331"]), NAMES, NAMES, NAMES),
        location=st.none() | st.sampled_from(MELOS),
    ),
}
