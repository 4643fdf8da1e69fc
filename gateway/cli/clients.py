"""`client`. It needs only the store, so it also works where the server does not."""

import json
import re
import secrets
from typing import Annotated

import typer

from gateway.cli.installation import DATA, Data, Database, fail, in_store, run

app = typer.Typer(help="Manage the clients of the HTTP interface.", no_args_is_help=True)

Name = Annotated[str, typer.Argument(metavar="ID", help="The client_id.")]
_SECONDS = {"": 1, "s": 1, "m": 60, "h": 3600, "d": 86_400}


@app.command("add")
def add(
    name: Name,
    party: Annotated[list[str], typer.Option(help="A market partner id that it acts as; repeatable.")],
    scope: Annotated[
        list[str] | None, typer.Option(help="Repeatable. By default all but operator and locations.write.")
    ] = None,
    print_config: Annotated[
        bool, typer.Option("--print-config", help="Store nothing; print an entry for the configuration file.")
    ] = False,
    data: Data = DATA,
    database: Database = None,
) -> None:
    """Create a client and print its secret. Only a hash of it is kept."""
    from gateway.config import NAME, PARTNER_SCOPES, SCOPES, Settings
    from gateway.store import clients
    from gateway.store.database import opened_store

    scopes = frozenset(" ".join(scope).split()) if scope else PARTNER_SCOPES
    if unknown := scopes - SCOPES:
        fail(f"--scope: {min(unknown)} is none of {', '.join(sorted(SCOPES))}.", 2)
    for text in (name, *party):
        if not NAME.fullmatch(text):
            fail(f"{text!r} is no id: use up to 64 letters, digits, dots, hyphens and underscores.", 2)
    secret = secrets.token_hex(24)
    account = clients.Account(clients.Client(name, tuple(party), scopes), clients.hash_secret(secret))

    async def store_account() -> None:
        async with opened_store(Settings(data=data, database=database)) as store:
            if not await store.write(clients.add, account):
                fail(f"There is already a client {name}.", 1)

    if not print_config:
        run(store_account())
    typer.echo(f"client_id: {name}\nclient_secret: {secret}")
    if print_config:
        entry = {"id": name, "parties": party, "scopes": sorted(scopes), "secret_hash": account.secret_hash}
        typer.echo(f"clients:\n  - {json.dumps(entry)}")


@app.command("rotate")
def rotate(
    name: Name,
    overlap: Annotated[
        str, typer.Option(metavar="TIME", help="How long the old secret still works, such as 90s, 12h or 7d.")
    ] = "0",
    data: Data = DATA,
    database: Database = None,
) -> None:
    """Give a stored client a new secret. The old one and its tokens stop working."""
    from gateway.store import clients

    duration = re.fullmatch("([0-9]{1,8})([smhd]?)", overlap)
    if duration is None:
        fail("--overlap: expected a number with s, m, h or d, such as 12h.", 2)
    seconds = int(duration[1]) * _SECONDS[duration[2]]
    secret = secrets.token_hex(24)
    hashed = clients.hash_secret(secret)
    if not in_store(data, database, lambda store: store.write(clients.rotate, name, hashed, seconds)):
        fail(f"There is no stored client {name}. One of the configuration file is changed there.", 1)
    typer.echo(f"client_id: {name}\nclient_secret: {secret}")


@app.command("list")
def list_clients(data: Data = DATA, database: Database = None) -> None:
    """Print the stored clients with their parties and scopes."""
    from gateway.store import clients

    for row in in_store(data, database, lambda store: store.read(clients.listed)):
        typer.echo("\t".join(row))


@app.command("remove")
def remove(name: Name, data: Data = DATA, database: Database = None) -> None:
    """Delete a stored client. Its tokens stop working within a second."""
    from gateway.store import clients

    if not in_store(data, database, lambda store: store.write(clients.remove, name)):
        fail(f"There is no stored client {name}.", 1)
