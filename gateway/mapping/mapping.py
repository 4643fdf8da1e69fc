"""One mapping file: which documents it reads, which messages it writes, and its compiled rules."""

from collections.abc import Iterator
from datetime import date
from fnmatch import fnmatchcase
from functools import cached_property
from typing import Any, Protocol, runtime_checkable

from msgspec.structs import replace

from gateway.mapping import paths
from gateway.mapping.codecs import Block
from gateway.mapping.compiler import Compiler
from gateway.mapping.lint import Lint, allow_keys, section, text, texts, unknown
from gateway.mapping.rules import Each, Group
from gateway.mapping.settings import Settings
from gateway.mapping.syntax import Context, Guide, Syntax
from gateway.mapping.tree import Node
from gateway.model.findings import Finding, TranslationError
from gateway.model.messages import KINDS, Message

SYNTAX_OF = {"edifact": "edifact", "cim": "cim", "json": "json", "bo4e": "json", "csv": "table"}  # by format
_KEYS = {
    *("title", "model", "format", "extends", "guide", "match", "dialects", "valid_from", "when", "only"),
    *("transactions", "as", "implied", "settings", "rules", "parts", "fields", "as_sent", "former"),
}
_ANY = "*"


@runtime_checkable
class Guided(Protocol):
    """A syntax whose documents are judged by guides."""

    def guide_of(self, mapping: "Mapping", /) -> Guide: ...


class Mapping:
    def __init__(
        self, name: str, source: dict[str, Any], syntax: Syntax, rank: int, baseline: dict[str, Any]
    ) -> None:
        self.name, self.source, self.syntax = name, source, syntax
        self.baseline = baseline  # the shipped mapping that it is or extends, with its `name`; else empty
        allow_keys(source, _KEYS)
        self.title = str(text(source, "title") or name)
        self.format = str(text(source, "format", SYNTAX_OF))
        kind = text(source, "model", KINDS)
        if kind is None or not section(source, "match"):
            raise Lint(next(iter(source)), "A mapping needs `model` and `match`.")
        self.kind = str(kind)
        only = text(source, "only", ("read", "write"))
        self.reads, self.writes = only != "write", only != "read"
        self.as_sent = text(source, "as_sent", ("true", "false")) == "true"  # the default for what it read
        self.dialects = [name, *map(str, texts(source, "dialects"))]
        self.valid_from = _date(text(source, "valid_from"))
        self.settings = Settings(section(source, "settings"), _last_key(source, "settings"))
        self.has_transactions = bool(text(source, "transactions", [KINDS[kind].ITEMS or ""]))
        self.when = {tuple(key.split(".")): texts(source["when"], key) for key in section(source, "when")}
        self._match = [(_path(key), syntax.patterns(texts(source["match"], key))) for key in source["match"]]
        exact = sum(_ANY not in "".join(values) for _, values in self._match)
        self.precedence = (exact, len(self._match), rank)
        self.rank = rank  # 0 for a shipped file; a user's folders count upwards

    @cached_property
    def root(self) -> Group:
        """Compiled on first use. Raises TranslationError with every fault of the file."""
        compiler = Compiler(self.syntax, self.source)
        try:
            for key in self.source["match"]:
                compiler.path(key, ())
            root = compiler.root(KINDS[self.kind])
            for block in compiler.blocks:
                if block.settings:
                    self.settings.of(block.settings)
            if self.syntax.settings:
                self.settings.of(self.syntax.settings)
        except Lint as lint:
            compiler.findings.append(lint.finding)
        if compiler.findings:
            raise TranslationError(compiler.findings)
        return root

    def lint(self) -> list[Finding]:
        """Returns the faults of this mapping. Some faults raise Lint or TranslationError instead."""
        _ = self.root
        shapes = [codec.settings for codec in self.syntax.codecs.values() if isinstance(codec, Block)]
        known = {key for shape in (*shapes, self.syntax.settings) if shape for key in shape.__struct_fields__}
        findings = [unknown("setting", key, known).finding for key in self.settings if key not in known]
        return findings + (self.guide.lint() if self.guide else [])

    @cached_property
    def guide(self) -> Guide | None:
        return self.syntax.guide_of(self) if isinstance(self.syntax, Guided) else None

    @cached_property
    def demanded(self) -> frozenset[str]:
        """The fields of the message and its header without which no document can be written."""
        rules = list(self.root.fields.rules)
        rules += [inner for rule in rules if type(rule) is Group for inner in rule.fields.rules]
        return frozenset(rule.label for rule in rules if rule.needed)

    def writes_field(self, name: str) -> bool:
        """Whether a rule writes this field of the message."""
        return (name,) in self._written_fields

    @cached_property
    def _written_fields(self) -> set[tuple[str, ...]]:
        return {rule.keys for rule in self.root.fields.rules if rule.writes}

    def matches(self, root: Node, seen: dict[paths.Path, list[str]]) -> bool:
        """Whether this mapping reads the document.

        `seen` keeps what each path found, for the next mapping that asks.
        """
        for path, patterns in self._match:
            if path.steps and path.steps[0].name not in root.children and "" not in patterns:
                return False
            if patterns == [_ANY] and len(path.steps) == 1 and path.source in root.children:
                continue  # presence is enough, so an empty list counts and a long one is not unpacked
            found = seen.get(path)
            if found is None:
                found = seen[path] = path.tested_texts(root)
            for value in found:
                if _fits(value, patterns):
                    break
            else:
                if found or "" not in patterns:
                    return False
        return True

    def suits(self, message: Message) -> bool:
        for keys, patterns in self.when.items():
            for value in _leaves(message, keys):
                if value is None or not _fits(str(value), patterns):
                    return False
        return True

    def gives_back(self, message: Message, dialect: str | None) -> bool:
        """Whether it read the message and can write it as sent. A dialect asks for its own version."""
        form = message.header.form
        if form.get("mapping") != self.name:
            return False
        for item in getattr(message, message.ITEMS) if message.ITEMS else ():
            if (item.form.get("mapping"), item.form.get("kind")) != (self.name, item.kind):
                return False
        if dialect not in self.dialects:
            return True
        stated = ((form.get(path.source), patterns[0]) for path, patterns in self._match)
        return all(not sent or _fits(sent, [own]) for sent, own in stated)

    def read(self, root: Node, context: Context) -> tuple[dict[str, Any], Any]:
        """Returns the fields as far as they could be read, and the message if all of them could."""
        context.settings, context.guide, context.mapping = self.settings, self.guide, self
        self.syntax.arrange(root, context)
        memory = context.memory
        if memory is None:  # else the tree has its marks from the first message
            self._mark_matched(root)
        result = self.root.read_one(root, context)
        for node in memory.unused(root) if memory else root.unused():
            context.leave_out(node)
        return result

    def _mark_matched(self, root: Node) -> None:
        for path, patterns in self._match:
            for node in path.select(root, "match") if patterns != [_ANY] else ():
                if node.text:
                    node.used = "match"

    def write(self, message: Message, context: Context) -> Iterator[tuple[Any, Node]]:
        """A tree for each document that the message becomes."""
        context.settings, context.guide, context.mapping = self.settings, self.guide, self
        for whole in self.root.shaped(message, context):
            for shaped in self._one_per_document(whole):
                root = Node("")
                for path, mark in self._marks:
                    path.put(root, mark)
                self.root.fields.write(shaped, root, context)
                yield shaped, root

    @cached_property
    def _marks(self) -> list[tuple[paths.Path, str]]:
        """What `match` demands of a document, as far as it can be written."""
        return [
            (path, str(patterns[0]))
            for path, patterns in self._match
            if patterns[0] and _ANY not in patterns[0] and "[" not in path.source
        ]

    @cached_property
    def _lists_of_documents(self) -> set[tuple[str, ...]]:
        return {
            rule.keys for rule in self.root.fields.rules if isinstance(rule, Each) and not rule.path.steps
        }

    def _one_per_document(self, message: Any) -> list[Any]:
        name = getattr(message, "ITEMS", None)
        if name and (name,) in self._lists_of_documents:
            return [replace(message, **{name: (item,)}) for item in getattr(message, name)]
        return [message]


def _last_key(source: dict[str, Any], name: str) -> str:
    """Returns the key object of that name, which knows its line, or else the last key of the file."""
    return next((key for key in source if key == name), list(source)[-1])


def _fits(value: str, patterns: list[str]) -> bool:
    if value in patterns or _ANY in patterns:
        return True
    return _ANY in "".join(patterns) and any(fnmatchcase(value, pattern) for pattern in patterns)


def _leaves(source: Any, keys: tuple[str, ...]) -> Iterator[Any]:
    if isinstance(source, tuple):
        for entry in source:
            yield from _leaves(entry, keys)
    elif keys and source is not None:
        yield from _leaves(
            source.get(keys[0]) if isinstance(source, dict) else getattr(source, keys[0], None), keys[1:]
        )
    else:
        yield source


def _path(source: str) -> paths.Path:
    try:
        return paths.path(str(source))
    except ValueError as error:
        raise Lint(source, f"{error}.") from None


def _date(source: str | None) -> date | None:
    try:
        return date.fromisoformat(source) if source else None
    except ValueError:
        raise Lint(source, "valid_from must be a date like 2026-10-01.") from None
