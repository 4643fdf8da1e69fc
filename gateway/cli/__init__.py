"""The marktgate command. Exit 0: success; 1: refused, invalid or different; 2: wrong usage."""

import typer

from gateway.cli import as4, clients, erase, mappings, operations, server, translate, validate, workbench

app = typer.Typer(
    help="Translates and routes the messages of the German energy market.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.command()(translate.translate)
app.command()(validate.validate)
app.command()(workbench.compare)
app.command()(workbench.migrate)
app.command()(workbench.explain)
app.add_typer(mappings.app, name="mappings")
app.add_typer(as4.app, name="as4")
app.command()(server.serve)
app.command()(server.worker)
app.command()(server.check)
app.command()(operations.dead_letters)
app.command()(operations.replay)
app.command()(operations.resend)
app.command()(operations.skip)
app.command()(operations.backup)
app.command()(operations.copy_store)
app.command()(erase.erase)
app.add_typer(clients.app, name="client")


def main() -> None:
    app(prog_name="marktgate")
