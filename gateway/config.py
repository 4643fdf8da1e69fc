"""The configuration: who we are, who may call, and what each partner speaks."""

import os
import re
from pathlib import Path
from typing import Annotated, Literal, get_args

import msgspec
from msgspec import Meta

from gateway.mapping.options import Options

SCOPES = frozenset(
    {
        "messages.read",
        "messages.write",
        "formulas.read",
        "formulas.write",
        "calculations.execute",
        "calculations.read",
        "timeseries.read",
        "timeseries.write",
        "balancing.read",
        "ident.read",
        "ident.write",
        "locations.write",
        "operator",
    }
)
PARTNER_SCOPES = SCOPES - {"locations.write", "operator"}  # what a client gets unless it is told otherwise
NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9._-]{0,63}")
SECRET_HASH = re.compile(r"scrypt\$[0-9a-f]{32}\$[0-9a-f]{64}")

Name = Annotated[str, Meta(pattern=rf"^{NAME.pattern}\Z")]
Count = Annotated[int, Meta(gt=0)]
Positive = Annotated[float, Meta(gt=0)]
Seconds = Annotated[float, Meta(gt=0, le=86_400)]
Format = Literal["edifact", "cim", "json", "bo4e", "canonical", "csv"]


class ConfigError(Exception):
    """The gateway cannot start as configured; the text names the key or option."""


class Section(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    pass


class Limits(Section, frozen=True):
    rate: Positive = 100  # requests a second, per client and process
    burst: Count = 200
    body_bytes: Count = 64 * 2**20  # before and after unpacking
    readers: Annotated[int, Meta(gt=0, le=64)] = 1  # processes for large inputs
    reader_bytes: Annotated[int, Meta(ge=128 * 2**20)] = 512 * 2**20  # the memory of each such process
    stall_seconds: Seconds = 10  # how long an upload may be silent
    answer_seconds: Seconds = 10  # how long a request waits for its handler
    token_seconds: Count = 3600
    attempts: Count = 5  # how often a handler is tried before the message is a dead letter
    retry_seconds: Seconds = 1  # after the first failed attempt; it doubles


class Delivery(Section, frozen=True, tag_field="transport"):
    @property
    def transport(self) -> str:
        return str(self.__struct_config__.tag)


class Mailbox(Delivery, frozen=True, tag="mailbox"):
    pass


class Pushed(Delivery, frozen=True, kw_only=True):
    timeout_seconds: Seconds = 30
    attempts: Count = 24  # how often a document is tried before it is a dead letter
    retry_seconds: Seconds = 1  # after the first failed attempt; it doubles, up to an hour


class OAuth(Section, frozen=True):
    token_url: str
    client_id: str
    secret_env: str
    scope: str | None = None


class Webhook(Pushed, frozen=True, kw_only=True, tag="webhook"):
    url: str
    paths: dict[str, Annotated[str, Meta(pattern=r"^(/[^?#]*)?\Z")]] = {}  # in place of the standard ones
    oauth: OAuth | None = None
    proxy: str | None = None  # a URL, or `none`; by default the environment's
    certificate: str | None = None  # PEM files: ours, its key, and who vouches for the partner's
    key: str | None = None
    ca: str | None = None
    password_env: str | None = None  # the environment variable with the password of an encrypted key


class Folder(Pushed, frozen=True, kw_only=True, tag="folder"):
    path: str


class As4Delivery(Pushed, frozen=True, kw_only=True, tag="as4"):
    certificate: str  # the partner's for encryption; the file may hold one for each id, and successors
    url: str | None = None  # in place of the address in that certificate
    ca: str | None = None  # vouches for a server whose certificate is not from `as4.trust`


class KeyPair(Section, frozen=True):
    certificate: str
    key: str | None = None  # unless it is in the same file
    password_env: str | None = None


class As4Identity(Section, frozen=True):
    signing: KeyPair
    encryption: Annotated[tuple[KeyPair, ...], Meta(min_length=1)]
    tls: KeyPair | None = None


class As4(Section, frozen=True):
    trust: Annotated[tuple[str, ...], Meta(min_length=1)]
    crls: Annotated[tuple[str, ...], Meta(min_length=1)]  # files or URLs
    identities: Annotated[tuple[As4Identity, ...], Meta(min_length=1)]
    crl_refresh_seconds: Seconds = 3600


class Inbox(Section, frozen=True):
    path: str
    quiet_seconds: Seconds = 5  # for which a file must have stayed the same


AnyDelivery = Mailbox | Webhook | Folder | As4Delivery
TRANSPORTS = tuple(str(each.__struct_config__.tag) for each in get_args(AnyDelivery))


class Partner(Section, frozen=True):
    name: Name
    ids: Annotated[tuple[Name, ...], Meta(min_length=1)]
    roles: tuple[str, ...] = ()
    format: Format | None = None  # by default that of the message being answered or forwarded
    dialect: str | None = None
    strict: bool = False
    tolerate: frozenset[str] = frozenset()
    mappings: tuple[str, ...] = ()
    pos: Literal["absolute", "positive"] = "absolute"
    allow_loss: bool = False  # permits the named losses in what is written for this partner
    default_receiver: Name | None = None  # the receiver of its formulas and series that name none
    delivery: AnyDelivery = Mailbox()
    inbox: Inbox | None = None
    # After this, an unanswered document is overdue.
    answer_within_hours: Annotated[float, Meta(gt=0, le=87_600)] | None = None


class ConfiguredClient(Section, frozen=True):
    id: Name
    parties: Annotated[tuple[Name, ...], Meta(min_length=1)]
    scopes: frozenset[str] = PARTNER_SCOPES
    secret_hash: str | None = None
    secret_env: str | None = None  # the environment variable that holds the secret
    certificate_sha256: str | None = None  # the fingerprint of its TLS certificate, which stands for a token

    @property
    def fingerprint(self) -> str | None:
        return self.certificate_sha256 and self.certificate_sha256.replace(":", "").lower()


class Contact(Section, frozen=True):
    """Whom a partner can ask about a rejected formula."""

    name: Annotated[str, Meta(pattern=r"^[ -~\xa0-\xff]{1,256}\Z")] = "Marktkommunikation"
    email: Annotated[str, Meta(pattern=r"^[!-~]{1,200}@[!-~]{1,200}\Z")] = "edifact@marktgate.invalid"

    @property
    def is_placeholder(self) -> bool:
        return self.email.endswith(".invalid")


class Config(Section, frozen=True):
    parties: tuple[Name, ...] = ()  # our own ids; where there are any, other receivers must be partners
    partners: tuple[Partner, ...] = ()
    clients: tuple[ConfiguredClient, ...] = ()
    mappings: tuple[str, ...] = ()
    contact: Contact = Contact()
    limits: Limits = Limits()
    backend: Name | None = None  # the partner that gets what is passed through to our own parties
    test_messages: Literal["ignore", "apply", "refuse"] = "ignore"
    retention_days: Annotated[int, Meta(gt=0, le=36_500)] | None = None
    # Who must have one of these claims in the meter portal.
    require_exp_or_jti: frozenset[Literal["kundenportal", "stromzaehler"]] = frozenset()
    queue_prefix: Name = "marktgate"
    as4: As4 | None = None
    certificate_warning_days: Count = 30

    def partner(self, party: str | None) -> Partner | None:
        return next((partner for partner in self.partners if party in partner.ids), None)

    def partner_called(self, name: str | None) -> Partner | None:
        """By its name or one of its ids."""
        return next((each for each in self.partners if name in (each.name, *each.ids)), None)

    def backend_partner(self) -> Partner | None:
        return self.partner_called(self.backend)

    def receives_for(self, party: str) -> bool:
        return not self.parties or party in self.parties or self.partner(party) is not None

    def options(self, party: str | None) -> Options:
        """Returns the options for reading from this party and writing to it.

        The dialect is not among them.
        """
        partner = self.partner(party)
        if partner is None:
            return Options(
                mappings=tuple(map(Path, self.mappings)), max_bytes=self.limits.body_bytes, names_flags=False
            )
        return Options(
            mappings=tuple(map(Path, self.mappings + partner.mappings)),
            max_bytes=self.limits.body_bytes,
            strict=partner.strict,
            tolerate=partner.tolerate,
            allow_loss=partner.allow_loss,
            pos_is_positive=partner.pos == "positive",
            names_flags=False,
        )


class Settings(Section, frozen=True):
    """The file and the command line together."""

    data: Path
    config: Config = Config()
    database: str | None = None
    broker: str | None = None
    demo: bool = False
    workers: bool = True  # whether this process runs the handlers
    tls_certificate: Path | None = None  # of the server, to watch its expiry


def secret_from_environment(holder: ConfiguredClient | OAuth) -> str:
    """Reads a secret from its variable. Only the process that needs the secret does so."""
    if secret := os.environ.get(holder.secret_env or ""):
        return secret
    raise ConfigError(f"The variable {holder.secret_env}, named by `secret_env`, is not set")
