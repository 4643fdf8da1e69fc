"""Describes the codecs from their own declarations."""

from collections.abc import Iterator
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

import msgspec

from gateway.mapping.codecs import Block, Codec
from gateway.mapping.syntax import Syntax

_WORDS = {"str": "text", "int": "integer", "bool": "boolean", "Decimal": "decimal", "datetime": "time"}


def describe(name: str, codec: object, formats: list[str]) -> Iterator[str]:
    if isinstance(codec, Codec):
        yield f"{name} ({', '.join(formats)}): one value, {type_name(codec.gives)}"
        yield f"  {codec.about}"
    elif isinstance(codec, Block):
        yield f"{name} ({', '.join(formats)}): a block"
        yield f"  {codec.about}"
        if codec.shape:
            yield "  fields:"
            yield from _fields(codec.shape, "    ", (), with_defaults=False)
        else:
            yield "  fields: those of the model"
        if codec.settings:
            yield "  settings:"
            yield from _fields(codec.settings, "    ", (), with_defaults=True)


def shared_settings(syntax: Syntax) -> Iterator[str]:
    if syntax.settings:
        yield f"Settings of every {syntax.name} mapping:"
        yield from _fields(syntax.settings, "    ", (), with_defaults=True)


def type_name(annotation: Any) -> str:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin in (Union, UnionType):
        return " or ".join(type_name(one) for one in arguments if one is not NoneType)
    if origin is Literal:
        return "|".join(map(str, arguments))
    if origin is dict:
        return f"table from {type_name(arguments[0])} to {type_name(arguments[1])}"
    if origin in (tuple, list, frozenset):
        return f"list of {type_name(arguments[0])}"
    name = getattr(annotation, "__name__", str(annotation))
    return _WORDS.get(name, name)


def _fields(shape: type, indent: str, above: tuple[type, ...], with_defaults: bool) -> Iterator[str]:
    """Describes the fields of a class.

    The model's own classes are only named, since its JSON Schema has them.
    """
    for info in msgspec.structs.fields(shape):
        remark = ", required" if info.required else ""
        if with_defaults and isinstance(info.default, str | int) and info.default != "":
            remark = (
                f", by default {str(info.default).lower() if type(info.default) is bool else info.default}"
            )
        yield f"{indent}{info.name}: {type_name(info.type)}{remark}"
        for inner in _structs(info.type):
            if inner not in (*above, shape) and not inner.__module__.startswith("gateway.model"):
                yield from _fields(inner, indent + "  ", (*above, shape), with_defaults)


def _structs(annotation: Any) -> Iterator[type]:
    if isinstance(annotation, type) and issubclass(annotation, msgspec.Struct):
        yield annotation
    for argument in get_args(annotation):
        yield from _structs(argument)
