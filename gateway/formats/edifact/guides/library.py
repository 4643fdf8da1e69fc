"""The shipped guides and a user's."""

from collections.abc import Sequence
from pathlib import Path

from gateway.formats.edifact.grammar import Grammar
from gateway.model.findings import Finding


class Library:
    def __init__(self, grammar: Grammar, files: Sequence[Path]) -> None:
        self.grammar, self.files = grammar, files

    def lint(self) -> list[Finding]:
        return []
