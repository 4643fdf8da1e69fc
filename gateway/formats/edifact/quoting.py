"""Makes a partner's text fit to be quoted in an answer."""

from gateway.model.base import Party


def quotable(text: str, length: int) -> str:
    """An answer must get out even if what it quotes is too long, or not in ISO 8859-1."""
    printable = "".join(character if character >= " " else " " for character in text[:length])
    return printable.encode("latin-1", "replace").decode("latin-1")


def quotable_party(party: Party) -> Party:
    return Party(quotable(party.id, 35), party.scheme)
