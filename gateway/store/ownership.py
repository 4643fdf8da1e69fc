"""Whose stored data are, and who may see them."""

from typing import NamedTuple

from msgspec.structs import replace
from sqlalchemy import ColumnElement, Table

from gateway.model.base import Header, Party
from gateway.model.identifiers import party_scheme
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
    """The owners that a client writes as; the first where it names none."""
    return (*client.parties, owner_of(None, client.id))


def seen_by(client: Client, table: Table) -> ColumnElement[bool]:
    """For any table with an `owner` and a `receiver`."""
    return visible_to(replace(client, parties=owned_by(client)), table.c.owner, table.c.receiver)


def addressed(header: Header, origin: Origin) -> Header:
    """With the parties that the message counts as having, where it names none."""
    if not header.sender and not origin.owner.startswith(owner_of(None, "")):
        header = replace(header, sender=Party(origin.owner, party_scheme(origin.owner)))
    if not header.receiver and origin.receiver:
        header = replace(header, receiver=Party(origin.receiver, party_scheme(origin.receiver)))
    return header
