"""The TLS connection to a partner's AS4 address."""

import ssl
from urllib.parse import urlsplit

from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding

from gateway.config import ConfigError, KeyPair, Partner
from gateway.transports import pem
from gateway.transports.as4 import certificates
from gateway.transports.as4.certificates import Untrusted, name_of
from gateway.transports.as4.station import Station
from gateway.transports.as4.trust import Trust
from gateway.transports.tls import allow_brainpool


def client_context(station: Station, own: KeyPair | None, partner: Partner, ca: str | None) -> ssl.SSLContext:
    """`ca` vouches for a server whose certificate is not from the market's PKI, such as a proxy."""
    trust = station.trust

    class Checked(ssl.SSLObject):
        def do_handshake(self) -> None:
            super().do_handshake()
            try:
                server = certificates.from_der(self.getpeercert(binary_form=True) or b"")
                _check_server(server, self.server_hostname or "", partner, trust)
            except Untrusted as error:
                raise ssl.SSLCertVerificationError(ssl.SSL_ERROR_SSL, str(error)) from None

    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    # The market's certificates name their address as a URI, which OpenSSL's check does not read.
    context.check_hostname, context.sslobject_class = False, Checked
    authorities = [*trust.anchors, *trust.intermediates, *(pem.read_certificates(ca) if ca else ())]
    context.load_verify_locations(cadata=b"".join(each.public_bytes(Encoding.DER) for each in authorities))
    if own:
        try:
            context.load_cert_chain(own.certificate, own.key, pem.password(own.password_env))
        except OSError as error:
            raise ConfigError(f"{own.certificate} or its key cannot be loaded: {error}") from None
    allow_brainpool(context, own.certificate if own else None, [*station.settings.trust, ca])
    return context


def _check_server(server: x509.Certificate, host: str, partner: Partner, trust: Trust) -> None:
    """It must be the partner's own, or that of the host, who may be the partner's service provider."""
    of_the_market = trust.knows_issuer_of(server)
    if of_the_market:
        trust.check(server)
    if of_the_market and certificates.party_of(server) in partner.ids:
        return
    if not _names_host(server, host.lower()):
        raise Untrusted(
            f"The server's certificate {name_of(server)} is neither the partner's nor for {host}."
        )


def _names_host(server: x509.Certificate, host: str) -> bool:
    others = certificates.extension(server, x509.SubjectAlternativeName)
    if others is None:
        return False
    hosts = {name.lower() for name in others.get_values_for_type(x509.DNSName)}
    hosts |= {str(address) for address in others.get_values_for_type(x509.IPAddress)}
    hosts |= {
        urlsplit(uri).hostname or "" for uri in others.get_values_for_type(x509.UniformResourceIdentifier)
    }
    return host in hosts or f"*.{host.partition('.')[2]}" in hosts
