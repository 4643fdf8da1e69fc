"""One row per value."""

import csv
import io
from collections.abc import Sequence

from gateway.model import time, units
from gateway.model.findings import Report, refusal
from gateway.model.messages import Message
from gateway.model.series import Cancellation, Series, SeriesMessage

HEADER = "series,location,product,unit,start,end,value,quality"


def as_text(cell: str | None) -> str:
    """A spreadsheet would run text that starts like a formula."""
    return "'" + cell if cell and cell[0] in "=+-@\t\r" else cell or ""


def _stamp(seconds: int | None) -> str:
    return "" if seconds is None else time.iso_seconds(seconds)


def _unsaid(series: Series) -> list[str]:
    """What a reader of the rows alone could mistake."""
    facts = {
        f"direction ({series.direction})": series.direction
        and not units.obis_meaning(series.product).direction,
        "kind (capacity)": series.kind == "capacity",
        "months": any(detail and detail.month for detail in series.values.details),
    }
    return [fact for fact, unsaid in facts.items() if unsaid]


def write(messages: Sequence[Message], report: Report) -> bytes:
    out = io.StringIO()
    out.write(HEADER + "\n")
    for message in messages:
        if isinstance(message, Cancellation):
            report.warning("left-out", f"CSV has no row for the cancellation of message {message.cancels}.")
            continue
        if not isinstance(message, SeriesMessage):
            raise refusal(
                "no-such-document", f"CSV holds values, and a message of the kind {message.kind} has none."
            )
        report.note("left-out", "CSV holds only the values; parties, references and remarks were left out.")
        for series in message.series:
            for fact in _unsaid(series):
                report.note("left-out", f"CSV has no column for the {fact} of series {series.name()}.")
            line, values = io.StringIO(), series.values
            csv.writer(line).writerow(
                map(
                    as_text,
                    (series.name(), series.location or series.balancing_group, series.product, series.unit),
                )
            )
            lead = line.getvalue()[:-2]
            rows = zip(values.starts, values.ends, values.quantities, values.qualities, strict=True)
            out.writelines(
                f"{lead},{_stamp(start)},{_stamp(end)},{quantity or ''},{quality}\n"
                for start, end, quantity, quality in rows
            )
    return out.getvalue().encode()
