"""Turns the `fields` of a mapping file into rules, and lints them on the way."""

from collections.abc import Iterator
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin

import msgspec

from gateway import resources
from gateway.mapping import codecs, paths
from gateway.mapping.codecs import Block, Codec
from gateway.mapping.lint import Lint, allow_keys, section, text, texts, unknown, unknown_text
from gateway.mapping.members import Members
from gateway.mapping.rest import Rest
from gateway.mapping.rows import Rows
from gateway.mapping.rules import Constant, Each, Fields, Group, Implied, Rule, Value, ValueList
from gateway.mapping.source import overlay, place_of
from gateway.mapping.syntax import Syntax
from gateway.mapping.tree import Raw
from gateway.model.findings import Finding

_Kind = TypeVar("_Kind", Codec, Block)
_COMMON_KEYS = {"also", "required", "only"}
_VALUE_KEYS = {"as", "codes", "read_as", "write_as", "default", "fit", "nullable"}
_OBJECT_KEYS = {"as", "fields", "use", "implied", "apart"}
_CONSTANT_KEYS = ("fixed", "write", "derived", "ignore", "refuse")


@cache
def _fields_of(shape: type) -> dict[str, msgspec.structs.FieldInfo]:
    return {info.name: info for info in msgspec.structs.fields(shape)}


def _is_struct(annotation: Any) -> bool:
    return isinstance(annotation, type) and issubclass(annotation, msgspec.Struct)


def _without_none(annotation: Any) -> Any:
    if get_origin(annotation) in (Union, UnionType):
        return next(option for option in get_args(annotation) if option is not NoneType)
    return annotation


def _entry_type(annotation: Any, key: str) -> Any:
    if get_origin(annotation) not in (tuple, list):
        raise Lint(key, f"{key} is not a list.")
    return _without_none(get_args(annotation)[0])


class Compiler:
    def __init__(self, syntax: Syntax, source: dict[str, Any]) -> None:
        self.syntax, self.source = syntax, source
        self.match = {key: next(iter(texts(source["match"], key)), "") for key in section(source, "match")}
        self.findings: list[Finding] = []
        self.blocks: list[Block] = []  # the block codecs that the rules name
        self._open_parts: dict[tuple[str, type], Fields] = {}  # lets a part use itself

    def root(self, model: type) -> Group:
        block = self._block(self.source)
        fields = self._fields(self.source, (block and block.shape) or model, "", (), columns=False)
        fields.arrange = block.arrange if block else None
        return Group(label="message", path=paths.path("."), fields=fields, block=block)

    def path(self, source: str, steps: tuple[str, ...]) -> tuple[paths.Path, tuple[str, ...]]:
        """The compiled path, and the names from the root to its end."""
        try:
            path = paths.path(str(source))
        except ValueError as error:
            raise Lint(source, f"{error}.".capitalize()) from None
        for step in path.steps:
            parent, steps = steps, steps[:-1] if step.name == ".." else (*steps, step.name)
            targets = [(*parent, leaf) for leaf in step.name.split("+") if leaf != ".."]
            targets += [(*steps, *(inner.name for inner in test.path.steps)) for test in step.tests]
            for names in targets:
                if fault := self.syntax.path_fault(self.match, names):
                    raise Lint(source, f"The path {source} leads nowhere: {fault}.")
        return path, steps

    def _fields(
        self, spec: dict[str, Any], shape: Any, label: str, steps: tuple[str, ...], columns: bool
    ) -> Fields:
        entries, part = section(spec, "fields"), text(spec, "use", section(self.source, "parts"))
        if columns and not (entries or part):
            raise Lint(spec["rows"], f"{label.rstrip('.')} needs `fields`, one for each column.")
        if part:
            if not entries and (part, shape) in self._open_parts:
                return self._open_parts[part, shape]
            entries = overlay(section(self.source["parts"], part), entries)
        fields = Fields(shape)
        if part:
            self._open_parts[part, shape] = fields
        writers: dict[str, tuple[str, object]] = {}
        for key, entry in entries.items():
            try:
                rule = self._rule(key, entry, shape, label, steps, columns)
                if _becomes_default(rule, entry, fields.rules):
                    continue
                if rule.writes and type(rule) in (Value, Constant):
                    _claim(writers, rule.path.source, key, entry)
                fields.rules.append(rule)
            except Lint as lint:
                self.findings.append(lint.finding)
        self._open_parts.pop((part or "", shape), None)
        _put_members_last(fields.rules)
        bound = {key.split(".")[0] for key in entries}
        for name, info in _fields_of(shape).items():
            if info.required and name not in bound:
                culprit = next(iter(entries), None) or next(iter(spec))
                self.findings.append(
                    Lint(culprit, f"No rule binds the required field {label}{name}.").finding
                )
        written = [rule.keys for rule in fields.rules if rule.writes and rule.keys and not _is_open(rule)]
        written += [tuple(name.split(".")) for name in texts(spec, "implied")]
        fields.unwritten = list(_unwritten(shape, written, ()))
        return fields

    def _rule(
        self, key: str, spec: Any, shape: type, label: str, steps: tuple[str, ...], columns: bool
    ) -> Rule:
        if not isinstance(spec, dict):
            spec = {"at": spec}
        if like := text(spec, "like", section(self.source, "rules")):
            spec = overlay(section(self.source["rules"], like), spec | {"like": None})
        if key.startswith("_"):
            return self._constant(key, spec, steps)
        keys = _keys(key)
        target = self._target(shape, key)
        if columns:
            target = _entry_type(target, key)
        if "rest" in spec:
            return self._rest(key, spec, target, label, columns)
        if "always" in spec:
            allow_keys(spec, {"always"})
            value = self._model_value(text(spec, "always"), target)
            return Implied(label=label + key, keys=keys, path=paths.path("."), value=value)
        verb = next(
            (verb for verb in ("at", "in", "each", "rows", "members", "others") if verb in spec), "in"
        )
        is_object = verb in ("in", "rows") or "fields" in spec or "use" in spec
        allow_keys(
            spec, {verb} | _COMMON_KEYS | (_OBJECT_KEYS if is_object and verb != "at" else _VALUE_KEYS)
        )
        path, inner = self.path(text(spec, verb) or ".", steps)
        only = text(spec, "only", ("read", "write"))
        required = text(spec, "required", ("true", "false", "write", "live"))
        common: dict[str, Any] = {
            "label": label + key,
            "keys": keys,
            "path": path,
            "also": tuple(self.path(other, steps)[0] for other in texts(spec, "also")),
            "required": required in ("true", "live"),
            "lenient": required == "live",
            "needed": required in ("true", "write"),
            "reads": only != "write",
            "writes": only != "read",
        }
        if verb in ("members", "others"):
            if get_origin(target) is not dict:
                raise Lint(key, f"{key} has no free keys: bind it with `at`, `in` or `each`.")
            common["takes_all"] = verb == "members"
            return self._value(key, spec, get_args(target)[1], common, Members, columns)
        if verb == "each":
            target = _entry_type(target, key)
        if not is_object:
            return self._value(key, spec, target, common, ValueList if verb == "each" else Value, columns)
        block = self._block(spec)
        bound = block.shape if block and block.shape else target
        if not _is_struct(bound) or (verb == "rows" and not path.steps):
            raise Lint(key, f"{key} has no fields of its own: bind it with `at`, or give `rows` a path.")
        fields = self._fields(spec, bound, f"{label}{key}.", inner, columns=verb == "rows")
        fields.arrange = block.arrange if block else None
        if verb == "rows":
            return Rows(**common, fields=fields)
        if verb == "in":
            return Group(**common, fields=fields, block=block)
        transactions = label + key == self.source.get("transactions")
        apart = text(spec, "apart", ("true", "false")) == "true"
        return Each(**common, fields=fields, block=block, transactions=transactions, apart=apart)

    def _rest(self, key: str, spec: dict[str, Any], target: Any, label: str, column: bool) -> Rest:
        allow_keys(spec, {"rest"})
        if get_origin(target) is not (tuple if column else dict):
            raise Lint(key, f"{key} cannot hold what `rest` takes. labels and attributes can.")
        patterns = tuple(map(str, texts(spec, "rest")))
        return Rest(
            label=label + key, keys=_keys(key), path=paths.path("."), patterns=patterns, as_pairs=column
        )

    def _constant(self, key: str, spec: dict[str, Any], steps: tuple[str, ...]) -> Constant:
        verb = next((verb for verb in _CONSTANT_KEYS if verb in spec), None)
        if verb is None:
            raise Lint(key, f"{key} binds no field, so it needs one of {', '.join(_CONSTANT_KEYS)}.")
        ignored = verb in ("write", "derived", "ignore") and "ignore" in spec
        allow_keys(spec, {"at", verb, "ignore"} if ignored else {"at", verb})
        path = self.path(text(spec, "ignore" if ignored else "at") or ".", steps)[0]
        value = str(text(spec, verb, ("index",) if verb == "derived" else None))
        checked = verb in ("fixed", "derived") and not ignored
        rule = Constant(label=str(key), path=path, checked=checked, ignored=ignored)
        if verb == "derived":
            rule.text = lambda context: Raw(context.index + 1)
        elif verb in ("fixed", "write"):
            rule.text = lambda _: value
        else:
            rule.refusal, rule.writes = value if verb == "refuse" else None, False
        return rule

    def _value(
        self,
        key: str,
        spec: dict[str, Any],
        target: Any,
        common: dict[str, Any],
        kind: type[Value],
        column: bool,
    ) -> Value:
        base = str if get_origin(target) is Literal else target
        if "codes" in spec:
            codec = self._codes(spec, target)
        else:
            usual = codecs.BY_COLUMN[key] if column and key in codecs.BY_COLUMN else codecs.BY_TYPE.get(base)
            name = text(spec, "as") or usual
            if not name:
                raise Lint(key, f"{key} is not a single value: bind it with `in`, `each` or `rows`.")
            codec = self._named(name, Codec)
            if codec.gives is not base:
                raise Lint(spec.get("as", key), f"The codec {name} does not give what {key} holds.")
            if column and base is not target and name == "text":
                codec = codecs.code_table({value: value for value in get_args(target)}, {}, {})
        fit = text(spec, "fit")
        if fit and not fit.isdigit():
            raise Lint(fit, "fit must be a number of characters.")
        default = "" if spec.get("default") == "" else text(spec, "default")
        if default is not None:
            default = str(default)
        if text(spec, "nullable", ("true", "false")) == "true":
            default = Raw("null")
        rule = kind(**common, codec=codec, default=default, fit=int(fit) if fit else None)
        rule.has_spellings = rule.writes and not column and codec is not codecs.TEXT
        return rule

    def _codes(self, spec: dict[str, Any], target: Any) -> Codec:
        tables = []
        for name in ("codes", "read_as"):
            table = section(spec, name)
            tables.append({str(code): self._model_value(text(table, code), target) for code in table})
        seen: dict[Any, str] = {}
        for code in spec["codes"]:
            if seen.setdefault(tables[0][code], code) != code:
                message = (
                    f"The codes {seen[tables[0][code]]} and {code} mean the same, so the table cannot be"
                )
                raise Lint(code, f"{message} reversed. Move one to read_as.")
        nearest = section(spec, "write_as")
        write_as = {self._model_value(value, target): str(text(nearest, value) or "") for value in nearest}
        return codecs.code_table(tables[0], tables[1], write_as)

    def _model_value(self, value: str | None, target: Any) -> Any:
        if value in ("*", None):
            return str(value or "")
        try:
            return msgspec.convert(str(value), target, strict=False)
        except msgspec.ValidationError:
            raise unknown("model value", value, map(str, get_args(target))) from None

    def _block(self, spec: dict[str, Any]) -> Block | None:
        name = text(spec, "as")
        if name is None:
            return None
        self.blocks.append(self._named(name, Block))
        return self.blocks[-1]

    def _named(self, name: str, kind: type[_Kind]) -> _Kind:
        codec = self.syntax.codec(name)
        if not isinstance(codec, kind):
            known = [other for other, one in self.syntax.codecs.items() if isinstance(one, kind)]
            raise unknown("value of as:", name, known)
        return codec

    def _target(self, shape: Any, key: str) -> Any:
        for name in _keys(key):
            if get_origin(shape) is dict:
                shape = get_args(shape)[1]
            elif _is_struct(shape) and name in _fields_of(shape):
                shape = _without_none(_fields_of(shape)[name].type)
            else:
                known = _fields_of(shape) if _is_struct(shape) else ()
                raise Lint(key, unknown_text("model field", name, known))
        return shape


def _put_members_last(rules: list[Rule]) -> None:
    """Moves `members` rules to the end, because they take what all other rules leave, even inherited ones."""
    rules.sort(key=lambda rule: isinstance(rule, Members))
    for rule in rules:
        if isinstance(rule, Members):
            rule.bound = frozenset(one.keys[-1] for one in rules if one.keys and one.keys[:-1] == rule.keys)


def _keys(key: str) -> tuple[str, ...]:
    """Splits a dotted field name.

    The name of a label or an attribute may itself have dots, and stays whole.
    """
    names = str(key).split(".")
    free = next(
        (at + 1 for at, name in enumerate(names[:-1]) if name in ("labels", "attributes")), len(names) - 1
    )
    return (*names[:free], ".".join(names[free:]))


def _becomes_default(rule: Rule, spec: Any, earlier: list[Rule]) -> bool:
    """Merges a constant into a field with the same path.

    `write` becomes its default, and `fixed` replaces it.
    """
    if type(rule) is not Constant or not isinstance(spec, dict):
        return False
    for other in earlier:
        if type(other) is Value and other.writes and other.path is rule.path:
            if "write" in spec:
                other.default = str(spec["write"])
                return True
            if "fixed" in spec:
                earlier.remove(other)
                break
    return False


def _is_open(rule: Rule) -> bool:
    """Whether the rule writes only some entries of its field, so that each write must report the others."""
    return type(rule) is Rest and not rule.as_pairs


def _claim(writers: dict[str, tuple[str, object]], path: str, key: str, spec: Any) -> None:
    """Refuses two rules that write to one place. It blames the user's rule rather than the shipped one."""
    origin = spec.get("at", key) if isinstance(spec, dict) else spec
    other, other_origin = writers.setdefault(path, (key, origin))
    if other != key:
        shipped = place_of(origin).path.startswith(str(resources.MAPPINGS))
        raise Lint(other_origin if shipped else origin, f"{key} and {other} both write to {path}.")


def _unwritten(
    shape: type, written: list[tuple[str, ...]], prefix: tuple[str, ...]
) -> Iterator[tuple[tuple[str, ...], Any]]:
    """The fields that writing would drop, so that each write can say so."""
    for name, info in _fields_of(shape).items():
        below = [keys[1:] for keys in written if keys[0] == name]
        target = _without_none(info.type)
        if () in below or name in ("envelope", "form"):
            continue
        if _is_struct(target) and (below or name == "header"):
            yield from _unwritten(target, below, (*prefix, name))
        else:
            yield (*prefix, name), info.default
