"""The configuration file: who we are, who may call, and what each partner speaks."""

import os
import re
from pathlib import Path
from typing import Annotated, Literal, TypeVar, get_args
from urllib.parse import urlsplit

import msgspec
import yaml
from msgspec import Meta
from msgspec.structs import replace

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


_Section = TypeVar("_Section", bound=Section)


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

    def backend_partner(self) -> Partner | None:
        return next((each for each in self.partners if self.backend in (each.name, *each.ids)), None)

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


def load_config(path: Path) -> Config:
    try:
        # Every scalar is read as text, so that ids keep their leading zeros and `NO` stays a word.
        document = yaml.load(path.read_bytes(), _Loader) or {}
        config = msgspec.convert(document, Config, strict=False)
        _check_partners(config)
        _check_clients(config)
        partners = tuple(
            _located(path, partner, f"partners[{index}]") for index, partner in enumerate(config.partners)
        )
        _check_inboxes(partners)
        as4 = _located_as4(path, config.as4) if config.as4 else None
        mappings = _folders(path, config.mappings, "mappings")
        return replace(config, partners=partners, mappings=mappings, as4=as4)
    except OSError as error:
        raise ConfigError(f"{path}: {error.strerror}") from None
    except (yaml.YAMLError, msgspec.ValidationError, ConfigError) as error:
        raise ConfigError(f"{path}: {str(error).replace('`$.', '`')}") from None


class _Loader(yaml.BaseLoader):
    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[object, object]:
        keys = [key.value for key, _ in node.value]
        for index, (key, _) in enumerate(node.value):
            if key.value in keys[:index]:
                raise ConfigError(f"The key `{key.value}` is repeated - at line {key.start_mark.line + 1}")
        return dict(super().construct_mapping(node, deep).items())


def _fault(key: str, text: str) -> ConfigError:
    return ConfigError(f"{text} - at `{key}`")


def _folders(file: Path, names: tuple[str, ...], key: str) -> tuple[str, ...]:
    folders = [(file.parent / name).resolve() for name in names]
    for folder in folders:
        if not folder.is_dir():
            raise _fault(key, f"There is no folder {folder}")
    return tuple(map(str, folders))


def _located(file: Path, partner: Partner, key: str) -> Partner:
    """Returns the partner with its folders and files as absolute paths."""
    delivery, inbox = partner.delivery, partner.inbox
    if isinstance(delivery, Folder):
        delivery = replace(delivery, path=_folders(file, (delivery.path,), f"{key}.delivery.path")[0])
    elif isinstance(delivery, Webhook):
        delivery = _with_paths(file, delivery, "certificate", "key", "ca")
    elif isinstance(delivery, As4Delivery):
        delivery = _with_paths(file, delivery, "certificate", "ca")
        partner = replace(partner, format=partner.format or "edifact")  # what the profile's service carries
    if inbox:
        inbox = replace(inbox, path=_folders(file, (inbox.path,), f"{key}.inbox.path")[0])
    mappings = _folders(file, partner.mappings, f"{key}.mappings")
    return replace(partner, delivery=delivery, inbox=inbox, mappings=mappings)


def _with_paths(file: Path, section: _Section, *names: str) -> _Section:
    given = {name: getattr(section, name) for name in names}
    return replace(section, **{name: str(file.parent / at) for name, at in given.items() if at})


def _located_as4(file: Path, as4: As4) -> As4:
    def pair(files: KeyPair) -> KeyPair:
        return _with_paths(file, files, "certificate", "key")

    for location in as4.crls:
        if "://" in location and not _is_web_address(location):
            raise _fault("as4.crls", "Expected a file, or a URL like http://host/path, without a password")
    identities = tuple(
        As4Identity(
            pair(each.signing), tuple(map(pair, each.encryption)), pair(each.tls) if each.tls else None
        )
        for each in as4.identities
    )
    crls = tuple(each if "://" in each else str(file.parent / each) for each in as4.crls)
    return replace(
        as4, trust=tuple(str(file.parent / each) for each in as4.trust), crls=crls, identities=identities
    )


def _check_inboxes(partners: tuple[Partner, ...]) -> None:
    """Refuses a shared folder. An inbox says who sent a file, and what we write must not come back in."""
    taken = {partner.delivery.path for partner in partners if isinstance(partner.delivery, Folder)}
    for index, partner in enumerate(partners):
        if partner.inbox:
            if partner.inbox.path in taken:
                raise _fault(f"partners[{index}].inbox.path", "This folder is already in use")
            taken.add(partner.inbox.path)


def _check_webhook(webhook: Webhook, key: str) -> None:
    urls = {"url": webhook.url} | ({"oauth.token_url": webhook.oauth.token_url} if webhook.oauth else {})
    for name, url in urls.items():
        if not _is_web_address(url):
            raise _fault(f"{key}.{name}", "Expected a URL like https://host/path, without a password")
    if wrong := [path for path in webhook.paths if path != "*" and not path.startswith("/")]:
        raise _fault(f"{key}.paths", f"{wrong[0]} is neither a standard path, such as /v1/messages, nor *")
    if webhook.proxy not in (None, "none") and not _is_web_address(webhook.proxy or ""):
        raise _fault(f"{key}.proxy", "Expected `none`, or a URL like http://host:3128, without a password")
    if webhook.key and not webhook.certificate:
        raise _fault(f"{key}.key", "A key needs its `certificate`")


def _check_as4_delivery(config: Config, delivery: As4Delivery, key: str) -> None:
    if config.as4 is None:
        raise _fault(key, "Sending by AS4 needs the section `as4`")
    if delivery.url is not None and not _is_web_address(delivery.url):
        raise _fault(f"{key}.url", "Expected a URL like https://host/path, without a password")


def _is_web_address(url: str) -> bool:
    try:
        parts = urlsplit(url)
        return (
            parts.scheme in ("http", "https")
            and bool(parts.hostname)
            and parts.port != 0
            and not parts.username
        )
    except ValueError:
        return False


def _check_partners(config: Config) -> None:
    if config.backend and not config.backend_partner():
        raise _fault("backend", f"No partner is called {config.backend}")
    taken = set(config.parties)
    for index, partner in enumerate(config.partners):
        if any(partner.name == other.name for other in config.partners[:index]):
            raise _fault(f"partners[{index}].name", f"Two partners are called {partner.name}")
        if shared := taken.intersection(partner.ids):
            raise _fault(f"partners[{index}].ids", f"{min(shared)} is our own id or another partner's")
        taken.update(partner.ids)
        if partner.default_receiver and not config.receives_for(partner.default_receiver):
            raise _fault(f"partners[{index}].default_receiver", "This is neither our own id nor a partner's")
        if isinstance(partner.delivery, Webhook):
            _check_webhook(partner.delivery, f"partners[{index}].delivery")
        if isinstance(partner.delivery, As4Delivery):
            _check_as4_delivery(config, partner.delivery, f"partners[{index}].delivery")


def _check_clients(config: Config) -> None:
    for index, client in enumerate(config.clients):
        key = f"clients[{index}]"
        if any(client.id == other.id for other in config.clients[:index]):
            raise _fault(f"{key}.id", f"Two clients are called {client.id}")
        if unknown := client.scopes - SCOPES:
            raise _fault(f"{key}.scopes", f"{min(unknown)} is none of {', '.join(sorted(SCOPES))}")
        if (client.secret_hash and client.secret_env) or not (
            client.secret_hash or client.secret_env or client.fingerprint
        ):
            raise _fault(key, "Give either `secret_hash` or `secret_env`, or a `certificate_sha256`")
        if client.fingerprint is not None and not re.fullmatch("[0-9a-f]{64}", client.fingerprint):
            raise _fault(f"{key}.certificate_sha256", "Expected 64 hexadecimal digits")
        if client.fingerprint and client.fingerprint in [
            other.fingerprint for other in config.clients[:index]
        ]:
            raise _fault(f"{key}.certificate_sha256", "Two clients have this certificate")
        if client.secret_hash is not None and not SECRET_HASH.fullmatch(client.secret_hash):
            raise _fault(f"{key}.secret_hash", "Expected a hash from `marktgate client add --print-config`")


def secret_from_environment(holder: ConfiguredClient | OAuth) -> str:
    """Reads a secret from its variable. Only the process that needs the secret does so."""
    if secret := os.environ.get(holder.secret_env or ""):
        return secret
    raise ConfigError(f"The variable {holder.secret_env}, named by `secret_env`, is not set")
