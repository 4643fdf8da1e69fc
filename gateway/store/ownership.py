"""Who owns stored data, and who may see them."""

from typing import NamedTuple

from msgspec.structs import replace
from sqlalchemy import ColumnElement, Table

from gateway.model.base import Header
from gateway.model.identifiers import party_named
from gateway.store.clients import Client, visible_to


class Origin(NamedTuple):
    """Where stored data came from."""

    message_id: str  # of the journal, or any other id that is used once
    received_at: int
    owner: str  # see `owner_of`
    receiver: str | None


def owner_of(sender: str | None, client_id: str) -> str:
    return sender or f"client {client_id}"


def owned_by(client: Client) -> tuple[str, ...]:
    """Returns the owners that a client may write as. The first one applies if a message names no sender."""
    return (*client.parties, owner_of(None, client.id))


def seen_by(client: Client, table: Table) -> ColumnElement[bool]:
    """Returns the condition for the rows that a client may see, in any table with an `owner` and a
    `receiver`.
    """
    return visible_to(replace(client, parties=owned_by(client)), table.c.owner, table.c.receiver)


def addressed(header: Header, origin: Origin) -> Header:
    """Fills in the sender and the receiver that a message counts as having, where it names none."""
    if not header.sender and not origin.owner.startswith(owner_of(None, "")):
        header = replace(header, sender=party_named(origin.owner))
    if not header.receiver and origin.receiver:
        header = replace(header, receiver=party_named(origin.receiver))
    return header
