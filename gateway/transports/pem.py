"""Certificates and keys from the PEM files that the configuration names."""

import os
from pathlib import Path

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives.asymmetric.types import PrivateKeyTypes
from cryptography.hazmat.primitives.serialization import load_pem_private_key

from gateway.config import ConfigError


def read_certificates(file: str | Path) -> list[x509.Certificate]:
    """One or more. A single certificate may also be in DER, as directories hand them out."""
    data = _read(file)
    try:
        if b"-----BEGIN" in data:
            return x509.load_pem_x509_certificates(data)
        return [x509.load_der_x509_certificate(data)]
    except (ValueError, x509.InvalidVersion):
        raise ConfigError(f"{file} holds no certificate in PEM") from None


def read_key(file: str | Path, password_env: str | None) -> PrivateKeyTypes:
    data = _read(file)
    encrypted = b"ENCRYPTED" in data
    if encrypted and password_env is None:
        raise ConfigError(f"{file} is encrypted: name the variable with its password in `password_env`")
    try:
        return load_pem_private_key(data, password(password_env).encode() if encrypted else None)
    except (ValueError, TypeError, UnsupportedAlgorithm):
        fault = f"does not open with the password in {password_env}" if encrypted else "holds no key in PEM"
        raise ConfigError(f"{file} {fault}") from None


def password(variable: str | None) -> str:
    """Empty where no variable is named, so that OpenSSL never asks at the terminal."""
    if variable is None:
        return ""
    if not os.environ.get(variable):
        raise ConfigError(f"The variable {variable}, named by `password_env`, is not set")
    return os.environ[variable]


def _read(file: str | Path) -> bytes:
    try:
        return Path(file).read_bytes()
    except OSError as error:
        raise ConfigError(f"{file}: {error.strerror}") from None
