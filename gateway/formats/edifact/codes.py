"""Which finding becomes which code of CONTRL or APERAK, and what their guides say of those codes."""

from functools import cache

from gateway import resources
from gateway.formats.market import CODES
from gateway.mapping import source

CONTRL_CODES = CODES.by_finding("contrl")
APERAK_CODES = CODES.by_finding("aperak")
_GUIDES = {"CONTRL": "contrl-2.0b", "APERAK": "aperak-2.1i"}


@cache
def listed(message: str, name: str) -> list[str]:
    """One of the `lists` in the guide for that message."""
    guide = source.load(resources.SCHEMAS / "edifact" / "guides" / f"{_GUIDES[message]}.yaml")
    return str(guide["lists"][name]).split()
