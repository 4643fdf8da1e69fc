"""Makes TLS work with the brainpool certificates of the Smart Metering PKI, as server and as client.

OpenSSL 3.0 offers brainpool curves only when told to, and only in TLS 1.2. A context that has nothing to do
with such certificates is left as it is.
"""

import ctypes
import logging
import ssl
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives.asymmetric import ec

from gateway.config import ConfigError
from gateway.transports.pem import read_certificates

log = logging.getLogger(__name__)

_MARKET_GROUPS = "brainpoolP256r1:brainpoolP384r1:P-256:brainpoolP512r1:P-384"
_ALL_GROUPS = "X25519:P-256:X448:P-521:P-384:brainpoolP256r1:brainpoolP384r1:brainpoolP512r1"
# The four of BSI TR-03116-3, and two for a proxy that has an RSA certificate.
_MARKET_SUITES = (
    "ECDHE-ECDSA-AES128-GCM-SHA256:ECDHE-ECDSA-AES256-GCM-SHA384:ECDHE-ECDSA-AES128-SHA256:"
    "ECDHE-ECDSA-AES256-SHA384:ECDHE-RSA-AES128-GCM-SHA256:ECDHE-RSA-AES256-GCM-SHA384"
)
_SSL_CTRL_SET_GROUPS_LIST = 92


def allow_brainpool(
    context: ssl.SSLContext, certificate: str | Path | None, authorities: Sequence[str | Path | None]
) -> None:
    """Takes the files that the context was given: our own certificate, and those that vouch for the peer."""
    own_curves = _curves([certificate])[:1]
    peer_curves = _curves(authorities)
    needed = [curve for curve in own_curves + peer_curves if _is_brainpool(curve)]
    if not needed:
        return
    if any(map(_is_brainpool, own_curves)) or all(map(_is_brainpool, peer_curves)):
        context.maximum_version = ssl.TLSVersion.TLSv1_2
        context.options |= ssl.OP_NO_RENEGOTIATION
    if any(map(_is_brainpool, own_curves)):
        context.set_ciphers(_MARKET_SUITES)
        if not _set_groups(context, _MARKET_GROUPS):
            context.set_ecdh_curve(needed[0])
    elif not _set_groups(context, _ALL_GROUPS):
        log.warning("This build of Python cannot offer brainpool curves beside the usual ones.")


def _is_brainpool(curve: str) -> bool:
    return curve.startswith("brainpool")


def _curves(files: Sequence[str | Path | None]) -> list[str]:
    found = []
    for file in filter(None, files):
        with suppress(ConfigError):  # OpenSSL has taken the file, and it reads more forms than we do
            found += [_curve(each) for each in read_certificates(file)]
    return found


def _curve(certificate: x509.Certificate) -> str:
    try:
        key = certificate.public_key()
    except (ValueError, UnsupportedAlgorithm):
        return ""
    return key.curve.name if isinstance(key, ec.EllipticCurvePublicKey) else ""


def _set_groups(context: ssl.SSLContext, groups: str) -> bool:
    """`set_ecdh_curve` takes one curve, and the market requires three. False if there is no way to say so."""
    if hasattr(context, "set_groups"):  # since Python 3.15
        context.set_groups(groups)
        return True
    if sys.implementation.name != "cpython":
        return False
    try:
        control = ctypes.CDLL(getattr(sys.modules["_ssl"], "__file__", None)).SSL_CTX_ctrl
    except (OSError, AttributeError, TypeError):
        return False
    control.argtypes = (ctypes.c_void_p, ctypes.c_int, ctypes.c_long, ctypes.c_char_p)
    control.restype = ctypes.c_long
    # In every CPython before 3.15, the SSL_CTX is the first member after the object's header.
    handle = ctypes.c_void_p.from_address(id(context) + object.__basicsize__)
    return bool(control(handle, _SSL_CTRL_SET_GROUPS_LIST, 0, groups.encode()) == 1)
