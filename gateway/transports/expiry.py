"""The certificates that a configuration names, and when they expire. No key is opened."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path
from typing import Literal, NamedTuple

from gateway.config import As4Delivery, Config, ConfigError, Partner, Webhook
from gateway.transports.pem import read_certificates

# The first four are our own, and partner is the one that we encrypt for.
Use = Literal["signing", "encryption", "tls", "server", "partner", "authority"]


class Expiry(NamedTuple):
    use: Use
    subject: str
    file: str
    expires: datetime

    def is_due(self, now: datetime, config: Config) -> bool:
        """Whether it has expired, or soon will."""
        return self.expires < now + timedelta(days=config.certificate_warning_days)


def certificates_in(file: str | Path | None, use: Use) -> list[Expiry]:
    """Empty for a file that cannot be read: whoever needs that file reports it."""
    try:
        found = read_certificates(file) if file else []
    except ConfigError:
        return []
    return [Expiry(use, each.subject.rfc4514_string(), str(file), each.not_valid_after_utc) for each in found]


def partner_certificates(partner: Partner) -> list[Expiry]:
    """Those on which deliveries to this partner depend, beside our own AS4 identities."""
    delivery = partner.delivery
    if isinstance(delivery, As4Delivery):
        return certificates_in(delivery.certificate, "partner")
    if isinstance(delivery, Webhook):
        return certificates_in(delivery.certificate, "tls")
    return []


def all_certificates(config: Config) -> list[Expiry]:
    of_partners = (each for partner in config.partners for each in partner_certificates(partner))
    return list(dict.fromkeys([*own_certificates(config), *of_partners]))


def own_certificates(config: Config) -> Iterator[Expiry]:
    if config.as4 is None:
        return
    for identity in config.as4.identities:
        yield from certificates_in(identity.signing.certificate, "signing")
        for pair in identity.encryption:
            yield from certificates_in(pair.certificate, "encryption")
        if identity.tls:
            yield from certificates_in(identity.tls.certificate, "tls")
    for file in config.as4.trust:
        yield from certificates_in(file, "authority")
