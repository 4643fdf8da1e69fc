"""Lists what the installed release offers. As a script, it prints that as JSON."""

import importlib.metadata
import json

import msgspec
import typer.main

import gateway


def commands():
    """Each command's arguments, flags and variables, with their defaults and choices."""
    (entry,) = importlib.metadata.entry_points(group="console_scripts", name="marktgate")
    return dict(_commands(typer.main.get_command(importlib.import_module(entry.module).app), "marktgate"))


def _commands(command, name):
    yield name, {each: _parameter(one) for one in command.params for each in _names(one, command)}
    for word, child in getattr(command, "commands", {}).items():
        yield from _commands(child, f"{name} {word}")


def _names(parameter, command):
    if parameter.param_type_name == "option":
        return parameter.opts
    return [
        f"argument {[each for each in command.params if each.param_type_name != 'option'].index(parameter)}"
    ]


def _parameter(parameter):
    return {
        "variable": parameter.envvar,
        "required": parameter.required,
        "repeats": parameter.multiple or parameter.nargs == -1,
        "default": None if parameter.default is None else str(parameter.default),
        "choices": [str(each) for each in getattr(parameter.type, "choices", ())],
    }


def configuration_keys():
    from gateway.config import Config

    return sorted(set(_keys(msgspec.inspect.type_info(Config), "")))


def _keys(kind, prefix):
    for each in getattr(kind, "types", ()):
        yield from _keys(each, prefix)
    if hasattr(kind, "item_type"):
        yield from _keys(kind.item_type, prefix)
    for field in getattr(kind, "fields", ()):
        yield prefix + field.encode_name
        yield from _keys(field.type, f"{prefix}{field.encode_name}.")


if __name__ == "__main__":
    print(json.dumps({"commands": commands(), "keys": configuration_keys(), "names": gateway.__all__}))
