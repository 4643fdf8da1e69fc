"""Revocation lists from files and URLs.

The market's rule: a CA whose list has been unreachable or invalid for more than three days is distrusted,
with every certificate below it, until there is a current list again.
"""

import asyncio
import hashlib
import logging
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from os import getpid, utime
from pathlib import Path

import aiohttp
from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from yarl import URL

from gateway.transports.as4 import certificates
from gateway.transports.as4.certificates import Untrusted, name_of
from gateway.transports.proxies import proxy_for

log = logging.getLogger(__name__)

GRACE = timedelta(days=3)
RETRY_SECONDS = 60  # after a list could not be had
_FETCH_SECONDS = 10
_LIST_BYTES = 32 * 2**20
_CLOCK_SKEW = timedelta(hours=1)


@dataclass
class Held:
    """The last good list of one source."""

    data: bytes
    crl: x509.CertificateRevocationList
    serials: frozenset[int]
    confirmed: datetime  # when the source last gave it
    speaks_for: dict[x509.Certificate, bool] = field(default_factory=dict)

    @property
    def usable_until(self) -> datetime:
        return min(self.confirmed, self.crl.next_update_utc or self.confirmed) + GRACE


@dataclass
class Source:
    location: str
    held: Held | None = None
    fault: str | None = None  # of the last try

    @property
    def is_url(self) -> bool:
        return self.location.startswith(("http://", "https://"))


class RevocationLists:
    def __init__(
        self,
        locations: Sequence[str],
        trusted: Sequence[x509.Certificate],
        copies: Path | None,
        clock: Callable[[], datetime],
    ) -> None:
        """`copies` is a folder for what was fetched, so that a restart does not cut the three days short."""
        self.sources = [Source(location) for location in locations]
        self._trusted, self._copies, self._clock = trusted, copies, clock
        for source in self.sources:
            if source.is_url:
                self._read_copy(source)
        self.read_files()

    def check(self, certificate: x509.Certificate, issuer: x509.Certificate) -> None:
        lists = self._lists_of(issuer)
        if any(certificate.serial_number in each.serials for each in lists):
            raise Untrusted(f"The certificate {name_of(certificate)} is revoked.")
        self.require_current(issuer)

    def require_current(self, issuer: x509.Certificate) -> None:
        lists = self._lists_of(issuer)
        if not lists:
            raise Untrusted(f"There is no revocation list of {name_of(issuer)}, so that CA is distrusted.")
        if all(each.usable_until < self._clock() for each in lists):
            raise Untrusted(
                f"The revocation list of {name_of(issuer)} has been out of date or unreachable "
                f"for more than {GRACE.days} days, so that CA is distrusted."
            )

    def read_files(self) -> None:
        for source in self.sources:
            if not source.is_url:
                try:
                    self._take(source, Path(source.location).read_bytes(), self._clock())
                except OSError as error:
                    self._failed(source, str(error.strerror))
                except ValueError as error:
                    self._failed(source, str(error))

    async def fetch_urls(self) -> None:
        await asyncio.gather(*(self._fetch(source) for source in self.sources if source.is_url))

    async def keep_fresh(self, seconds: float) -> None:
        """Files are read every few seconds, since that costs next to nothing."""
        loop = asyncio.get_running_loop()
        fetched = loop.time()
        while True:
            await asyncio.sleep(min(seconds, 2))
            self.read_files()
            failing = any(source.fault for source in self.sources if source.is_url)
            if loop.time() - fetched >= (min(seconds, RETRY_SECONDS) if failing else seconds):
                await self.fetch_urls()
                fetched = loop.time()

    async def _fetch(self, source: Source) -> None:
        try:
            data = await _download(source.location)
            self._take(source, data, self._clock())
        except (aiohttp.ClientError, OSError) as error:
            self._failed(source, f"It cannot be fetched ({type(error).__name__})")
        except ValueError as error:
            self._failed(source, str(error))
        else:
            self._write_copy(source, data)

    def _take(self, source: Source, data: bytes, confirmed: datetime) -> None:
        """A list that is not good raises ValueError, and leaves the last good one in place."""
        if source.held and source.held.data == data:
            source.held.confirmed, source.fault = confirmed, None
            return
        crl = _parsed(data)
        signers = [each for each in self._trusted if each.subject == crl.issuer]
        if signers and not any(_is_signed_by(crl, each) for each in signers):
            raise ValueError("Its signature is not that of its issuer")
        if source.held and not signers and self._has_known_signer(source.held):
            raise ValueError("Its issuer is not among `as4.trust`")
        if crl.last_update_utc > self._clock() + _CLOCK_SKEW:
            raise ValueError("It is dated in the future")
        if source.held and crl.last_update_utc < source.held.crl.last_update_utc:
            raise ValueError("It is older than the one before")
        source.held = Held(data, crl, frozenset(each.serial_number for each in crl), confirmed)
        source.fault = None

    def _has_known_signer(self, held: Held) -> bool:
        return any(each.subject == held.crl.issuer for each in self._trusted)

    def _failed(self, source: Source, fault: str) -> None:
        if fault != source.fault:
            log.warning("The revocation list %s was not refreshed: %s.", source.location, fault)
        source.fault = fault

    def _lists_of(self, issuer: x509.Certificate) -> list[Held]:
        lists = [source.held for source in self.sources if source.held]
        for held in lists:
            if issuer not in held.speaks_for:
                held.speaks_for[issuer] = any(_is_signed_by(held.crl, each) for each in self._signers(issuer))
        return [held for held in lists if held.speaks_for[issuer]]

    def _signers(self, issuer: x509.Certificate) -> list[x509.Certificate]:
        """The CA itself, and certificates that it issued only for signing its lists, as the root does."""
        others = [each for each in self._trusted if not certificates.is_authority(each)]
        others = [each for each in others if certificates.extension(each, x509.KeyUsage)]
        return [issuer, *(each for each in others if certificates.is_issued_by(each, issuer))]

    def _copy_of(self, source: Source) -> Path | None:
        name = hashlib.sha256(source.location.encode()).hexdigest()[:32]
        return self._copies / f"{name}.crl" if self._copies else None

    def _read_copy(self, source: Source) -> None:
        if file := self._copy_of(source):
            with suppress(OSError, ValueError):
                self._take(source, file.read_bytes(), datetime.fromtimestamp(file.stat().st_mtime, UTC))

    def _write_copy(self, source: Source, data: bytes) -> None:
        if file := self._copy_of(source):
            unfinished, now = file.with_suffix(f".{getpid()}"), self._clock().timestamp()
            try:
                file.parent.mkdir(parents=True, exist_ok=True)
                unfinished.write_bytes(data)
                utime(unfinished, (now, now))
                unfinished.replace(file)
            except OSError as error:
                log.warning(
                    "No copy of a revocation list can be kept in %s: %s.", file.parent, error.strerror
                )


async def _download(url: str) -> bytes:
    timeout = aiohttp.ClientTimeout(total=_FETCH_SECONDS)
    async with (
        aiohttp.ClientSession(timeout=timeout) as session,
        session.get(url, proxy=proxy_for(URL(url))) as response,
    ):
        if response.status != 200:
            raise ValueError(f"Its server answered HTTP {response.status}")
        data = bytearray()
        async for chunk in response.content.iter_any():
            data += chunk
            if len(data) > _LIST_BYTES:
                raise ValueError(f"It is larger than {_LIST_BYTES} bytes")
        return bytes(data)


def _parsed(data: bytes) -> x509.CertificateRevocationList:
    load = x509.load_pem_x509_crl if b"-----BEGIN" in data else x509.load_der_x509_crl
    try:
        crl = load(data)
        kinds = [type(each.value) for each in crl.extensions]
    except (ValueError, x509.InvalidVersion, x509.DuplicateExtension, x509.UnsupportedGeneralNameType):
        raise ValueError("It is no revocation list in PEM or DER") from None
    if x509.DeltaCRLIndicator in kinds:
        raise ValueError("It is a delta list, and the full one is needed")
    return crl


def _is_signed_by(crl: x509.CertificateRevocationList, signer: x509.Certificate) -> bool:
    if crl.issuer != signer.subject or not certificates.allows(signer, "crl_sign"):
        return False
    if crl.last_update_utc > signer.not_valid_after_utc:
        return False
    try:
        key = signer.public_key()
        return isinstance(key, ec.EllipticCurvePublicKey | rsa.RSAPublicKey) and crl.is_signature_valid(key)
    except (ValueError, UnsupportedAlgorithm):
        return False
