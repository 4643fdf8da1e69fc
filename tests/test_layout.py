"""No two files import each other, not even inside a function or for the type checker alone."""

import ast
from pathlib import Path

import pytest

import gateway
from gateway.pipeline import states
from gateway.store.journal import Entry

ROOT = Path(gateway.__file__).parent
FILES = {
    ".".join(file.relative_to(ROOT.parent).with_suffix("").parts).removesuffix(".__init__"): file
    for file in ROOT.rglob("*.py")
}


def imported_by(file):
    for node in ast.walk(ast.parse(file.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{file} has a relative import"
            for alias in node.names:
                module = f"{node.module}.{alias.name}"
                yield module if module in FILES else node.module


def test_no_two_files_import_each_other():
    imports = {name: set(imported_by(file)) & FILES.keys() for name, file in FILES.items()}
    assert "gateway.pipeline.admission" in imports["gateway.pipeline.intake"]
    assert [(one, other) for one in imports for other in imports[one] if one in imports[other]] == []


@pytest.mark.parametrize("state", ["failed", "accepted", "partial", "rejected"])
def test_only_a_message_that_is_being_handled_can_finish(state):
    entry = Entry(*[None] * 21)
    entry.state = state
    with pytest.raises(RuntimeError, match=f"is {state}"):
        states.finish(entry)
