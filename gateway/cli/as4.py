"""`marktgate as4`. The transport is imported late, to keep the other commands quick."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from gateway.cli.installation import DATA, Data, fail, run

app = typer.Typer(help="Try AS4 with a partner, or between two local gateways.", no_args_is_help=True)

PartnerName = Annotated[str, typer.Argument(metavar="PARTNER", help="Its name or one of its ids.")]
ConfigFile = Annotated[Path, typer.Option(envvar="MARKTGATE_CONFIG", help="The gateway's configuration.")]
Sender = Annotated[str | None, typer.Option(help="Our id to send as; by default that of the first identity.")]


@app.command()
def ping(partner: PartnerName, config: ConfigFile, sender: Sender = None, data: Data = DATA) -> None:
    """Send a message to the partner's test service, and say which step failed."""
    run(_call("TEST", partner, config, sender, data))


@app.command()
def switch(partner: PartnerName, config: ConfigFile, sender: Sender = None, data: Data = DATA) -> None:
    """Ask the partner to use AS4 from now on. Its confirmation comes to the running gateway."""
    run(_call("REQUEST_SWITCH", partner, config, sender, data))


async def _call(purpose: str, name: str, file: Path, sender: str | None, data: Path) -> None:
    import asyncio

    from gateway.config import As4Delivery
    from gateway.config_file import load_config
    from gateway.transports.as4.client import As4Client, SendFailed, SendStep
    from gateway.transports.as4.header import Purpose
    from gateway.transports.as4.station import Station
    from gateway.transports.as4.transport import TEST_PAYLOAD, service_message

    config = load_config(file)
    partner = config.partner_called(name)
    if partner is None:
        fail(f"{file} has no partner {name}.", 2)
    if config.as4 is None or not isinstance(partner.delivery, As4Delivery):
        fail(f"The partner {partner.name} does not have `transport: as4`.", 2)
    station = Station(config.as4, data if data.is_dir() else None)
    await station.trust.lists.fetch_urls()
    receiver = name if name in partner.ids else partner.ids[0]
    message = service_message(Purpose[purpose], sender or station.first.party, receiver)
    seconds = partner.delivery.timeout_seconds
    failure = None
    client = As4Client(station, partner, partner.delivery)
    try:
        await asyncio.wait_for(client.send(message, TEST_PAYLOAD), seconds)
    except SendFailed as error:
        failure = error
    except TimeoutError:
        failure = SendFailed(SendStep.CONNECTION, f"No answer came within {seconds:g} s.")
    finally:
        await client.close()
    for step in SendStep:
        if failure and step is failure.step:
            fail(f"{step} failed: {failure.text}", 1)
        if step is not SendStep.TLS or not (partner.delivery.url or "").startswith("http:"):
            typer.echo(f"ok  {step}")
    typer.echo(f"{partner.name} ({receiver}) gave a valid receipt for {message.id}.")


@app.command("test-pki")
def make_test_pki(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    port_a: Annotated[int, typer.Option(min=1, max=65535, help="Of the gateway that sends.")] = 8441,
    port_b: Annotated[int, typer.Option(min=1, max=65535, help="Of the gateway that receives.")] = 8442,
) -> None:
    """Make a throw-away PKI and the configurations of two local gateways."""
    from gateway.transports.as4.trial import write_trial

    try:
        if folder.exists() and any(folder.iterdir()):
            fail(f"{folder} is not empty, and keys are never overwritten.", 2)
        commands = write_trial(folder, port_a, port_b)
    except OSError as error:
        fail(f"{folder}: {error.strerror}.", 2)
    typer.echo(f"Made a test PKI, a.yaml and b.yaml in {folder}. Start the two gateways:\n")
    for command in commands:
        typer.echo(f"  {shlex.join(command)} &")
    typer.echo(f"\nA sends the load profile in {folder / 'a-inbox'} to B.")
    typer.echo(f"Two APERAKs come to {folder / 'a-outbox'}: A's own as it takes the file, and then B's.")
