"""Picks the rules for each message that a mapping reads."""

from gateway.formats.edifact.guides import walk
from gateway.formats.edifact.guides.library import Library
from gateway.mapping import syntax
from gateway.mapping.mapping import Mapping
from gateway.model.findings import Finding, Report
from gateway.model.messages import Message


class Judge(syntax.Guide):
    def __init__(self, library: Library, mapping: Mapping) -> None:
        self.library, self.mapping = library, mapping

    def judge(self, document: syntax.Document, message: Message | None, report: Report) -> str | None:
        walk.check(document, self.mapping, message, report)
        return None

    def lint(self) -> list[Finding]:
        return []
