"""The meter portal's tokens: Ed25519 over the SHA-256 of a body, in both directions."""

import base64
import hashlib
import hmac
import json
import logging
import re
import time
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

import jwt
from jwt.algorithms import Algorithm
from nacl.exceptions import CryptoError
from nacl.signing import SigningKey, VerifyKey

from gateway.config import ConfigError

log = logging.getLogger(__name__)

OWN_KEY = "server.key"

_ALGORITHMS = ["EdDSA", "Ed25519"]  # two names for the same thing
_NEVER = 2**40  # seconds
# All that stands before the 32 bytes of an Ed25519 key in its DER form (RFC 8410).
_PUBLIC = bytes.fromhex("302a300506032b6570032100")
_PRIVATE = bytes.fromhex("302e020100300506032b657004220420")
_PEM = re.compile(r"-----BEGIN (?:PUBLIC|PRIVATE) KEY-----([^-]*)-----END")
_KEY_FILE = re.compile(r"(stromzaehler|kundenportal)-[0-9]+\.pem")
_HEX = re.compile(r"(?:0x)?[0-9a-f]{1,64}", re.IGNORECASE | re.ASCII)
_REQUIRED = {"type", "id", "mode", "signature"}


class InvalidToken(Exception):
    """Its text is meant for the caller."""


class Claims(NamedTuple):
    id: int
    digest: int
    name: str | None  # what tells this token from others, if it has `jti` or `exp`
    expires_at: int | None
    is_plain: bool  # it has no further claim, so its signer makes the same token for the same body

    def check(self, body: bytes) -> None:
        if self.digest != int.from_bytes(hashlib.sha256(body).digest()):
            raise InvalidToken("The token's signature is not the SHA-256 of this body.")


class _EdDSA(Algorithm):
    def prepare_key(self, key: Any) -> Any:
        return key

    def sign(self, msg: bytes, key: SigningKey) -> bytes:
        return key.sign(msg).signature

    def verify(self, msg: bytes, key: VerifyKey, sig: bytes) -> bool:
        try:
            key.verify(msg, sig)
        except CryptoError:
            return False
        return True

    @staticmethod
    def to_jwk(key_obj: Any, as_dict: bool = False) -> NoReturn:
        raise NotImplementedError("Keys come from files only")

    @staticmethod
    def from_jwk(jwk: Any) -> NoReturn:
        raise NotImplementedError("Keys come from files only")


_JWS = jwt.PyJWS(algorithms=[])
for _name in _ALGORITHMS:
    _JWS.register_algorithm(_name, _EdDSA())


class Keys:
    """Files are read on each use, so a key that is added, changed or removed counts at once."""

    def __init__(self, folder: Path, secret: str) -> None:
        self._folder = folder
        # Without a file of its own, every process derives the same key from the database's secret.
        seed = hmac.digest(secret.encode(), b"meter portal", "sha256")
        if (own := folder / OWN_KEY).exists():
            try:
                seed = _raw_key(own, _PRIVATE)
            except (OSError, ValueError) as error:
                raise ConfigError(f"{own}: {error}") from None
        self._own = SigningKey(seed)

    @property
    def public_pem(self) -> str:
        encoded = base64.b64encode(_PUBLIC + bytes(self._own.verify_key)).decode()
        return f"-----BEGIN PUBLIC KEY-----\n{encoded}\n-----END PUBLIC KEY-----\n"

    def sign(self, body: bytes) -> str:
        claims = {"mode": "SHA256", "signature": hashlib.sha256(body).hexdigest()}
        return _JWS.encode(json.dumps(claims).encode(), self._own, "EdDSA")  # type: ignore[arg-type]

    def find(self, kind: str, number: int) -> VerifyKey | None:
        file = self._folder / f"{kind}-{number}.pem"
        try:
            return VerifyKey(_raw_key(file, _PUBLIC))
        except FileNotFoundError:
            return None
        except (OSError, ValueError) as error:
            log.warning("%s is of no use: %s", file, error)
            return None

    def verify(self, token: str, kind: str) -> Claims:
        """Raises InvalidToken. What the token's header says of keys is ignored."""
        try:
            claims = json.loads(_JWS.decode(token, options={"verify_signature": False}))
            if not isinstance(claims, dict) or claims.get("type") != kind:
                raise InvalidToken(f"This route takes tokens of the type {kind}.")
            number = whole_number(claims.get("id"))
            key = None if number is None else self.find(kind, number)
            if number is None or key is None:
                raise jwt.InvalidKeyError
            _JWS.decode(token, key, _ALGORITHMS)  # type: ignore[arg-type]
        except (jwt.PyJWTError, ValueError, RecursionError):
            raise InvalidToken("The token is not signed by EdDSA with the key of its type and id.") from None
        expires, digest = claims.get("exp"), claims.get("signature")
        if expires is not None and not (isinstance(expires, int | float) and time.time() < expires):
            raise InvalidToken("The token has expired.")
        if isinstance(digest, str) and _HEX.fullmatch(digest):
            digest = int(digest, 16)
        if claims.get("mode") != "SHA256" or type(digest) is not int:
            raise InvalidToken("The token needs the mode SHA256, and the body's hash as its signature.")
        expires_at = None if expires is None else int(min(expires, _NEVER) * 1000)
        return Claims(number, digest, _name_of(token, claims, number), expires_at, claims.keys() <= _REQUIRED)


def _name_of(token: str, claims: dict[str, Any], number: int) -> str | None:
    if claims.get("jti") is not None:
        return ascii((claims["type"], number, claims["jti"]))
    if claims.get("exp") is not None:
        return token.rpartition(".")[0]  # without the signature, whose Base64 has several spellings
    return None


def examine(folder: Path) -> int:
    """How many keys there are. Raises ConfigError for one that is of no use."""
    files = {file: _PUBLIC for file in sorted(folder.glob("*.pem")) if _KEY_FILE.fullmatch(file.name)}
    files |= dict.fromkeys(folder.glob(OWN_KEY), _PRIVATE)
    for file, prefix in files.items():
        try:
            _raw_key(file, prefix)
        except (OSError, ValueError) as error:
            raise ConfigError(f"{file}: {error}.") from None
    return len(files)


def whole_number(value: object) -> int | None:
    """Portals send ids as text."""
    return int(str(value)) if re.fullmatch("[0-9]{1,18}", str(value)) else None


def _raw_key(file: Path, prefix: bytes) -> bytes:
    """Keys copied from an environment file have a backslash and an n for each line break."""
    found = _PEM.search(file.read_text("latin-1").replace("\\r", "").replace("\\n", ""))
    der = base64.b64decode(found[1]) if found else b""
    if not der.startswith(prefix) or len(der) != len(prefix) + 32:
        raise ValueError(f"expected an Ed25519 {'public' if prefix == _PUBLIC else 'private'} key as PEM")
    return der[-32:]
