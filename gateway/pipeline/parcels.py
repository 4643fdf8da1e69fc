"""Labels a stored document, so that its transport need not look inside."""

import re
from collections.abc import Mapping
from typing import Any

from sqlalchemy import Row

from gateway.formats.edifact.interchanges import envelope_of
from gateway.model.base import Envelope
from gateway.store.schema import from_ms
from gateway.translation import SUFFIXES
from gateway.transports.base import Parcel

_AS_STORED = ("id", "body", "media_type", "format", "kind", "sender", "receiver", "created_at")


def parcel_of(delivery: Row[Any], json_paths: Mapping[str, str]) -> Parcel:
    envelope = envelope_of(delivery.body) or Envelope(delivery.id, message_type=delivery.kind.upper())
    paths = json_paths if delivery.format == "json" else {}
    return Parcel(
        **{name: getattr(delivery, name) for name in _AS_STORED},
        message_type=envelope.message_type or "",
        application=envelope.application or "",
        reference=envelope.reference or "",
        name=_file_name(delivery, envelope),
        path=delivery.path or paths.get(delivery.kind, "/v1/messages"),
        transaction_id=delivery.transaction_id,
        reference_id=delivery.reference_id,
        attempt=delivery.attempts,
        is_retry=delivery.called_at is not None,
    )


def _file_name(delivery: Row[Any], envelope: Envelope) -> str:
    """BDEW's pattern. A document keeps its name, so one that is written twice is still one file."""
    day = envelope.created or from_ms(delivery.created_at)
    parties = (delivery.sender, envelope.receiver.id if envelope.receiver else delivery.receiver)
    parts = (envelope.message_type, envelope.application, *parties, f"{day:%Y%m%d}", envelope.reference)
    stem = "_".join(re.sub("[^A-Za-z0-9-]", "-", (part or "")[:40]) for part in parts)
    return stem + (".txt" if delivery.format == "edifact" else SUFFIXES[delivery.format])
