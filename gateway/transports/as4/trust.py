"""Whether a certificate may be used: its chain, its dates, its purpose, and the revocation lists."""

from collections.abc import Callable, Sequence
from datetime import datetime
from itertools import pairwise

from cryptography import x509
from OpenSSL import crypto

from gateway.transports.as4 import certificates
from gateway.transports.as4.certificates import Untrusted, name_of
from gateway.transports.as4.revocation import RevocationLists


class Trust:
    def __init__(
        self, trusted: Sequence[x509.Certificate], lists: RevocationLists, clock: Callable[[], datetime]
    ) -> None:
        self.anchors = [each for each in trusted if certificates.is_issued_by(each, each)]
        self.intermediates = [each for each in trusted if each not in self.anchors]
        self.lists, self._clock = lists, clock

    def party(self, certificate: x509.Certificate, offered: Sequence[x509.Certificate], use: str) -> str:
        """The market partner whose certificate this is, if it is good for `use`. Raises Untrusted."""
        self.check(certificate, offered)
        if certificates.is_authority(certificate) or not certificates.allows(certificate, use):
            raise Untrusted(f"The certificate {name_of(certificate)} is not for {use.replace('_', ' ')}.")
        party = certificates.party_of(certificate)
        if party is None:
            raise Untrusted(f"The certificate {name_of(certificate)} does not have exactly one OU.")
        return party

    def check(self, certificate: x509.Certificate, offered: Sequence[x509.Certificate] = ()) -> None:
        for subject, issuer in pairwise(self._chain(certificate, offered)):
            self.lists.check(subject, issuer)

    def issuers(
        self, certificate: x509.Certificate, offered: Sequence[x509.Certificate] = ()
    ) -> tuple[x509.Certificate, ...]:
        """The known authorities between a certificate and its root, upwards. This judges nothing."""
        path = [certificate]
        candidates = [each for each in (*offered, *self.intermediates) if each.issuer != each.subject]
        while above := [c for c in candidates if c not in path and certificates.is_issued_by(path[-1], c)]:
            path.append(max(above, key=lambda each: each.not_valid_after_utc))
        return tuple(path[1:])

    def knows_issuer_of(self, certificate: x509.Certificate) -> bool:
        return any(certificates.is_issued_by(certificate, each) for each in self.anchors + self.intermediates)

    def _chain(
        self, certificate: x509.Certificate, offered: Sequence[x509.Certificate]
    ) -> list[x509.Certificate]:
        """Builds the chain with OpenSSL, because the verifier of `cryptography` refuses brainpool keys."""
        store = crypto.X509Store()
        store.set_time(self._clock())
        for anchor in self.anchors:
            store.add_cert(crypto.X509.from_cryptography(anchor))
        try:
            others = [crypto.X509.from_cryptography(each) for each in (*self.intermediates, *offered)]
            context = crypto.X509StoreContext(store, crypto.X509.from_cryptography(certificate), others)
            return [each.to_cryptography() for each in context.get_verified_chain()]
        except crypto.X509StoreContextError as error:
            culprit = name_of(error.certificate.to_cryptography())
            raise Untrusted(f"The certificate {culprit} is not trusted: {error}.") from None
        except crypto.Error:
            raise Untrusted("A certificate cannot be read.") from None
