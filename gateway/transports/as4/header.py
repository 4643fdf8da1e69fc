"""eb:UserMessage: who sends what to whom."""

import re
from collections.abc import Mapping
from datetime import UTC, datetime
from enum import Enum
from typing import NamedTuple

from gateway.transports.as4 import names, soap
from gateway.transports.as4.errors import As4Error, Code, shown
from gateway.transports.as4.packaging import content_id
from gateway.transports.as4.soap import Element, add

_MESSAGE_ID = re.compile(r"[!-~]{1,255}")
_DATE_TIME = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)?")
_PARTY_TYPES = ("unregistered:BDEW", "unregistered:DVGW", "unregistered:BAHN", "iso6523:0088")


class Purpose(Enum):
    """A service and its action."""

    DOCUMENT = (names.MARKET_SERVICE, names.MARKET_ACTION)
    TEST = (names.TEST_SERVICE, names.TEST_ACTION)
    REQUEST_SWITCH = (names.SWITCH_SERVICE, names.REQUEST_SWITCH)
    CONFIRM_SWITCH = (names.SWITCH_SERVICE, names.CONFIRM_SWITCH)


class UserMessage(NamedTuple):
    id: str
    timestamp: str
    sender: str
    receiver: str
    purpose: Purpose
    content_id: str | None = None  # of the payload, if there is one
    properties: Mapping[str, str] = {}  # of the payload


def timestamp(instant: datetime) -> str:
    return instant.astimezone(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")


def write(messaging: Element, message: UserMessage) -> None:
    user = add(messaging, "eb:UserMessage")
    info = add(user, "eb:MessageInfo")
    add(info, "eb:Timestamp", text=message.timestamp)
    add(info, "eb:MessageId", text=message.id)
    parties = add(user, "eb:PartyInfo")
    _write_party(add(parties, "eb:From"), message.sender, names.INITIATOR)
    _write_party(add(parties, "eb:To"), message.receiver, names.RESPONDER)
    service, action = message.purpose.value
    collaboration = add(user, "eb:CollaborationInfo")
    add(collaboration, "eb:AgreementRef", text=names.AGREEMENT)
    add(collaboration, "eb:Service", text=service)
    add(collaboration, "eb:Action", text=action)
    add(collaboration, "eb:ConversationId")
    if message.content_id is not None:
        part = add(add(user, "eb:PayloadInfo"), "eb:PartInfo", {"href": f"cid:{message.content_id}"})
        properties = add(part, "eb:PartProperties")
        packing = {"MimeType": names.BINARY_TYPE, "CompressionType": names.GZIP_TYPE}
        for name, value in {**packing, **message.properties}.items():
            add(properties, "eb:Property", {"name": name}, text=value)


def _write_party(party: Element, party_id: str, role: str) -> None:
    issuer = {"99": "unregistered:BDEW", "98": "unregistered:DVGW"}.get(party_id[:2], "iso6523:0088")
    add(party, "eb:PartyId", {"type": names.PARTY_TYPE + issuer}, text=party_id)
    add(party, "eb:Role", text=role)


def read(messaging: Element) -> UserMessage:
    if soap.every(messaging, "eb:SignalMessage"):
        raise As4Error(Code.NO_AGREEMENT, "Only user messages are taken: no pull, and no separate receipts.")
    user = soap.one(messaging, "eb:UserMessage", Code.HEADER)
    if user.get("mpc", names.DEFAULT_CHANNEL) != names.DEFAULT_CHANNEL:
        raise As4Error(Code.NO_AGREEMENT, "Only the default message partition channel is served.")
    message_id = soap.text_at(user, "eb:MessageInfo/eb:MessageId", Code.HEADER)
    if not _MESSAGE_ID.fullmatch(message_id):
        raise As4Error(Code.HEADER, "A MessageId has 1 to 255 printable ASCII characters.")
    sent = soap.text_at(user, "eb:MessageInfo/eb:Timestamp", Code.HEADER)
    if not _DATE_TIME.fullmatch(sent):
        raise As4Error(Code.HEADER, f"The Timestamp {shown(sent)} is no date and time.")
    sender = _read_party(soap.one(user, "eb:PartyInfo/eb:From", Code.HEADER), names.INITIATOR)
    receiver = _read_party(soap.one(user, "eb:PartyInfo/eb:To", Code.HEADER), names.RESPONDER)
    purpose = _read_purpose(soap.one(user, "eb:CollaborationInfo", Code.HEADER))
    return UserMessage(message_id, sent, sender, receiver, purpose, *_read_part(user))


def claimed(messaging: Element) -> tuple[str | None, str | None]:
    """The MessageId and the receiver of a header that nobody has verified: good only to address an error."""
    message_id = messaging.findtext("*/eb:MessageInfo/eb:MessageId", "", names.NAMESPACES).strip()
    receiver = messaging.findtext("*/eb:PartyInfo/eb:To/eb:PartyId", "", names.NAMESPACES).strip()
    return message_id if _MESSAGE_ID.fullmatch(message_id) else None, receiver or None


def _read_party(party: Element, role: str) -> str:
    party_id = soap.one(party, "eb:PartyId", Code.HEADER)
    if party_id.get("type") not in [names.PARTY_TYPE + each for each in _PARTY_TYPES]:
        raise As4Error(Code.NOT_RECOGNIZED, f"The type of a PartyId is {shown(party_id.get('type'))}.")
    stated = soap.text_at(party, "eb:Role", Code.HEADER)
    if stated != role:
        raise As4Error(Code.NO_AGREEMENT, f"Expected the role {role}, not {shown(stated)}.")
    return soap.text(party_id, Code.HEADER)


def _read_purpose(collaboration: Element) -> Purpose:
    soap.one(collaboration, "eb:ConversationId", Code.HEADER)
    agreements = [soap.text(each, Code.HEADER) for each in soap.every(collaboration, "eb:AgreementRef")]
    if agreements != [names.AGREEMENT]:
        raise As4Error(Code.NO_AGREEMENT, f"The AgreementRef must be {names.AGREEMENT}.")
    service = soap.text_at(collaboration, "eb:Service", Code.HEADER)
    action = soap.text_at(collaboration, "eb:Action", Code.HEADER)
    if service == names.TEST_ACTION:  # BDEW's texts name the test service in both ways
        service = names.TEST_SERVICE
    try:
        return Purpose((service, action))
    except ValueError:
        text = f"The service {shown(service)} with the action {shown(action)} is not offered."
        raise As4Error(Code.NO_AGREEMENT, text) from None


def _read_part(user: Element) -> tuple[str | None, dict[str, str]]:
    parts = soap.every(user, "eb:PayloadInfo/eb:PartInfo")
    if not parts:
        return None, {}
    if len(parts) > 1:
        raise As4Error(Code.NO_AGREEMENT, "A message has one payload at most.")
    name = content_id(parts[0].get("href", ""))
    if not name:
        raise As4Error(Code.NO_PAYLOAD, "The payload must be an attachment, named by a cid: reference.")
    properties = soap.every(parts[0], "eb:PartProperties/eb:Property")
    return name, {each.get("name", ""): soap.text(each, Code.HEADER) for each in properties}
