"""Sorts the YAML files of a folder by what they describe."""

from collections.abc import Sequence
from operator import attrgetter
from pathlib import Path
from typing import Literal, NamedTuple

from gateway import resources
from gateway.mapping import source
from gateway.model.findings import Place, refusal

Role = Literal["mapping", "examples", "guide", "segments", "messages", "glossary"]

_BY_NAME: dict[str, Role] = {"segments": "segments", "messages": "messages", "glossary": "glossary"}
_ONLY_IN_MAPPINGS = {"format", "model", "match", "dialects", "settings"}


class File(NamedTuple):
    path: Path
    role: Role
    rank: int  # 0 for a shipped file; a user's folders count upwards


def files(folders: Sequence[Path]) -> list[File]:
    """The shipped mappings, then all that the user's folders hold. Later files override earlier ones."""
    found = []
    for rank, folder in enumerate((resources.MAPPINGS, *folders)):
        if not folder.is_dir():
            raise refusal("mapping", "There is no such folder of mappings.", Place(str(folder)))
        if rank and folder.resolve() == resources.MAPPINGS.resolve():
            continue
        paths = sorted(folder.rglob("*.y*ml"), key=attrgetter("parts"))
        found += [File(path, _role(path, folder), rank) for path in paths]
    return found


def _role(path: Path, folder: Path) -> Role:
    if path.stem.endswith(".examples"):
        return "examples"
    role: Role | None = _BY_NAME.get(path.stem)
    if "guides" in path.parts[len(folder.parts) :]:
        role = "guide"
    if role is None:
        return "mapping"
    # A mapping may have any name and lie in any folder, these included.
    keys = source.load(path).keys()
    if role == "guide":
        return "mapping" if keys & {*_ONLY_IN_MAPPINGS, "fields", "parts"} else role
    return "mapping" if keys & {*_ONLY_IN_MAPPINGS, "extends", "parts"} else role
