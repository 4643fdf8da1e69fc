"""AS4 as one of the courier's transports."""

import uuid
from datetime import UTC, datetime

from gateway.config import As4Delivery, Partner
from gateway.model.time import now
from gateway.transports.as4.client import As4Client, SendFailed
from gateway.transports.as4.errors import Code
from gateway.transports.as4.header import Purpose, UserMessage, timestamp
from gateway.transports.as4.signals import PartnerError
from gateway.transports.as4.station import Station
from gateway.transports.base import Attempt, Parcel

PATH_SWITCH = "path_switch"  # the kind of a request for it, and of the delivery that confirms it
TEST_PAYLOAD = b"This is a call of the AS4 test service."

# The partner has read the message and will say the same again. Trouble with certificates may pass.
_FINAL = {
    code.number
    for code in (Code.NOT_RECOGNIZED, Code.INCONSISTENT, Code.HEADER, Code.POLICY, Code.DECOMPRESSION)
}


class As4Transport:
    def __init__(self, station: Station, partner: Partner, settings: As4Delivery) -> None:
        self._station, self._partner = station, partner
        self._client = As4Client(station, partner, settings)

    async def close(self) -> None:
        await self._client.close()

    async def send(self, parcel: Parcel) -> Attempt:
        message = self._message(parcel)
        try:
            receipt = await self._client.send(message, parcel.body)
        except SendFailed as failure:
            cause = failure.__cause__
            if isinstance(cause, PartnerError) and cause.signed and cause.number in _FINAL:
                return Attempt("refused", str(failure))
            return Attempt("failed", str(failure), retry_after=failure.retry_after)
        return Attempt("delivered", f"Receipt for {message.id}", receipt=receipt)

    def _message(self, parcel: Parcel) -> UserMessage:
        """The same on every try, so that the receipt for any of them fits."""
        created = datetime.fromtimestamp(parcel.created_at / 1000, UTC)
        sender = parcel.sender or self._station.first.party
        receiver = parcel.receiver or self._partner.ids[0]
        address = (f"{parcel.transaction_id}@marktgate", timestamp(created), sender, receiver)
        if parcel.kind == PATH_SWITCH:
            return UserMessage(*address, Purpose.CONFIRM_SWITCH)
        properties = {
            "BDEWDocumentType": parcel.message_type,
            "BDEWDocumentDate": created.date().isoformat(),
            "BDEWDocumentNo": parcel.reference,
            "BDEWApplicationReference": parcel.application,
        }
        stated = {name: value for name, value in properties.items() if value and value.isprintable()}
        return UserMessage(*address, Purpose.DOCUMENT, f"payload-{parcel.transaction_id}@marktgate", stated)


def service_message(purpose: Purpose, sender: str, receiver: str) -> UserMessage:
    """A call of the test service, which has a payload, or a path switch, which has none."""
    name = f"{uuid.uuid4()}@marktgate"
    content_id = f"payload-{name}" if purpose is Purpose.TEST else None
    return UserMessage(name, timestamp(now()), sender, receiver, purpose, content_id)
