"""Works out the nature and identity of what release 0.1.0 stored. No value is changed, and no row deleted.

It needs the users' mappings, so it runs at the start, not in the migration. A stopped run is resumed.
"""

import logging
from itertools import chain, count, takewhile

from msgspec.structs import replace
from sqlalchemy import Connection, select, update

from gateway.config import Config
from gateway.handlers.timeseries import adoption, tables
from gateway.handlers.timeseries.tables import Version, cancellations, series
from gateway.model import units
from gateway.model.groups import batched, grouped
from gateway.model.series import SeriesKind, SeriesMessage, Values
from gateway.pipeline.drafts import is_test
from gateway.pipeline.handler import number_of
from gateway.store import payloads
from gateway.store.database import Store
from gateway.store.journal import messages
from gateway.store.ownership import Origin
from gateway.translation import inspect

log = logging.getLogger(__name__)

AT_ONCE = 50  # messages in one commit
_WORKED_OUT = (
    "register",
    "head",
    "nature",
    "version_at",
    "use_case",
    "measurement_type",
    "resolution",
    "void",
)
# The use cases whose series that release took for profiles.
_KINDS: dict[str | None, SeriesKind] = {
    **dict.fromkeys(("13002", "13007", "13011", "13021"), "other"),
    **dict.fromkeys(("13009", "13013", "13014", "13015", "13016", "13028"), "amount"),
}

Changes = list[tuple[Version, Version]]  # each row as it is, and as it would be stored today


async def upgrade(store: Store, config: Config) -> None:
    await store.write(_upgrade_cancellations, config)
    senders: set[str] = set()
    while changes := await store.read_at_length(_next_changes, config):
        senders |= {row.owner for row, _ in changes if not row.location}
        for some in batched(changes, 1000):
            await store.write(_save, some)
        log.info("Worked out the nature and identity of stored series", extra={"count": len(changes)})
    for sender in senders:
        await store.write(adoption.among_stored, sender)


def _tests_in(connection: Connection, config: Config, message_id: str) -> dict[int, bool]:
    """For each message of a file, whether it must stop counting. Empty once the original has expired."""
    transactions = payloads.outline(connection, message_id).transactions
    return {each.message: is_test(config, each) for each in transactions}


def _upgrade_cancellations(connection: Connection, config: Config) -> None:
    column = cancellations.c
    for message_id in connection.scalars(select(column.message_id).where(column.revision.is_(None))).all():
        tests = _tests_in(connection, config, message_id)
        void = "test" if tests and all(tests.values()) else None
        change = update(cancellations).where(column.message_id == message_id, column.revision.is_(None))
        connection.execute(change.values(revision=tables.EVERY_REVISION, void=void))


def _next_changes(connection: Connection, config: Config) -> Changes:
    waiting = series.c.nature.is_(None)
    ids = connection.scalars(select(series.c.message_id).distinct().where(waiting).limit(AT_ONCE)).all()
    rows = map(Version._make, connection.execute(select(series).where(waiting, series.c.message_id.in_(ids))))
    changes = []
    for message_id, own in grouped(rows, lambda row: row.message_id).items():
        tests = _tests_in(connection, config, message_id)
        read_again = _read_again(connection, config, own[0]) if tests else {}
        for row in own:
            new = _as_today(row, read_again)
            changes.append((row, new._replace(void="test") if tests.get(row.number >> 42) else new))
    return changes


def _read_again(connection: Connection, config: Config, row: Version) -> dict[int, SeriesMessage]:
    """Each series of the original as a message of its own, by the number of its row."""
    if row.calculated:
        return {}
    options = replace(config.options(row.owner), strict=False)
    reading = inspect(payloads.original(connection, row.message_id), options)
    return {
        number_of(transaction) + index: replace(message, series=(one,))
        for transaction in reading.transactions
        if isinstance(message := transaction.content, SeriesMessage)
        for index, one in enumerate(message.series)
    }


def _counterpart(row: Version, values: Values, read_again: dict[int, SeriesMessage]) -> SeriesMessage | None:
    """The series with the same values, in the same transaction. Today's reading may find more beside it."""
    first = row.number >> 20 << 20
    numbers = takewhile(read_again.__contains__, count(first))
    for number in chain([row.number], numbers):
        message = read_again.get(number)
        if message and message.series[0].values.quantities == values.quantities:
            return message
    return None


def _as_today(row: Version, read_again: dict[int, SeriesMessage]) -> Version:
    """Returns the row as it would be stored today.

    If the original is gone or differs, the stored series is used.
    """
    stored, values = row.message, row.values()
    found, old = _counterpart(row, values, read_again), stored.series[0]
    message = found or _in_todays_words(stored)
    # Location and unit stay, since the stored values and the indexes go by them.
    one = replace(message.series[0], location=old.location, meter_location=old.meter_location, unit=old.unit)
    origin = Origin(row.message_id, row.received_at, row.owner, row.receiver)
    message = replace(message, series=(replace(one, values=values),))
    new = tables.versions_of(message, origin, row.number, calculated=row.calculated)[0]
    if found is None and adoption.goes_by_labels(new):
        return new._replace(register=row.register + adoption.MARK)
    return new


def _in_todays_words(stored: SeriesMessage) -> SeriesMessage:
    """With the kind, nature and labels that today's readers would have given the series."""
    one = stored.series[0]
    if one.kind == "schedule":
        one = replace(one, nature="schedule")
    elif stored.use_case and one.kind == "profile":
        is_property = units.obis_meaning(one.product).kind == "other"
        one = replace(one, kind="other" if is_property else _KINDS.get(stored.use_case, one.kind))
    if stored.use_case == "13011":
        labels = {"profileFamily" if name == "profile" else name: text for name, text in one.labels.items()}
        one = replace(one, labels=labels)
    return replace(stored, series=(one,))


def _save(connection: Connection, changes: Changes) -> None:
    tests = {new.message_id for _, new in changes if new.void == "test"}
    connection.execute(update(messages).where(messages.c.id.in_(tests)).values(is_test=True))
    for old, new in changes:
        change = update(series).where(series.c.message_id == old.message_id, series.c.number == old.number)
        connection.execute(change.values({name: getattr(new, name) for name in _WORKED_OUT}))
        if new.void == "cancelled" and new.document_id:
            origin = Origin(old.message_id, old.received_at, old.owner, old.receiver)
            tables.cancel(connection, [(origin, new.document_id, new.revision)])
