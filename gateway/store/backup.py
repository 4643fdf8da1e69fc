"""A consistent copy of the store, taken while it is in use, with the keys beside it."""

import os
import sqlite3
import subprocess
import tarfile
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlalchemy import URL
from sqlalchemy.exc import DBAPIError

from gateway.config import ConfigError
from gateway.store.engines import SQLITE_FILE, database_url, described
from gateway.store.postgres import shares_sessions

POSTGRES_FILE = "marktgate.dump"


class BackupError(Exception):
    pass


def write_backup(file: Path, data: Path, database: str | None) -> str:
    """Says which store it saved. The file appears only when complete, and only its owner can read it."""
    if file.exists():
        raise BackupError(f"{file} exists already.")
    try:
        url = database_url(data, database)
        with TemporaryDirectory(prefix=".backup-", dir=file.parent) as scratch:
            copy, draft = Path(scratch, POSTGRES_FILE if database else SQLITE_FILE), Path(scratch, "archive")
            (_dump_postgres if database else _copy_sqlite)(url, copy)
            draft.touch(0o600)
            with draft.open("wb") as stream:
                with tarfile.open(fileobj=stream, mode="w", dereference=True) as archive:
                    archive.add(copy, copy.name)
                    if (data / "keys").is_dir():
                        archive.add(data / "keys", "keys")
                stream.flush()
                os.fsync(stream.fileno())
            draft.rename(file)
    except (OSError, sqlite3.Error, ConfigError) as error:
        raise BackupError(f"No backup was written: {error}") from None
    except DBAPIError as error:
        raise BackupError(f"No backup was written: {error.orig}") from None
    return described(url)


def _copy_sqlite(url: URL, copy: Path) -> None:
    # Read-only, so that this connection never checkpoints.
    source = sqlite3.connect(f"{Path(url.database or '').as_uri()}?mode=ro", uri=True, timeout=30)
    with closing(source), closing(sqlite3.connect(copy)) as target:
        source.backup(target)


def _dump_postgres(url: URL, copy: Path) -> None:
    if shares_sessions(url):  # pg_dump would leave its empty search path to the gateway's next transaction
        raise BackupError(
            "No backup was written: pg_dump cannot work through a pooler in transaction mode, "
            "so give --database the address of PostgreSQL itself."
        )
    # The password stays out of the process list.
    password = url.password or url.query.get("password")
    query = {name: value for name, value in url.query.items() if name != "password"}
    public = URL.create("postgresql", url.username, None, url.host, url.port, url.database, query)
    environment = os.environ | ({"PGPASSWORD": str(password)} if password else {})
    command = ["pg_dump", "--format=custom", "--no-password", f"--file={copy}", f"--dbname={public}"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    if done.returncode:
        raise BackupError(f"No backup was written: {done.stderr.strip()}")
