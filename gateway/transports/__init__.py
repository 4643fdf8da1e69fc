"""Moves bytes in and out, and knows nothing of their content."""

from gateway.config import As4Delivery, Folder, Partner, Webhook
from gateway.transports.as4.station import Station
from gateway.transports.as4.transport import As4Transport
from gateway.transports.base import Transport
from gateway.transports.folder import FolderTransport
from gateway.transports.webhook import WebhookTransport


def open_transport(partner: Partner, station: Station | None) -> Transport | None:
    """None for a mailbox, from which the partner fetches. Raises ConfigError."""
    if isinstance(partner.delivery, Webhook):
        return WebhookTransport(partner.delivery)
    if isinstance(partner.delivery, Folder):
        return FolderTransport(partner.delivery)
    if isinstance(partner.delivery, As4Delivery) and station:
        return As4Transport(station, partner, partner.delivery)
    return None
