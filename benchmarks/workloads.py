"""Seeded inputs, made without the product."""

import random
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

START = datetime(2026, 10, 31, 23, tzinfo=UTC)
SENDER, RECEIVER = "9900000000011", "9900000000029"


def malo(number: int) -> str:
    body = str(5_000_000_000 + number)
    return body + str(-(sum(map(int, body[::2])) + 2 * sum(map(int, body[1::2]))) % 10)


def mscons(
    messages: int = 35,
    values: int = 2880,
    *,
    substituted: float = 0,
    same_times: bool = True,
    number: int = 0,
) -> bytes:
    """Workload A by default: one 13025 interchange of 35 locations with 30 days of quarter hours each."""
    chance = random.Random(number)
    parts, stamps = [], list[str]()
    for message in range(1, messages + 1):
        if not (stamps and same_times):
            stamps = _stamps(START - timedelta(minutes=15 * values * (message - 1)), values)
        parts.append(
            _message(message, f"B{number}-{message}", malo(number + message), stamps, chance, substituted)
        )
    return _interchange(parts, f"B{number}")


def _stamps(first: datetime, values: int) -> list[str]:
    return [f"{first + timedelta(minutes=15 * row):%Y%m%d%H%M}?+00:303'" for row in range(values + 1)]


def _message(
    reference: int, document: str, location: str, stamps: list[str], chance: random.Random, substituted: float
) -> str:
    body = [
        f"UNH+{reference}+MSCONS:D:04B:UN:2.5'BGM+Z48+{document}+9'DTM+137:202612010800?+00:303'",
        f"RFF+Z13:13025'NAD+MS+{SENDER}::293'NAD+MR+{RECEIVER}::293'UNS+D'NAD+DP'",
        f"LOC+172+{location}'DTM+163:{stamps[0]}DTM+164:{stamps[-1]}",
        "LIN+1'PIA+5+1-1?:1.29.0:SRW'",
    ]
    for start, end in pairwise(stamps):
        quality, reasons = (
            ("67", "STS+Z32++Z92'STS+Z40++Z74'") if chance.random() < substituted else ("220", "")
        )
        quantity = f"{chance.randrange(100)}.{chance.randrange(1000):03}"
        body.append(f"QTY+{quality}:{quantity}'DTM+163:{start}DTM+164:{end}{reasons}")
    text = "".join(body)
    segments = text.count("'") + 1
    return f"{text}UNT+{segments}+{reference}'"


def _interchange(messages: list[str], reference: str) -> bytes:
    head = f"UNA:+.? 'UNB+UNOC:3+{SENDER}:500+{RECEIVER}:500+261201:0800+{reference}++TL'"
    return "".join([head, *messages, f"UNZ+{len(messages)}+{reference}'"]).encode()


def one_location(months: int = 24) -> bytes:
    """The quarter hours of one location, in a message for each month up to November 2026."""
    chance, parts = random.Random(0), []
    firsts = [
        datetime(month // 12, month % 12 + 1, 1, tzinfo=ZoneInfo("Europe/Berlin")).astimezone(UTC)
        for month in range(2026 * 12 + 11 - months, 2026 * 12 + 12)
    ]
    for number, (start, end) in enumerate(pairwise(firsts), 1):
        stamps = _stamps(start, (end - start) // timedelta(minutes=15))
        parts.append(_message(number, f"B0-{number}", malo(1), stamps, chance, 0))
    return _interchange(parts, "B0")


def with_decimal_commas(data: bytes) -> bytes:
    return data.replace(b".", b",").replace(b":2,5'", b":2.5'").replace(b"1,29,0", b"1.29.0")


def with_line_breaks(data: bytes) -> bytes:
    return data.replace(b"'", b"'\r\n")


def with_other_service_characters(data: bytes) -> bytes:
    plain = data.replace(b"?+", b"\x01").replace(b"?:", b"\x02")
    return plain.translate(bytes.maketrans(b":+?'\x01\x02", b"|*\\~+:"))


def generation_document(series: int = 7, points: int = 2880) -> bytes:
    """A GL document of 20,160 points, indented as the transparency platform does."""
    chance = random.Random(0)
    end = START + timedelta(minutes=15 * points)
    interval = f"<start>{START:%Y-%m-%dT%H:%MZ}</start><end>{end:%Y-%m-%dT%H:%MZ}</end>"
    parts = [
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<GL_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-6:generationloaddocument:3:0">\n'
        "<mRID>1</mRID><revisionNumber>1</revisionNumber><type>A75</type>"
        "<process.processType>A16</process.processType><createdDateTime>2026-12-01T08:00:00Z</createdDateTime>"
        f"<time_Period.timeInterval>{interval}</time_Period.timeInterval>\n"
    ]
    for number in range(1, series + 1):
        parts.append(
            f"<TimeSeries><mRID>{number}</mRID><businessType>A01</businessType>"
            '<inBiddingZone_Domain.mRID codingScheme="A01">10YDE-VE-------2</inBiddingZone_Domain.mRID>'
            "<quantity_Measure_Unit.name>MAW</quantity_Measure_Unit.name><curveType>A01</curveType>"
            f"<MktPSRType><psrType>B{number:02}</psrType></MktPSRType>"
            f"<Period><timeInterval>{interval}</timeInterval><resolution>PT15M</resolution>\n"
        )
        parts += [
            f"\t\t<Point>\n\t\t\t<position>{position}</position>\n"
            f"\t\t\t<quantity>{chance.randrange(9000)}</quantity>\n\t\t</Point>\n"
            for position in range(1, points + 1)
        ]
        parts.append("</Period></TimeSeries>\n")
    return "".join([*parts, "</GL_MarketDocument>\n"]).encode()
