"""Service characters. One pass replaces them with control characters, so that plain splitting is exact."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from gateway.model.findings import Place, refusal

END, ELEMENT, COMPONENT = "\x1c", "\x1d", "\x1f"
UNA = "UNA:+.? '"
_RESERVED = "\0\x01\x02\x03\x04"  # marks of our own
_PIECE = 1 << 15
_PADDING = "\x1a\0 \t\r\n"
_ESCAPES = str.maketrans({character: "?" + character for character in "?:+'"})
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")
_NEXT_UNA = re.compile(r"UNA(?=[^\w\s]{2}[.,][^\w]{3}\s*UNB)")
_INDENT = re.compile(f"{END}[ \t]+")


class Characters(NamedTuple):
    component: str = ":"
    element: str = "+"
    decimal: str = "."
    release: str = "?"
    reserved: str = " "
    terminator: str = "'"


def escape(text: str) -> str:
    return text.translate(_ESCAPES)


def interchanges(text: str) -> list[tuple[Characters, str]]:
    """The stretches of a file that share service characters, each normalised and without its UNA."""
    text = text.lstrip()
    if text.startswith("UNA") and text[8:9] in ("\r", "\n") and text[7:8] == " ":  # the terminator itself
        text = text.rstrip(_PADDING) + "\n"
    elif "\n" in text or "\r" in text:
        text = _translated(text, {"\r": None, "\n": None}).rstrip(_PADDING)
    else:
        text = text.rstrip(_PADDING)
    stretches, start = [], 0
    while start < len(text):
        characters = Characters()
        if text.startswith("UNA", start):
            characters = _advice(text[start + 3 : start + 9])
            start += 9
        end = _end_of_stretch(text, start, characters)
        stretches.append((characters, _normalised(text, start, end, characters)))
        start = end
    return stretches


def _end_of_stretch(text: str, start: int, characters: Characters) -> int:
    """At the next UNA, or at an interchange without one, which has the standard characters again."""
    following = _NEXT_UNA.search(text, start)
    end = following.start() if following else len(text)
    if characters != Characters():
        element, terminator = re.escape(characters.element), re.escape(characters.terminator)
        trailer = re.compile(
            rf"{terminator}\s*UNZ{element}[^{terminator}]{{0,40}}{terminator}\s*(?=UNB\+UNO)"
        )
        if standard := trailer.search(text, start, end):
            return standard.end()
    return end


def _advice(six: str) -> Characters:
    if len(six) < 6:
        raise refusal("cut-off", "The file ends inside UNA.", Place("UNA", tag="UNA"))
    characters = Characters(*six)
    special = [*six[:2], six[5], *six[3].strip()]
    if len({*special, six[2]}) <= len(special) or six[2] not in ".," or any(map(str.isalnum, special)):
        message = f"UNA must name five different service characters, not {six!r}."
        raise refusal("service-character", message, Place("UNA", tag="UNA"))
    return characters


def _normalised(text: str, start: int, end: int, characters: Characters) -> str:
    component, element, _, release, _, terminator = characters
    if terminator in "\r\n":
        text, terminator = re.sub(r"[\r\n]+", "\n", text[start:end]).lstrip(), "\n"
        start, end = 0, len(text)
    for control in END + ELEMENT + COMPONENT + _RESERVED:
        found = text.find(control, start, end)
        if found >= 0 and control not in (component, element, terminator, release):
            place = Place(f"segment {text.count(terminator, start, found) + 1}")
            raise refusal(
                "invalid-character", f"The control character U+{ord(control):04X} is not allowed.", place
            )
    marks = {terminator: END, element: ELEMENT, component: COMPONENT}
    pieces = (_translated(piece, marks) for piece in _pieces(text, start, end, release))
    if release != " ":
        pieces = (_released(piece, release, element, marks) for piece in pieces)
    text = "".join(pieces)
    return (_INDENT.sub(END, text) if " " in text or "\t" in text else text).strip(" \t")


def _pieces(text: str, start: int, end: int, release: str) -> Iterator[str]:
    """Cuts the text into pieces that fit the processor's cache. No cut is made behind a release character."""
    while start < end:
        stop = min(start + _PIECE, end)
        while stop < end and text[stop - 1] == release:
            stop += 1
        yield text[start:stop]
        start = stop


def _released(text: str, release: str, element: str, marks: Mapping[str, str]) -> str:
    """Gives back the released characters of a text in which every separator has become its mark."""
    # Each time has a released plus, so these go in one pass. Where that took the second of two release
    # characters, the first is now followed by the separator itself, which tells what has happened.
    text = text.replace(release + ELEMENT, element)
    meanings = {mark: character for character, mark in marks.items()} | {element: release + ELEMENT}
    pieces, start = list[str](), 0
    while (found := text.find(release, start)) >= 0:
        following = text[found + 1 : found + 2]
        pieces += text[start:found], meanings.get(following, following)
        start = found + 2
    return "".join([*pieces, text[start:]])


def _translated(text: str, table: Mapping[str, str | None]) -> str:
    if text.isascii() or not all(map(str.isascii, table)):
        return text.translate(str.maketrans(dict(table)))
    # str.translate is slow beyond ASCII, and UTF-8 keeps ASCII bytes to themselves.
    kept = {old: new for old, new in table.items() if new}
    byte_table = bytes.maketrans("".join(kept).encode(), "".join(kept.values()).encode())
    return text.encode().translate(byte_table, "".join(table.keys() - kept).encode()).decode()


def split(segment: str) -> list[list[str]]:
    """The elements of a normalised segment with their components; the tag is the first."""
    return [element.split(COMPONENT) for element in segment.split(ELEMENT)]


def has_control(text: str) -> bool:
    return bool(_CONTROL.search(text))
