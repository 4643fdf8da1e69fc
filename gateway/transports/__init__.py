"""Moves bytes in and out, and knows nothing of their content."""

from gateway.config import Config, Folder, Partner, Webhook
from gateway.transports.base import Transport
from gateway.transports.folder import FolderTransport
from gateway.transports.webhook import WebhookTransport


def open_transport(config: Config, partner: Partner) -> Transport | None:
    """None for a mailbox, from which the partner fetches. Raises ConfigError."""
    if isinstance(partner.delivery, Webhook):
        return WebhookTransport(partner.delivery)
    if isinstance(partner.delivery, Folder):
        return FolderTransport(partner.delivery)
    return None
