"""What an erasure would remove, the removal, and the record of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, Row, insert, select

from gateway.erasure import journal, records
from gateway.erasure import subject as subjects
from gateway.erasure.subject import Subject
from gateway.model.groups import batched
from gateway.model.personal import KINDS_WITH_PERSONS
from gateway.store.database import Store
from gateway.store.housekeeping import erasures
from gateway.store.schema import now_ms, storable

_AT_ONCE = 20  # messages in one commit, so that a running gateway gets in between


@dataclass
class Plan:
    asked: str
    subject: Subject
    records: records.Records
    messages: list[tuple[journal.JournalRow, journal.Traces]]

    @property
    def needed_documents(self) -> list[str]:
        return [name for _, traces in self.messages for name in traces.needed]

    def counts(self) -> dict[str, int]:
        traces = [each for _, each in self.messages]
        found = {
            "names and addresses in the master data": len(self.records.locations),
            "names and addresses in identifications": len(self.records.identifications),
            "names and addresses in registrations of meters": len(self.records.registrations),
            "log entries of meters": self.records.log_entries,
            "personal data in canonical messages": sum(each.in_canonical for each in traces),
            "originals of messages": sum(each.in_original for each in traces),
            "documents for partners": sum(len(each.documents) for each in traces),
            "of those, not yet delivered": sum(len(each.withdrawn + each.needed) for each in traces),
        }
        return {name: count for name, count in found.items() if count}


def make(connection: Connection, places: Sequence[str], meters: Sequence[str]) -> Plan:
    """Works out what an erasure would remove, and changes nothing."""
    subject = subjects.find(connection, list(map(storable, places)), meters)
    for _, message, found_at in records.identified(connection):
        subject.learn(message, found_at)
    for row in journal.candidates(connection, subject):
        if row.kind in KINDS_WITH_PERSONS:
            for content, found_at in journal.contents(connection, row.id):
                subject.learn(content, found_at)
    subjects.add_unlinked_meters(connection, subject)
    examined = (
        (row, journal.traces(connection, subject, row)) for row in journal.candidates(connection, subject)
    )
    messages = [(row, traces) for row, traces in examined if traces]
    asked = ", ".join([*(f"location {each}" for each in places), *(f"meter {each}" for each in meters)])
    return Plan(asked, subject, records.find(connection, subject), messages)


async def carry_out(store: Store, plan: Plan, operator: str) -> None:
    """The handlers' tables come last: after an interruption, they tell the next run whom to look for."""

    def erase_messages(connection: Connection, some: list[tuple[journal.JournalRow, journal.Traces]]) -> None:
        for row, traces in some:
            journal.erase(connection, plan.subject, row, traces)

    def finish(connection: Connection) -> None:
        records.erase(connection, plan.subject, plan.records)
        removed = "; ".join(f"{name}: {count}" for name, count in plan.counts().items()) or "nothing"
        row = {"erased_at": now_ms(), "operator": storable(operator), "asked": storable(plan.asked, 10_000)}
        connection.execute(insert(erasures).values(**row, removed=removed))

    for some in batched(plan.messages, _AT_ONCE):
        await store.write(erase_messages, some)
    await store.write(finish)
    await store.empty_log()


def history(connection: Connection) -> Sequence[Row[Any]]:
    return connection.execute(select(erasures).order_by(erasures.c.id)).all()
