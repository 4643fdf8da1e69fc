"""The configuration file: who we are, who may call, and what each partner speaks."""

import os
import re
from pathlib import Path
from typing import Annotated, Literal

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
Format = Literal["edifact", "cim", "json", "bo4e", "canonical", "csv"]


class ConfigError(Exception):
    """The gateway cannot start as configured; the text names the key or option."""


class Section(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    pass


class Limits(Section, frozen=True):
    rate: Positive = 100  # requests a second, per client and process
    burst: Count = 200
    body_bytes: Count = 64 * 2**20  # before and after unpacking
    stall_seconds: Positive = 10  # of silence during an upload
    answer_seconds: Positive = 10  # that a request waits for its handler
    token_seconds: Count = 3600
    attempts: Count = 5  # of a handler, before the dead letter
    retry_seconds: Positive = 1  # after the first failed attempt; it doubles


class Delivery(Section, frozen=True):
    transport: Literal["mailbox"] = "mailbox"


class Partner(Section, frozen=True):
    name: Name
    ids: Annotated[tuple[Name, ...], Meta(min_length=1)]
    roles: tuple[str, ...] = ()
    format: Format | None = None  # by default that of the message being answered
    dialect: str | None = None
    strict: bool = False
    tolerate: frozenset[str] = frozenset()
    mappings: tuple[str, ...] = ()
    pos: Literal["absolute", "positive"] = "absolute"
    delivery: Delivery = Delivery()


class ConfiguredClient(Section, frozen=True):
    id: Name
    parties: Annotated[tuple[Name, ...], Meta(min_length=1)]
    scopes: frozenset[str] = PARTNER_SCOPES
    secret_hash: str | None = None
    secret_env: str | None = None  # the environment variable that holds the secret


class Config(Section, frozen=True):
    parties: tuple[Name, ...] = ()  # our own ids; where there are any, other receivers must be partners
    partners: tuple[Partner, ...] = ()
    clients: tuple[ConfiguredClient, ...] = ()
    mappings: tuple[str, ...] = ()
    limits: Limits = Limits()
    queue_prefix: Name = "marktgate"

    def partner(self, party: str | None) -> Partner | None:
        return next((partner for partner in self.partners if party in partner.ids), None)

    def receives_for(self, party: str) -> bool:
        return not self.parties or party in self.parties or self.partner(party) is not None

    def options(self, party: str | None) -> Options:
        """How to read what this party sends, and to write what it gets, but for the dialect."""
        partner = self.partner(party)
        if partner is None:
            return Options(mappings=tuple(map(Path, self.mappings)), max_bytes=self.limits.body_bytes)
        return Options(
            mappings=tuple(map(Path, self.mappings + partner.mappings)),
            max_bytes=self.limits.body_bytes,
            strict=partner.strict,
            tolerate=partner.tolerate,
            pos_is_positive=partner.pos == "positive",
        )


class Settings(Section, frozen=True):
    """The file and the command line together."""

    data: Path
    config: Config = Config()
    database: str | None = None
    broker: str | None = None
    demo: bool = False
    workers: bool = True  # whether this process runs the handlers


def load_config(path: Path) -> Config:
    try:
        # Every scalar is read as text, so that ids keep their leading zeros and `NO` stays a word.
        document = yaml.load(path.read_bytes(), _Loader) or {}
        config = msgspec.convert(document, Config, strict=False)
        _check_partners(config)
        _check_clients(config)
        partners = tuple(
            replace(partner, mappings=_folders(path, partner.mappings, f"partners[{index}].mappings"))
            for index, partner in enumerate(config.partners)
        )
        return replace(config, partners=partners, mappings=_folders(path, config.mappings, "mappings"))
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


def _check_partners(config: Config) -> None:
    taken = set(config.parties)
    for index, partner in enumerate(config.partners):
        if any(partner.name == other.name for other in config.partners[:index]):
            raise _fault(f"partners[{index}].name", f"Two partners are called {partner.name}")
        if shared := taken.intersection(partner.ids):
            raise _fault(f"partners[{index}].ids", f"{min(shared)} is our own id or another partner's")
        taken.update(partner.ids)


def _check_clients(config: Config) -> None:
    for index, client in enumerate(config.clients):
        key = f"clients[{index}]"
        if any(client.id == other.id for other in config.clients[:index]):
            raise _fault(f"{key}.id", f"Two clients are called {client.id}")
        if unknown := client.scopes - SCOPES:
            raise _fault(f"{key}.scopes", f"{min(unknown)} is none of {', '.join(sorted(SCOPES))}")
        if (client.secret_hash is None) == (client.secret_env is None):
            raise _fault(key, "Give either `secret_hash` or `secret_env`")
        if client.secret_hash is not None and not SECRET_HASH.fullmatch(client.secret_hash):
            raise _fault(f"{key}.secret_hash", "Expected a hash from `marktgate client add --print-config`")


def secret_from_environment(client: ConfiguredClient) -> str:
    """Looked up only by `serve`, so that workers need no secrets."""
    if secret := os.environ.get(client.secret_env or ""):
        return secret
    raise _fault("secret_env", f"The variable {client.secret_env} for client {client.id} is not set")
