"""Reads the configuration file, finds the paths that it names, and checks what its types cannot."""

import re
from pathlib import Path
from typing import TypeVar
from urllib.parse import urlsplit

import msgspec
import yaml
from msgspec.structs import replace

from gateway.config import (
    SCOPES,
    SECRET_HASH,
    As4,
    As4Delivery,
    As4Identity,
    Config,
    ConfigError,
    Folder,
    KeyPair,
    Partner,
    Section,
    Webhook,
)

_Section = TypeVar("_Section", bound=Section)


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
