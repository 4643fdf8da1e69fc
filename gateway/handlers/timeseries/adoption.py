"""Lets a correction replace an ENTSO-E series that release 0.1.0 stored, and whose original has expired.

That release dropped labels that now tell series apart, so today's register cannot be worked out. The series
keeps its old one, with a mark, until a series arrives that agrees with all that is known of it.
"""

from collections.abc import Sequence

from sqlalchemy import ColumnElement, Connection, select, update

from gateway.handlers.timeseries import identity, tables
from gateway.handlers.timeseries.tables import Version, series
from gateway.model.groups import grouped
from gateway.model.series import SeriesMessage

MARK = " of 0.1.0"
IS_MARKED = (series.c.location == "") & series.c.register.endswith(MARK)


def goes_by_labels(row: Version) -> bool:
    """Whether it is a series of a CIM document that belongs to no location."""
    if row.location or row.use_case or row.calculated or row.starts is None:
        return False
    return row.message.document_type is not None


def adopt(connection: Connection, rows: Sequence[Version]) -> None:
    """Gives each marked series the register of the one among `rows` that is about the same thing."""
    for owner, own in grouped(filter(goes_by_labels, rows), lambda row: row.owner).items():
        period = min(row.starts or 0 for row in own), max(row.ends or 0 for row in own)
        marked = IS_MARKED & (series.c.owner == owner)
        touched = connection.scalars(
            select(series.c.register).distinct().where(marked, *tables.overlapping(period))
        ).all()
        if touched:  # with their other periods, since those correct each other
            _adopt(connection, marked & series.c.register.in_(touched), own)


def among_stored(connection: Connection, owner: str) -> None:
    """The original of a correction may still be there when that of the first document has expired."""
    own = (series.c.location == "") & (series.c.owner == owner)
    if connection.scalar(select(series.c.number).where(own, IS_MARKED).limit(1)) is not None:
        rows = connection.execute(select(series).where(own, ~IS_MARKED))
        adopt(connection, list(map(Version._make, rows)))


def _adopt(connection: Connection, orphans: ColumnElement[bool], rows: Sequence[Version]) -> None:
    candidates = {(row.register, row.name): row.message for row in rows}
    for old in map(Version._make, connection.execute(select(series).where(orphans)).all()):
        stored = old.message
        fitting = [key for key, message in candidates.items() if _agrees(stored, message)]
        registers = {register for register, _ in fitting}
        if len(registers) > 1:  # they differ in what was dropped, so the id decides, as it did then
            registers = {register for register, name in fitting if name == old.name}
        if len(registers) == 1:
            change = update(series).where(
                series.c.message_id == old.message_id, series.c.number == old.number
            )
            connection.execute(change.values(register=registers.pop()))


def _agrees(stored: SeriesMessage, message: SeriesMessage) -> bool:
    old, new = stored.series[0], message.series[0]
    labels = {label for label in old.labels.items() if not identity.is_remark(label[0])}
    measures = {identity.measure(one.kind, one.product, one.direction, one.unit) for one in (old, new)}
    return (
        identity.subject_of(stored) == identity.subject_of(message)
        and len(measures) == 1
        and labels <= new.labels.items()
        and old.area in (None, new.area)
        and old.balancing_group == new.balancing_group
        and (old.kind != "price" or old.resolution == new.resolution)
    )
