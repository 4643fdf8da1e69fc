"""When the retention period is over, log entries go, and so does the owner of a silent meter."""

from sqlalchemy import Connection, Index, delete, exists, select, tuple_

from gateway.handlers.meter import tables
from gateway.handlers.meter.tables import logs, meters, readings
from gateway.model.personal import ERASED, anonymous
from gateway.store.housekeeping import AT_ONCE

Index("meter_logs_time", logs.c.received_at)


def expire(connection: Connection, before: int) -> bool:
    key = (logs.c.meter, logs.c.digest)
    some = select(*key).where(logs.c.received_at < before).limit(AT_ONCE)
    if connection.execute(delete(logs).where(tuple_(*key).in_(some))).rowcount:
        return True
    reports = exists().where(readings.c.meter == meters.c.id, readings.c.at >= before)
    silent = select(meters.c.id, meters.c.registration).where(meters.c.registered_at < before, ~reports)
    for number, stored in connection.execute(silent.order_by(meters.c.id)).all():
        if stored and f'"last_name":"{ERASED}"'.encode() not in stored:
            forget_owner(connection, number, before)
    return False


def forget_owner(connection: Connection, number: int, registered_before: int) -> None:
    meter = tables.locked(connection, number)
    if meter.registration and meter.registered[0] < registered_before:
        tables.register(connection, anonymous(meter.registration), meter.registered)
