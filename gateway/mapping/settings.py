"""A mapping's `settings`, as the typed objects that its codecs declare."""

from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin

import msgspec

from gateway.mapping.lint import Lint, keyed, unknown

Shape = TypeVar("Shape", bound=msgspec.Struct)
_SCALARS = {int: "a whole number", bool: "true or false"}


class Settings(dict[str, Any]):
    """The codecs of a mapping share one section, and each takes the keys that its class declares."""

    def __init__(self, source: dict[str, Any] | None = None, origin: object = None) -> None:
        super().__init__(source or {})
        self._origin = origin  # where to point when a key is missing
        self._typed: dict[type, Any] = {}

    def of(self, shape: type[Shape]) -> Shape:
        """Returns the settings as that class.

        It raises Lint for a fault, so only while a mapping is being loaded.
        """
        if shape not in self._typed:
            own = {key: value for key, value in self.items() if key in shape.__struct_fields__}
            self._typed[shape] = typed(own, shape, self._origin, "settings")
        result: Shape = self._typed[shape]
        return result


def typed(value: Any, annotation: Any, key: object, name: str) -> Any:
    """Converts what was loaded from YAML under `key`, and blames the line that does not fit."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin in (Union, UnionType):
        if value is None and NoneType in arguments:
            return None
        return typed(value, arguments[0], key, name)
    if origin in (tuple, list, frozenset):
        entries = value if isinstance(value, list) else [value]
        return origin(typed(entry, arguments[0], key, name) for entry in entries)
    if origin is dict:
        return {
            typed(inner, arguments[0], inner, name): typed(entry, arguments[1], inner, f"{name}.{inner}")
            for inner, entry in keyed(value, key, name).items()
            if entry is not None or NoneType in get_args(arguments[1])
        }
    if isinstance(annotation, type) and issubclass(annotation, msgspec.Struct):
        return _struct(keyed(value, key, name), annotation, key, name)
    return _scalar(value, annotation, key, name)


def _struct(source: dict[str, Any], shape: type[msgspec.Struct], key: object, name: str) -> Any:
    declared = {info.name: info for info in msgspec.structs.fields(shape)}
    values = {}
    for inner, entry in source.items():
        if inner not in declared:
            raise unknown(f"key of {name}:", inner, declared)
        if entry is not None:
            values[str(inner)] = typed(entry, declared[inner].type, inner, f"{name}.{inner}")
    for info in declared.values():
        if info.required and info.name not in values:
            raise Lint(key, f"{name} needs `{info.name}`.")
    return shape(**values)


def _scalar(value: Any, annotation: Any, key: object, name: str) -> Any:
    if not isinstance(value, str):
        raise Lint(key, f"{name} takes one value.")
    try:
        return msgspec.convert(str(value), annotation, strict=False)
    except msgspec.ValidationError:
        if get_origin(annotation) is Literal:
            raise unknown(f"value of {name}:", value, map(str, get_args(annotation))) from None
        wanted = _SCALARS.get(annotation, f"a {annotation.__name__}")
        raise Lint(value, f"{name} must be {wanted}, not {value}.") from None
