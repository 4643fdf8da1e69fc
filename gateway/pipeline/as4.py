"""What becomes of an AS4 message that was opened: it takes effect once for each MessageId."""

import hashlib
import logging
import uuid
from functools import partial

from sqlalchemy import Connection

from gateway.config import PARTNER_SCOPES, As4Delivery
from gateway.pipeline import states
from gateway.pipeline.intake import Intake
from gateway.pipeline.submission import Misaddressed, Submission
from gateway.store import as4, deliveries, journal, payloads
from gateway.store.clients import Client
from gateway.store.journal import ApiHeaders, Entry
from gateway.store.schema import now_ms
from gateway.transports.as4.arrival import Opened
from gateway.transports.as4.errors import As4Error, Code
from gateway.transports.as4.header import Purpose
from gateway.transports.as4.names import SOAP_TYPE
from gateway.transports.as4.transport import PATH_SWITCH

log = logging.getLogger(__name__)

CHANNEL = "/as4"


class _Overtaken(Exception):
    """Another request with the same MessageId was stored first."""


async def accept(intake: Intake, opened: Opened) -> bytes:
    """Stores the message, and returns its receipt only after the commit."""
    message = opened.message
    if message.purpose is Purpose.TEST:
        log.info("The AS4 test service was called", extra={"partner": opened.partner.name})
        return opened.receipt
    while (first := await intake.store.read(as4.find, message.sender, message.id)) is None:
        try:
            if message.purpose is Purpose.DOCUMENT:
                await _submit(intake, opened)
            else:
                await intake.store.write(_store_switch, opened, intake.references.issue())
        except _Overtaken:
            continue
        return opened.receipt
    return await intake.store.write(_answer_repeat, opened, first)


async def _submit(intake: Intake, opened: Opened) -> None:
    message = opened.message
    client = Client(_client_name(opened), (message.sender,), PARTNER_SCOPES)
    submission = Submission(
        opened.payload,
        client,
        CHANNEL,
        acknowledge="delivery",
        receiver=message.receiver,
        addressee=message.receiver,
    )
    try:
        await intake.submit(submission, also=partial(_remember, opened))
    except Misaddressed as error:
        raise As4Error(Code.INCONSISTENT, f"The payload does not fit the header. {error}") from None


def _remember(opened: Opened, connection: Connection, entry: Entry) -> None:
    message = opened.message
    if not as4.add(connection, as4.Received(message.sender, message.id, entry.id, _digest(opened))):
        raise _Overtaken
    payloads.keep_receipt(connection, entry.id, entry.id, opened.receipt)
    journal.add_event(connection, entry.id, "as4-received", f"MessageId {message.id}")


def _answer_repeat(connection: Connection, opened: Opened, first: as4.Received) -> bytes:
    """Returns the receipt for a MessageId that is already known.

    Other content under that id is not stored. It gets the first receipt, whose digests show the difference.
    """
    if first.digest == _digest(opened):
        journal.add_event(connection, first.message_id, "repeated", CHANNEL)
        return opened.receipt
    log.warning("An AS4 MessageId was used again for other content", extra={"messageId": first.message_id})
    receipt = payloads.receipt(connection, first.message_id, first.message_id)
    if not receipt:  # it was erased after the retention period
        raise As4Error(Code.INCONSISTENT, "This MessageId was already used for other content.")
    journal.add_event(
        connection, first.message_id, "repeated", f"{CHANNEL}, with other content that was not taken"
    )
    return receipt


def _store_switch(connection: Connection, opened: Opened, message_id: str) -> None:
    """A path switch has no document, but the operator must see it, and its confirmation must not get lost."""
    message, digest = opened.message, _digest(opened)
    asked = message.purpose is Purpose.REQUEST_SWITCH
    entry = Entry(
        id=message_id,
        received_at=now_ms(),
        finished_at=None,
        state="received",
        client=_client_name(opened),
        channel=CHANNEL,
        format=None,
        kind=PATH_SWITCH,
        sender=message.sender,
        receiver=message.receiver,
        reference=message.id,
        document_id="requestSwitch" if asked else "confirmSwitch",
        size=0,
        document_key=None,
        request_key=None,
        bytes_digest=digest,
        content_digest=digest,
        unreadable=False,
        open_jobs=0,
        deliver_answer=False,
        headers=ApiHeaders(),
        verdict="accepted",
    )
    states.finish(entry)
    journal.add(connection, [entry])
    _remember(opened, connection, entry)
    if asked and isinstance(opened.partner.delivery, As4Delivery):
        deliveries.add(connection, [_confirmation(entry)])
    elif asked:
        journal.add_event(
            connection, entry.id, "not-confirmed", "The partner does not have `transport: as4`."
        )
        log.warning(
            "A partner asks for AS4, which its delivery is not", extra={"partner": opened.partner.name}
        )


def _confirmation(request: Entry) -> deliveries.Outgoing:
    return deliveries.Outgoing(
        id=request.id,
        message_id=request.id,
        created_at=request.received_at,
        sender=request.receiver,
        receiver=request.sender,
        client=None,
        kind=PATH_SWITCH,
        format="edifact",  # the format that the switch is about
        media_type=SOAP_TYPE,
        reference_id=None,
        transport="as4",
        body=b"",
        reference=None,
        transaction_id=str(uuid.uuid4()),
    )


def _client_name(opened: Opened) -> str:
    return f"as4:{opened.partner.name}"


def _digest(opened: Opened) -> bytes:
    digest = hashlib.sha256(f"{opened.message.purpose.name} {opened.message.receiver}\n".encode())
    digest.update(opened.payload)
    return digest.digest()
