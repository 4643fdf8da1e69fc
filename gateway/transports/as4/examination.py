"""Whether AS4 would work with this configuration today, for `marktgate check`. No partner is called."""

from gateway.config import As4, As4Delivery, Config, ConfigError
from gateway.transports import pem
from gateway.transports.as4.client import As4Client, SendFailed
from gateway.transports.as4.revocation import GRACE
from gateway.transports.as4.station import Identity, Station, faults_at


async def examine(config: Config, settings: As4) -> list[str]:
    """Raises ConfigError for what does not work, and returns what soon will not."""
    station = Station(settings)
    await station.trust.lists.fetch_urls()
    warnings = []
    for source in station.trust.lists.sources:
        if source.held is None:
            raise ConfigError(f"{source.location}: {source.fault} - at `as4.crls`")
        due = source.held.crl.next_update_utc
        if due and due < station.clock():
            until = f"{due + GRACE:%Y-%m-%d %H:%M} UTC"
            warnings.append(f"{source.location} is out of date, and counts only until {until}: replace it.")
    for index, identity in enumerate(station.identities.values()):
        with faults_at(f"as4.identities[{index}]"):
            _examine_identity(station, identity)
    for index, partner in enumerate(config.partners):
        if isinstance(partner.delivery, As4Delivery):
            with faults_at(f"partners[{index}].delivery"):
                _examine_partner(As4Client(station, partner, partner.delivery), partner.ids)
    return warnings


def _examine_identity(station: Station, identity: Identity) -> None:
    station.trust.check(identity.signing.certificate, identity.signing.issuers)
    # The older ones may have run out: they only open what was encrypted for them.
    newest = max(identity.encryption, key=lambda each: each.certificate.not_valid_after_utc)
    station.trust.check(newest.certificate, newest.issuers)
    if identity.tls:
        certificate, *issuers = pem.read_certificates(identity.tls.certificate)
        if station.trust.knows_issuer_of(certificate):
            station.trust.check(certificate, issuers)


def _examine_partner(client: As4Client, ids: tuple[str, ...]) -> None:
    try:
        for party in ids:
            client.address(client.certificate(party))
    except SendFailed as failure:
        raise ConfigError(failure.text) from None
