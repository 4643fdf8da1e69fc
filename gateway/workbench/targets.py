"""Names for the results: inside the output folder, and different even where case does not count."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from gateway.model.findings import refusal
from gateway.workbench.archive import SourceFile

HTML_REPORT, JUNIT_REPORT = "report.html", "junit.xml"
MARK = "marktgate migrate"  # near the start of both reports
_UNSAFE = re.compile(r'[\x00-\x1f~:*?"<>|]')  # ~ is kept free for numbering
_EXTENSION = re.compile(r"(?<=.)(\.(edi|edifact|txt|xml|json|csv|dat))?(\.gz)?$", re.IGNORECASE)
_LONGEST = 200  # bytes of one name, which leaves room for number and suffix


class Unsafe(ValueError):
    """Writing to that folder could touch a source."""


def is_report(path: Path) -> bool:
    if path.name not in (HTML_REPORT, JUNIT_REPORT) or not path.is_file():
        return False
    try:
        with path.open("rb") as stream:
            return bool(
                re.search(f'(<testsuites name|"generator" content)="{MARK}"'.encode(), stream.read(300))
            )
    except OSError:
        return False


def stems(entries: Sequence[SourceFile], suffix: str) -> list[str]:
    """For each entry a path without suffix. Its first document takes that, further ones ~2, ~3 and so on."""
    paths = [_parts(entry) for entry in entries]
    folders = {"/".join(parts[:depth]).casefold() for parts in paths for depth in range(1, len(parts))}
    taken = {HTML_REPORT, JUNIT_REPORT, *folders}
    short = ["/".join([*parts[:-1], _EXTENSION.sub("", parts[-1], count=1)]) for parts in paths]
    wanted = Counter(stem.casefold() for stem in short)
    result = []
    for parts, stem in zip(paths, short, strict=True):
        base = stem = stem if wanted[stem.casefold()] == 1 else "/".join(parts)
        number = 1
        while (stem + suffix).casefold() in taken:
            number += 1
            stem = f"{base}-{number}"
        taken.add((stem + suffix).casefold())
        result.append(stem)
    return result


def _parts(entry: SourceFile) -> list[str]:
    """A zip file becomes a folder. Its members' names are anybody's text, so `..` and roots are dropped."""
    names = [name for name in re.split(r"[/\\]", entry.name) if name.strip(". ")] or ["unnamed"]
    parts = [
        _UNSAFE.sub("_", name).encode(errors="replace")[:_LONGEST].decode(errors="ignore") for name in names
    ]
    parts[:-1] = [re.sub(r"(?i)(?<=[^. ])\.zip$", "", part) for part in parts[:-1]]
    if len(parts) > 1 and parts[0].casefold() in (HTML_REPORT, JUNIT_REPORT):
        parts[0] += "_"
    return parts


def store(output: Path, stem: str, suffix: str, documents: Sequence[bytes]) -> list[str]:
    """Writes all or none, and gives their names. Raises TranslationError."""
    names = [f"{stem}{f'~{number}' if number > 1 else ''}{suffix}" for number in range(1, len(documents) + 1)]
    written: list[Path] = []
    try:
        for name, document in zip(names, documents, strict=True):
            replace_file(output, name, document)
            written.append(output / name)
    except OSError as error:
        for path in written:
            path.unlink()
        raise refusal("cannot-store", f"The result cannot be written: {error.strerror or error}.") from None
    return names


def replace_file(output: Path, name: str, content: bytes) -> None:
    """Writes a file by renaming a draft.

    So nobody sees half a file, and a link of that name is not followed.
    """
    target = output / name
    if not target.parent.resolve().is_relative_to(output.resolve()):
        raise OSError("a link leads out of the output folder")
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(target.name + "~")
    try:
        draft.unlink(missing_ok=True)
        draft.write_bytes(content)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
