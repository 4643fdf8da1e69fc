"""What `marktgate check` looks at. It changes nothing.

To add a check, write a function like these and list it in `CHECKS`. It returns what it found in a few words,
or None if there is nothing of its kind. It raises ConfigError with one sentence that says what to do, or
Caution if it works today and soon will not.
"""

import asyncio
import os
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path

from msgspec.structs import replace

from gateway import assembly
from gateway.config import ConfigError, Folder, Settings, Webhook, secret_from_environment
from gateway.handlers.meter import tokens
from gateway.store import engines
from gateway.store.database import examine
from gateway.transports.as4 import examination
from gateway.transports.expiry import all_certificates, certificates_in
from gateway.transports.webhook import WebhookTransport

Check = Callable[[Settings], str | None]


class Caution(Exception):
    pass


def mappings(settings: Settings) -> str:
    assembly.load_mappings(settings.config)
    return "they compile"


def database(settings: Settings) -> str:
    return examine(settings)


def broker(settings: Settings) -> str | None:
    if settings.broker is None:
        return None
    from gateway.bus import rabbitmq

    return asyncio.run(rabbitmq.examine(settings.broker))


def folders(settings: Settings) -> str | None:
    used = []
    if settings.database is None:
        data = settings.data.resolve()
        used.append(next(each for each in (data, *data.parents) if each.exists()))
        used += data.glob(f"{engines.SQLITE_FILE}*")
    for partner in settings.config.partners:
        if partner.inbox:
            used.append(Path(partner.inbox.path))
        if isinstance(partner.delivery, Folder):
            used.append(Path(partner.delivery.path))
    for path in used:
        if not os.access(path, os.R_OK | os.W_OK):
            raise ConfigError(f"This user cannot read and write {path}: change its owner or its mode.")
    return "they can be read and written" if used else None


def secrets(settings: Settings) -> str | None:
    holders = [each for each in settings.config.clients if each.secret_env]
    found = [secret_from_environment(each) for each in holders]
    found += [secret_from_environment(each.oauth) for each in _webhooks(settings) if each.oauth]
    return "every variable is set" if found else None


def webhook_certificates(settings: Settings) -> str | None:
    ends = []
    for webhook in _webhooks(settings):
        asyncio.run(_load_files(replace(webhook, oauth=None)))
        if webhook.certificate:
            ends.append(valid_until(Path(webhook.certificate)))
    return f"valid until {min(ends):%Y-%m-%d}" if ends else None


def as4(settings: Settings) -> str | None:
    if settings.config.as4 is None:
        return None
    if warnings := asyncio.run(examination.examine(settings.config, settings.config.as4)):
        raise Caution(" ".join(warnings))
    return "keys, certificates and revocation lists are good"


def expiry(settings: Settings) -> str | None:
    config = settings.config
    found = all_certificates(config) + certificates_in(settings.tls_certificate, "server")
    due = {each.file: each for each in found if each.is_due(datetime.now(UTC), config)}
    if due:
        ends = [f"{each.file} ({each.subject}) expires on {each.expires:%Y-%m-%d}" for each in due.values()]
        raise Caution(f"{'; '.join(ends)}: renew in time.")
    return f"none within {config.certificate_warning_days} days" if found else None


def meter_keys(settings: Settings) -> str | None:
    count = tokens.examine(settings.data / "keys")
    return f"{count} can be read" if count else None


def valid_until(file: Path) -> datetime:
    """The end of a PEM file's first certificate, which must be valid now."""
    from cryptography import x509

    try:
        certificate = x509.load_pem_x509_certificates(file.read_bytes())[0]
    except (OSError, ValueError):
        raise ConfigError(f"{file} holds no certificate: give one as PEM.") from None
    start, end = certificate.not_valid_before_utc, certificate.not_valid_after_utc
    if end < datetime.now(UTC):
        raise ConfigError(f"The certificate {file} expired on {end:%Y-%m-%d}: replace it.")
    if start > datetime.now(UTC):
        raise ConfigError(f"The certificate {file} is not valid before {start:%Y-%m-%d}: use today's.")
    return end


async def _load_files(webhook: Webhook) -> None:
    await WebhookTransport(webhook).close()


def _webhooks(settings: Settings) -> list[Webhook]:
    return [each.delivery for each in settings.config.partners if isinstance(each.delivery, Webhook)]


CHECKS: dict[str, Check] = {
    "mappings": mappings,
    "database": database,
    "broker": broker,
    "folders": folders,
    "secrets": secrets,
    "webhook certificates": webhook_certificates,
    "AS4": as4,
    "certificate expiry": expiry,
    "meter keys": meter_keys,
}
