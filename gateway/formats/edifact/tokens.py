"""Service characters. One pass replaces them with control characters, so that plain splitting is exact."""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

from msgspec import Struct

from gateway.model.findings import Place, refusal

END, ELEMENT, COMPONENT = "\x1c", "\x1d", "\x1f"
UNA = "UNA:+.? '"
# Marks of our own. A file may hold them only as its service characters.
_OWN = END + ELEMENT + COMPONENT + "\0\x01\x02\x03\x04"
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


_STANDARD = Characters()


def escape(text: str) -> str:
    return text.translate(_ESCAPES)


class Stretch(Struct, frozen=True):
    """A part of a file with one set of service characters, without its UNA."""

    characters: Characters
    text: str
    start: int
    end: int

    def normalised(self) -> str:
        pieces = _pieces(self.text, self.start, self.end, self.characters.release)
        text = "".join(map(_marker(self.characters).marked, pieces))
        return (_INDENT.sub(END, text) if " " in text or "\t" in text else text).strip(" \t")

    def parts(self) -> "Iterator[Stretch]":
        """Cut between messages, so that a reader needs memory for only a few of them at a time."""
        text, start, characters = self.text, self.start, self.characters
        opening = f"{characters.terminator}UNH{characters.element}"
        found = start + _PIECE
        while found < self.end and (found := find(text, opening, found, self.end) + 1):
            if text[found - 2] != characters.release:
                yield Stretch(characters, text, start, found)
                start, found = found, found + _PIECE
        yield Stretch(characters, text, start, self.end)


def find(text: str, opening: str, start: int, end: int) -> int:
    """Where a segment opens so. The search for one letter is far faster, and passes over a whole run."""
    letter = text.find(opening[1], start + 1, end)
    return text.find(opening, letter - 1, end) if letter >= 0 else -1


def interchanges(text: str) -> list[tuple[Characters, str]]:
    """The stretches of a file, each normalised."""
    return [(stretch.characters, stretch.normalised()) for stretch in stretches(text)]


def stretches(text: str) -> list[Stretch]:
    text = text.lstrip()
    if text.startswith("UNA") and text[8:9] in ("\r", "\n") and text[7:8] == " ":  # the terminator itself
        text = text.rstrip(_PADDING) + "\n"
    elif "\n" in text or "\r" in text:
        text = _without_line_breaks(text).rstrip(_PADDING)
    else:
        text = text.rstrip(_PADDING)
    controls = [control for control in _OWN if control in text]
    found, start = [], 0
    while start < len(text):
        characters = _STANDARD
        if text.startswith("UNA", start):
            characters = _advice(text[start + 3 : start + 9])
            start += 9
        end = _end_of_stretch(text, start, characters)
        found.append(_stretch(text, start, end, characters, controls))
        start = end
    return found


def _end_of_stretch(text: str, start: int, characters: Characters) -> int:
    """At the next UNA, or at an interchange without one, which has the standard characters again."""
    end = text.find("U", start)  # far faster than the search of a pattern
    while end >= 0 and not _NEXT_UNA.match(text, end):
        end = text.find("U", end + 1)
    end = end if end >= 0 else len(text)
    if characters != _STANDARD:
        element, terminator = re.escape(characters.element), re.escape(characters.terminator)
        trailer = re.compile(
            rf"{terminator}\s*UNZ{element}[^{terminator}]{{0,40}}{terminator}\s*(?=UNB\+UNO)"
        )
        if standard := trailer.search(text, start, end):
            return standard.end()
    return end


@lru_cache(maxsize=16)
def _advice(six: str) -> Characters:
    if len(six) < 6:
        raise refusal("cut-off", "The file ends inside UNA.", Place("UNA", tag="UNA"))
    characters = Characters(*six)
    special = [*six[:2], six[5], *six[3].strip()]
    if len({*special, six[2]}) <= len(special) or six[2] not in ".," or any(map(str.isalnum, special)):
        message = f"UNA must name five different service characters, not {six!r}."
        raise refusal("service-character", message, Place("UNA", tag="UNA"))
    return characters


def _stretch(text: str, start: int, end: int, characters: Characters, controls: list[str]) -> Stretch:
    """`controls` are those of our own marks that the file holds anywhere."""
    if characters.terminator in "\r\n":
        text = re.sub(r"[\r\n]+", "\n", text[start:end]).lstrip()
        characters = characters._replace(terminator="\n")
        start, end = 0, len(text)
    for control in controls:
        if control in _marker(characters).forbidden and (found := text.find(control, start, end)) >= 0:
            place = Place(f"segment {text.count(characters.terminator, start, found) + 1}")
            raise refusal(
                "invalid-character", f"The control character U+{ord(control):04X} is not allowed.", place
            )
    return Stretch(characters, text, start, end)


def _pieces(text: str, start: int, end: int, release: str) -> Iterator[str]:
    """Cuts the text into pieces that fit the processor's cache. No cut is made behind a release character."""
    while start < end:
        stop = min(start + _PIECE, end)
        while stop < end and text[stop - 1] == release:
            stop += 1
        yield text[start:stop]
        start = stop


class _Marker:
    """Turns the separators of a text into their marks, and gives back its released characters."""

    def __init__(self, characters: Characters) -> None:
        component, element, _, release, _, terminator = characters
        self.forbidden = [one for one in _OWN if one not in (component, element, terminator, release)]
        marks = {terminator: END, element: ELEMENT, component: COMPONENT}
        self._release = release.strip(" ")
        # Each time has a released plus. A pair of the same length takes its place, which is faster than one
        # character would be. The pass that sets the marks then drops the first and restores the second.
        dropped, restored = self.forbidden[-2:]
        self._released_element, self._stand_in = release + element, dropped + restored
        self._translated = _translator(marks | {dropped: None, restored: element})
        # Where that took the second of two release characters, the first is followed by the separator itself.
        self._meanings = {mark: character for character, mark in marks.items()} | {element: release + ELEMENT}

    def marked(self, text: str) -> str:
        if not self._release:
            return self._translated(text)
        text = self._translated(text.replace(self._released_element, self._stand_in))
        if self._release not in text:
            return text
        pieces, start = list[str](), 0
        while (found := text.find(self._release, start)) >= 0:
            following = text[found + 1 : found + 2]
            pieces += text[start:found], self._meanings.get(following, following)
            start = found + 2
        return "".join([*pieces, text[start:]])


_marker = lru_cache(maxsize=16)(_Marker)


def _translator(table: Mapping[str, str | None]) -> Callable[[str], str]:
    if not all(map(str.isascii, [*table, *filter(None, table.values())])):
        wide_table = str.maketrans(dict(table))
        return lambda text: text.translate(wide_table)
    # Bytes are faster to translate, and UTF-8 keeps ASCII bytes to themselves.
    kept = {old: new for old, new in table.items() if new}
    byte_table = bytes.maketrans("".join(kept).encode(), "".join(kept.values()).encode())
    dropped = "".join(table.keys() - kept).encode()
    return lambda text: text.encode().translate(byte_table, dropped).decode()


_without_line_breaks = _translator({"\r": None, "\n": None})


def split(segment: str) -> list[list[str]]:
    """The elements of a normalised segment with their components; the tag is the first."""
    return [element.split(COMPONENT) for element in segment.split(ELEMENT)]


def has_control(text: str) -> bool:
    return bool(_CONTROL.search(text))
