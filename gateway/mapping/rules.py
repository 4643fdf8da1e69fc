"""Compiled rules. Each reads one model field from a tree, and writes it back."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import msgspec

from gateway.mapping.codecs import TEXT, Block, Codec, Doubt, fitted
from gateway.mapping.left_out import report_left_out
from gateway.mapping.memory import put
from gateway.mapping.paths import Path
from gateway.mapping.syntax import Context, Item
from gateway.mapping.tree import Node
from gateway.model.findings import Place, TranslationError, quoted


@dataclass(slots=True, kw_only=True)
class Rule:
    label: str  # the field from the root of the model, for findings and explanations
    keys: tuple[str, ...] = ()  # the field from its group; empty for a rule that binds none
    path: Path
    also: tuple[Path, ...] = ()  # read where `path` finds nothing
    required: bool = False  # in a document that is read
    lenient: bool = False  # its absence is an error only in live traffic
    needed: bool = False  # in a message that is written
    reads: bool = True
    writes: bool = True

    def read(self, node: Node, context: Context) -> Any:
        """The field's value; None if it is absent or was reported as faulty."""
        raise NotImplementedError

    def write(self, value: Any, node: Node, context: Context) -> None:
        raise NotImplementedError

    def inputs(self, node: Node) -> list[Node] | None:
        """The leaves whose texts `read` depends on, beside those of its fields. None if it cannot tell."""
        return None

    def read_again(self, node: Node, inputs: set[Node], context: Context) -> Any:
        """As `read`, in a tree that it has read before."""
        return self.read(node, context)

    def leaves_at(self, node: Node) -> list[Node] | None:
        found = [leaf for path in (self.path, *self.also) for leaf in path.texts_at(node)]
        return None if any(leaf.children for leaf in found) else found

    def select(self, node: Node, context: Context) -> list[Node]:
        found = self.path.select(node, self.label)
        for other in self.also:
            if not found and (found := other.select(node, self.label)):
                self.remember_path(other, context)
        if self.required and not found:
            self.report_missing(node, context)
        return found

    def is_idle_without_value(self) -> bool:
        """Whether `write` does nothing for a field that is None, so that it need not be called."""
        return False

    def holds(self, name: str) -> bool:
        """Whether it writes this entry of the labels or attributes that it binds as a whole."""
        return False

    def remember_path(self, path: Path, context: Context) -> None:
        if context.form is not None and self.writes:
            context.form[self.label] = path.source

    def target(self, context: Context) -> Path:
        """Returns the path to write to.

        A message that is written as it was sent keeps the path where it was found.
        """
        if self.also and context.form and (source := context.form.get(self.label)):
            return next((other for other in self.also if other.source == source), self.path)
        return self.path

    def report_missing(self, node: Node, context: Context) -> None:
        tell = context.report.breach if self.lenient else context.report.error
        tell("missing", f"{self.path} is required, but missing or empty.", context.place(node))

    def report_unwritable(self, context: Context) -> None:
        if context.form:  # the message was sent without this field
            return
        party = next((key for key in self.keys if key in ("sender", "receiver")), None)
        message = f"The target needs {self.label}, and the source has none."
        if party:
            message = context.report.advised(message, f"Name one with --{party}.")
        context.report.error("cannot-write", message, Place(self.label))


def report_doubt(doubt: Doubt, context: Context, place: Place, count: int = 1) -> Any:
    (context.report.breach if doubt.breach else context.report.warning)(doubt.code, str(doubt), place, count)
    return doubt.value


@dataclass(slots=True, kw_only=True)
class Value(Rule):
    """`at`: one text."""

    codec: Codec = TEXT
    default: str | None = None  # written where the model has no value
    fit: int | None = None
    has_spellings: bool = False  # several texts may give one value, and a form remembers which it was

    def read(self, node: Node, context: Context) -> Any:
        found = self.path.take(node, self.label)
        for other in self.also:
            if not found and (found := other.take(node, self.label)):
                self.remember_path(other, context)
        if not found:
            return self.report_missing(node, context) if self.required else None
        leaf, text = found[0]
        for second, other_text in found[1:]:
            if other_text != text:
                message = f"{self.path} stands more than once, with different values."
                return context.report.error("repeated", message, context.place(second))
        value = self.decode(leaf, text, context)
        if context.form is not None and self.has_spellings and text and not self.spells(value, text, context):
            context.form[f"{self.label}={value}"] = text
        return value

    def inputs(self, node: Node) -> list[Node] | None:
        return self.leaves_at(node)

    def is_idle_without_value(self) -> bool:
        return type(self) is Value and self.default is None and not (self.needed or self.has_spellings)

    def read_again(self, node: Node, inputs: set[Node], context: Context) -> Any:
        if type(self) is not Value or len(inputs) != 1 or len(self.path.leaves) != 1:
            return self.read(node, context)
        for other in self.also:
            if len(other.leaves) != 1:
                return self.read(node, context)
        (leaf,) = inputs
        return self.decode(leaf, leaf.text, context)

    def spells(self, value: Any, text: str, context: Context) -> bool:
        try:
            return value is not None and self.codec.encode(value, context) == text
        except (Doubt, ValueError):
            return False

    def decode(self, leaf: Node, text: str | None, context: Context) -> Any:
        if not text:
            if text is None and (leaf.children or context.syntax.has_lists):
                message = f"{leaf.name} must be a single value."
                context.report.error("wrong-type", message, context.place(leaf))
            elif self.required:
                self.report_missing(leaf, context)
            return None
        try:
            return self.codec.decode(text, context)
        except Doubt as doubt:
            return report_doubt(doubt, context, context.place(leaf))
        except ValueError as error:
            context.report.error(getattr(error, "code", "invalid-value"), f"{error}.", context.place(leaf))
            return None

    def write(self, value: Any, node: Node, context: Context) -> None:
        if context.form:
            text = context.form.get(f"{self.label}={value}") if self.has_spellings else None
            if text is None and value is not None:
                text = self.encode(value, context)
        else:
            text = self.default if value is None else self.encode(value, context)
        if text or (value is None and text == ""):
            self.target(context).put(node, text or "")
        elif self.needed and value in (None, ""):
            self.report_unwritable(context)

    def encode(self, value: Any, context: Context, count: int = 1) -> str | None:
        try:
            text = self.codec.encode(value, context)
        except Doubt as doubt:
            text = report_doubt(doubt, context, Place(self.label), count)
        except ValueError as error:
            context.report.error("cannot-write", f"{self.label}: {error}.", Place(self.label), count)
            return None
        if self.fit and len(text) > self.fit and not context.form:
            short = fitted(text, self.fit)
            message = f"{quoted(text, 200)} is longer than {self.fit} characters and was written as {short}."
            context.report.note("shortened", message, Place(self.label))
            return short
        return text


@dataclass(slots=True, kw_only=True)
class ValueList(Value):
    """`each` without fields: a list of texts."""

    def read(self, node: Node, context: Context) -> Any:
        values = []
        for leaf in self.select(node, context):
            leaf.used = self.label
            values.append(self.decode(leaf, leaf.text, context))
        return [value for value in values if value is not None] or None

    def write(self, value: Any, node: Node, context: Context) -> None:
        for entry in value or ():
            if text := self.encode(entry, context):
                self.path.append(node).text = text
        if not value and self.path.steps and self.path.steps[-1].repeats:
            self.path.reach_holder(node).children.setdefault(self.path.steps[-1].name, [])


@dataclass(slots=True, kw_only=True)
class Constant(Rule):
    """Binds no field: `fixed`, `write`, `derived`, `ignore` and `refuse`."""

    text: Callable[[Context], str] | None = None
    checked: bool = False  # whether another text breaks the format's rules
    ignored: bool = False  # whatever stands here says nothing about the values
    refusal: str | None = None

    def read(self, node: Node, context: Context) -> None:
        expected = self.text(context) if self.text else None
        for leaf, text in self.path.take(node, self.label):
            if self.refusal:
                context.report.error("unsupported", self.refusal, context.place(leaf))
            elif expected is None or text != expected:
                self.report_other(leaf, text, expected, context)

    def inputs(self, node: Node) -> list[Node] | None:
        return self.leaves_at(node)

    def report_other(self, leaf: Node, text: str | None, expected: str | None, context: Context) -> None:
        if self.checked:
            message = f"{self.path} should be {expected}, not {quoted(text)}."
            context.report.warning("unexpected-value", message, context.place(leaf))
            context.keep_leftover(leaf)
        elif not (text or leaf.children):
            return
        elif self.ignored:
            context.ignore(leaf)
        else:
            message = (
                f"{self.path} is {quoted(text)}, but the model does not hold it. We would write {expected}."
            )
            context.report.warning("not-carried", message, context.place(leaf))
            context.keep_leftover(leaf)

    def write(self, value: Any, node: Node, context: Context) -> None:
        if self.text:
            self.path.put(node, self.text(context))


@dataclass(slots=True, kw_only=True)
class Implied(Rule):
    """`always`: the format has no place for the field, because it knows only one value."""

    value: Any

    def read(self, node: Node, context: Context) -> Any:
        return self.value

    def write(self, value: Any, node: Node, context: Context) -> None:
        if value not in (None, self.value):
            message = f"The target holds only {self.value} as {self.label}, not {value}."
            context.report.error("cannot-write", message, Place(self.label))


@dataclass(slots=True)
class Fields:
    """The rules of one object."""

    shape: Any  # the class that they bind
    rules: list[Rule] = field(default_factory=list)
    unwritten: list[tuple[tuple[str, ...], Any]] = field(default_factory=list)  # fields, with their defaults
    arrange: Callable[[Any, Node, Context], None] | None = None  # see `Block`
    _writing: list[tuple[Rule, tuple[str, ...], bool]] | None = None

    def read(self, node: Node, context: Context) -> dict[str, Any]:
        if context.memory and node in context.memory.nodes:
            return context.memory.values(self.rules, node, context)
        values: dict[str, Any] = {}
        for rule in self.rules:
            if rule.reads and (value := rule.read(node, context)) is not None:
                put(values, rule.keys, value)
        return values

    def write(self, source: Any, node: Node, context: Context) -> None:
        if self.arrange is None:
            self.write_rules(source, node, context)
            return
        outer = context.form
        if outer or node.parent is None:  # a part is written as it was sent only if the whole is
            context.form = source.form or None
        self.write_rules(source, node, context)
        self.arrange(source, node, context)
        context.form = outer

    def write_rules(self, source: Any, node: Node, context: Context) -> None:
        if self._writing is None:
            self._writing = [
                (rule, rule.keys, rule.is_idle_without_value()) for rule in self.rules if rule.writes
            ]
        for rule, keys, is_idle in self._writing:
            value = getattr(source, keys[0], None) if keys else None
            if len(keys) > 1:
                value = lookup(value, keys[1:])
            if value is not None or not is_idle:
                rule.write(value, node, context)
        self.report_unwritten(source, context)

    def report_unwritten(self, source: Any, context: Context) -> None:
        for keys, default in self.unwritten:
            value = getattr(source, keys[0], None)
            if len(keys) > 1:
                value = lookup(value, keys[1:])
            if value is None or value == default:
                continue
            if isinstance(value, dict):  # labels or attributes, of which single ones may have a rule
                value = [name for name in value if not self._writes_entry(keys, name)]
            if not isinstance(value, tuple | list) or any(value):
                report_left_out(keys[-1], value, context.report)

    def _writes_entry(self, keys: tuple[str, ...], name: str) -> bool:
        return any(
            rule.keys == (*keys, name) or (rule.keys == keys and rule.holds(name))
            for rule in self.rules
            if rule.writes
        )


def lookup(source: Any, keys: tuple[str, ...]) -> Any:
    for key in keys:
        if source is None:
            break
        source = source.get(key) if isinstance(source, dict) else getattr(source, key, None)
    return source


@dataclass(slots=True, kw_only=True)
class Group(Rule):
    """`in`: one object."""

    fields: Fields
    block: Block | None = None

    def read(self, node: Node, context: Context) -> Any:
        found = self.select(node, context)
        if len(found) > 1:
            message = f"{self.path} may stand only once."
            return context.report.error("repeated", message, context.place(found[1]))
        if not found:
            return None
        faults = context.report.faults
        result = self.read_one(found[0], context)[1]
        if result is None and self.required and context.report.faults == faults:
            self.report_missing(node, context)
        return result

    def inputs(self, node: Node) -> list[Node] | None:
        return []

    def read_one(self, node: Node, context: Context) -> tuple[dict[str, Any], Any]:
        """Returns the fields as far as they could be read, and the object if all of them could."""
        if self.fields.arrange is None:
            return self.read_fields(node, context)
        outer, context.form = context.form, {}
        result = self.read_fields(node, context)
        context.form = outer
        return result

    def read_fields(self, node: Node, context: Context) -> tuple[dict[str, Any], Any]:
        if node.text and not node.children and context.syntax.has_lists and self.path.steps:
            node.used = self.label
            context.report.error("wrong-type", f"{node.name} must be an object.", context.place(node))
            return {}, None
        faults = context.report.faults
        values = self.fields.read(node, context)
        context.node = node
        if context.report.faults > faults:
            if self.block and self.block.despite_faults:
                self.build(values, context)
            return values, None
        if not (values or self.path.steps or isinstance(self, Each) or self.label == "message"):
            return values, None
        return values, self.build(values, context)

    def build(self, values: dict[str, Any], context: Context) -> Any:
        try:
            result = msgspec.convert(values, self.fields.shape)
            if self.block:
                result = self.block.decode(result, context)
        except (msgspec.ValidationError, ValueError) as error:
            code = getattr(error, "code", "missing" if "missing required" in str(error) else "invalid-value")
            return context.report.error(code, f"{error}.".replace("`", ""), context.place())
        checks = context.syntax.checks
        if isinstance(result, list):
            return [checks[type(one)](one, context) if type(one) in checks else one for one in result]
        return checks[type(result)](result, context) if type(result) in checks else result

    def write(self, value: Any, node: Node, context: Context) -> None:
        if value is not None:
            for shaped in self.shaped(value, context):
                self.fields.write(shaped, self.target(context).reach(node), context)
        elif self.needed:
            self.report_unwritable(context)

    def shaped(self, value: Any, context: Context) -> list[Any]:
        try:
            shaped = self.block.encode(value, context) if self.block else value
        except ValueError as error:
            context.report.error(getattr(error, "code", "cannot-write"), f"{error}.", Place(self.label))
            return []
        except TranslationError as error:
            context.report.faults += 1
            for finding in error.findings:
                context.report.add(finding)
            return []
        return shaped if isinstance(shaped, list) else [] if shaped is None else [shaped]


@dataclass(slots=True, kw_only=True)
class Each(Group):
    """`each`: a list of objects."""

    transactions: bool = False  # each entry is accepted or rejected by itself
    apart: bool = False  # each entry is written with parents of its own

    def read(self, node: Node, context: Context) -> Any:
        results = []
        nodes = self.select(node, context)
        if (
            nodes
            and context.syntax.has_lists
            and self.path.steps
            and not nodes[0].listed
            and not self.path.steps[-1].tests
        ):
            nodes[0].used = self.label
            return context.report.error("wrong-type", f"{self.path} must be a list.", context.place(nodes[0]))
        report, outer = context.report, context.index
        for context.index, found in enumerate(nodes):
            if self.transactions:
                report.item, faults = context.index, report.faults
            values, result = self.read_one(found, context)
            entries = result if isinstance(result, list) else [] if result is None else [result]
            if self.transactions:
                context.items.append(Item(values, entries))
                report.item, report.faults = None, faults
            else:
                results += entries
        context.index = outer
        return results or None

    def inputs(self, node: Node) -> list[Node] | None:
        return None if self.transactions else []

    def write(self, value: Any, node: Node, context: Context) -> None:
        entries = [shaped for entry in value or () for shaped in self.shaped(entry, context)]
        outer = context.index
        for context.index, shaped in enumerate(entries):
            append = self.path.append_apart if self.apart and context.index else self.path.append
            self.fields.write(shaped, append(node), context)
        context.index = outer
        if not entries and self.path.steps and self.path.steps[-1].repeats:
            self.path.reach_holder(node).children.setdefault(self.path.steps[-1].name, [])
        elif self.needed and not value:
            self.report_unwritable(context)
