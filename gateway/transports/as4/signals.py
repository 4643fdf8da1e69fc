"""Receipts and errors: writing ours, and judging a partner's."""

import uuid
from collections.abc import Sequence
from copy import deepcopy
from datetime import datetime

from gateway.transports.as4 import header, packaging, signature, soap
from gateway.transports.as4.errors import As4Error, Code, shown
from gateway.transports.as4.keys import Credential
from gateway.transports.as4.names import NAMESPACES
from gateway.transports.as4.packaging import Packet
from gateway.transports.as4.signature import Digests
from gateway.transports.as4.soap import Element, Envelope, add
from gateway.transports.as4.trust import Trust

_NRR = "eb:Receipt/ebbp:NonRepudiationInformation/ebbp:MessagePartNRInformation/ds:Reference"


class PartnerError(Exception):
    """The partner answered with an ebMS error. Only a signed one is known to be the partner's word."""

    def __init__(self, number: str, text: str, *, signed: bool) -> None:
        super().__init__(f"The partner answered {number}{'' if signed else ' (not verified)'}: {text}")
        self.number, self.signed = number, signed


def receipt(message_id: str, references: Sequence[Element], signer: Credential, now: datetime) -> bytes:
    envelope, signal = _signal(message_id, now)
    information = add(add(signal, "eb:Receipt"), "ebbp:NonRepudiationInformation")
    for reference in references:
        copy = deepcopy(reference)
        copy.tail = None
        add(information, "ebbp:MessagePartNRInformation").append(copy)
    signature.sign(envelope, {}, signer)
    return soap.serialised(envelope)


def error(fault: As4Error, message_id: str | None, signer: Credential, now: datetime) -> bytes:
    envelope, signal = _signal(message_id, now)
    code = fault.code
    attributes = {
        "category": code.category,
        "errorCode": code.number,
        "origin": code.origin,
        "severity": "failure",
        "shortDescription": code.description,
    }
    if message_id:
        attributes["refToMessageInError"] = message_id
    add(add(signal, "eb:Error", attributes), "eb:Description", {"xml:lang": "en"}, text=fault.text)
    soap_fault = add(envelope.body, "S12:Fault")
    whose = "S12:Receiver" if code is Code.NOT_DELIVERED else "S12:Sender"
    add(add(soap_fault, "S12:Code"), "S12:Value", text=whose)
    add(add(soap_fault, "S12:Reason"), "S12:Text", {"xml:lang": "en"}, text=code.description)
    signature.sign(envelope, {}, signer)
    return soap.serialised(envelope)


def _signal(message_id: str | None, now: datetime) -> tuple[Envelope, Element]:
    envelope = soap.new_envelope()
    signal = add(envelope.messaging, "eb:SignalMessage")
    info = add(signal, "eb:MessageInfo")
    add(info, "eb:Timestamp", text=header.timestamp(now))
    add(info, "eb:MessageId", text=f"{uuid.uuid4()}@marktgate")
    if message_id:
        add(info, "eb:RefToMessageId", text=message_id)
    return envelope, signal


def check_receipt(response: Packet, message_id: str, digests: Digests, partner: str, trust: Trust) -> bytes:
    """Returns the receipt's envelope as it came. Raises PartnerError or As4Error for anything less."""
    try:
        data = packaging.unpack(response).envelope
        envelope = soap.parse(data)
    except As4Error as fault:
        raise As4Error(Code.NO_RECEIPT, f"The response is no ebMS message. {fault.text}") from None
    for reported in soap.every(envelope.messaging, "eb:SignalMessage/eb:Error"):
        if reported.get("severity") != "warning" or not soap.every(envelope.messaging, "*/eb:Receipt"):
            raise _partner_error(envelope, reported, message_id, partner, trust)
    if not soap.every(envelope.messaging, "eb:SignalMessage/eb:Receipt"):
        raise As4Error(Code.NO_RECEIPT, "The response has neither a receipt nor an error.")
    try:
        _check_signer(envelope, partner, trust)
        signal = soap.one(envelope.messaging, "eb:SignalMessage[eb:Receipt]", Code.INVALID_RECEIPT)
        answered = soap.text_at(signal, "eb:MessageInfo/eb:RefToMessageId", Code.INVALID_RECEIPT)
        confirmed = signature.digests_of(soap.every(signal, _NRR))
    except As4Error as fault:
        raise As4Error(Code.INVALID_RECEIPT, fault.text) from None
    if answered != message_id:
        raise As4Error(Code.INVALID_RECEIPT, f"The receipt is for another message, {shown(answered)}.")
    if confirmed != digests:
        raise As4Error(Code.INVALID_RECEIPT, "The receipt's digests are not those of the message sent.")
    return data


def _check_signer(envelope: Envelope, partner: str, trust: Trust) -> None:
    signer = signature.verify(envelope, trust).party
    if signer != partner:
        raise As4Error(Code.AUTHENTICATION, f"It is signed by {shown(signer)}, not by {partner}.")


def _partner_error(
    envelope: Envelope, reported: Element, message_id: str, partner: str, trust: Trust
) -> PartnerError:
    about = envelope.messaging.findtext("*/eb:MessageInfo/eb:RefToMessageId", None, NAMESPACES)
    try:
        _check_signer(envelope, partner, trust)
        signed = message_id in (about, reported.get("refToMessageInError"))
    except As4Error:
        signed = False
    texts = [reported.get("shortDescription"), *(each.text for each in reported.iterchildren("*"))]
    text = _printable(". ".join(each.strip() for each in texts if each))
    return PartnerError(_printable(reported.get("errorCode", "an error")), text, signed=signed)


def _printable(text: str) -> str:
    return "".join(each if each.isprintable() else " " for each in text[:500])
