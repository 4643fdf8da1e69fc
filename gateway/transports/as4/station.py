"""What the section `as4` of the configuration names, loaded: our identities, and whom we trust."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from cryptography.hazmat.primitives.asymmetric import ec

from gateway.config import As4, As4Identity, ConfigError, KeyPair
from gateway.model.time import now
from gateway.transports import pem
from gateway.transports.as4 import certificates
from gateway.transports.as4.certificates import Untrusted
from gateway.transports.as4.keys import Credential, SoftwareKey
from gateway.transports.as4.revocation import RevocationLists
from gateway.transports.as4.trust import Trust

LIST_COPIES = "revocation-lists"  # below the data folder


class Identity(NamedTuple):
    party: str
    signing: Credential
    encryption: tuple[Credential, ...]
    tls: KeyPair | None


class Station:
    """Raises ConfigError for a file that cannot be used. Dates and revocation are judged at each use."""

    def __init__(self, settings: As4, data: Path | None = None, clock: Callable[[], datetime] = now) -> None:
        self.settings, self.clock = settings, clock
        with faults_at("as4.trust"):
            trusted = [each for file in settings.trust for each in pem.read_certificates(file)]
        lists = RevocationLists(settings.crls, trusted, data / LIST_COPIES if data else None, clock)
        self.trust = Trust(trusted, lists, clock)
        if not self.trust.anchors:
            raise ConfigError("None of these certificates is a self-signed root - at `as4.trust`")
        for index, source in enumerate(lists.sources):
            if not source.is_url and not Path(source.location).is_file():
                raise ConfigError(f"There is no file {source.location} - at `as4.crls[{index}]`")
        self.identities: dict[str, Identity] = {}
        for index, each in enumerate(settings.identities):
            identity = self._identity(each, f"as4.identities[{index}]")
            if self.identities.setdefault(identity.party, identity) is not identity:
                raise ConfigError(
                    f"Two identities have the OU {identity.party} - at `as4.identities[{index}]`"
                )

    @property
    def first(self) -> Identity:
        return next(iter(self.identities.values()))

    def _identity(self, settings: As4Identity, key: str) -> Identity:
        with faults_at(f"{key}.signing"):
            signing = self._credential(settings.signing, "digital_signature")
            party = certificates.party_of(signing.certificate)
            if party is None:
                raise ConfigError("The certificate must have one OU, the market partner id")
        encryption = []
        for index, pair in enumerate(settings.encryption):
            with faults_at(f"{key}.encryption[{index}]"):
                encryption.append(self._credential(pair, "key_agreement"))
                if certificates.party_of(encryption[-1].certificate) != party:
                    raise ConfigError(f"The certificate's OU is not {party}, that of the signing certificate")
        return Identity(party, signing, tuple(encryption), settings.tls)

    def _credential(self, pair: KeyPair, use: str) -> Credential:
        key = pem.read_key(pair.key or pair.certificate, pair.password_env)
        found = pem.read_certificates(pair.certificate)
        own = next((each for each in found if each.public_key() == key.public_key()), None)
        if own is None:
            raise ConfigError(f"The key does not belong to {pair.certificate}")
        certificates.public_key(own)
        assert isinstance(key, ec.EllipticCurvePrivateKey)
        if not certificates.allows(own, use):
            raise ConfigError(f"{pair.certificate} is not for {use.replace('_', ' ')}")
        return Credential(own, SoftwareKey(key), self.trust.issuers(own, found))


@contextmanager
def faults_at(key: str) -> Iterator[None]:
    try:
        yield
    except (ConfigError, Untrusted) as error:
        raise ConfigError(f"{str(error).rstrip('.')} - at `{key}`") from None
