"""Collects the finding codes from the source: each text that flows into something called `code`."""

import ast
import re
from collections import defaultdict

from tests.support.shared import ROOT

_CODE = re.compile("[a-z]+(-[a-z0-9]+)*")
_AMBIGUOUS = {"text", "__init__"}  # only some functions of these names take a code


def _places_of_code(tree):
    """By the name of a function or class: at which positions of a call it takes a code."""
    places = defaultdict(set)
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef):
            places[node.name] |= _position([one.arg for one in node.args.args])
        elif isinstance(node, ast.ClassDef):
            places[node.name] |= _position(
                [one.target.id for one in node.body if isinstance(one, ast.AnnAssign)]
            )
            for method in node.body:
                if isinstance(method, ast.FunctionDef) and method.name == "__init__":
                    places[node.name] |= _position([one.arg for one in method.args.args])
    return places


def _position(names):
    names = [name for name in names if name != "self"]
    return {names.index("code")} if "code" in names else set()


def _texts(node):
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.value
    elif isinstance(node, ast.IfExp):
        yield from _texts(node.body)
        yield from _texts(node.orelse)
    elif isinstance(node, ast.Call) and getattr(node.func, "id", "") == "getattr":
        yield from _texts(node.args[-1])


def _assigned(target, value):
    if isinstance(target, ast.Name) and target.id == "code":
        yield from _texts(value)
    elif isinstance(target, ast.Tuple) and isinstance(value, ast.Tuple):
        for pair in zip(target.elts, value.elts, strict=True):
            yield from _assigned(*pair)


def _codes_in(node, places):
    if isinstance(node, ast.Call):
        name = getattr(node.func, "attr", None) or getattr(node.func, "id", "tell")
        for index, argument in enumerate(node.args):
            if index in places.get(name, ()):
                yield from _texts(argument)
        for keyword in node.keywords:
            if keyword.arg == "code":
                yield from _texts(keyword.value)
    elif isinstance(node, ast.Assign):
        yield from _assigned(node.targets[0], node.value)
    elif isinstance(node, ast.AnnAssign):
        yield from _assigned(node.target, node.value)


def collect():
    """The texts that are surely codes, and all texts that look like one."""
    trees = [ast.parse(file.read_text()) for file in (ROOT / "gateway").rglob("*.py")]
    own_places = [_places_of_code(tree) for tree in trees]
    places = defaultdict(set, tell={0})  # `tell` is a method of Report, chosen by severity
    for own in own_places:
        for name in own.keys() - _AMBIGUOUS:
            places[name] |= own[name]
    sure, alike = set(), set()
    for tree, own in zip(trees, own_places, strict=True):
        visible = places | {name: own[name] for name in own.keys() & _AMBIGUOUS}
        for node in ast.walk(tree):
            sure.update(_codes_in(node, visible))
            alike.update(_texts(node))
    return set(filter(_CODE.fullmatch, sure)), set(filter(_CODE.fullmatch, alike))
