"""Finds names in bytes of any format and encoding, and masks them in text."""

import html
import io
import re
import zipfile
import zlib
from collections.abc import Collection
from contextlib import suppress
from typing import Any

import msgspec

from gateway.formats.decoding import decoded
from gateway.model.criteria import folded_words
from gateway.model.findings import Report, TranslationError
from gateway.model.personal import ERASED

LIMIT = 256 * 2**20  # of what one file is unpacked to

_JSON_ESCAPE = re.compile(r"\\u([0-9a-fA-F]{4})")
_SEGMENT_TAG = re.compile(r"'\s*[A-Z]{3}(?=[+'])")  # LIN is a tag, and a surname
# The lines of name and street in a NAD segment that is about neither sender nor receiver.
_PARTY = re.compile(r"'\s*NAD\+(?!MS|MR)\w+\+[^+']*((?:\+(?:[^+'?]|\?.)*){1,3})")
_COMPONENT = re.compile(r"(?:[^+:?]|\?.)+")
_NO_NAME = re.compile(r"Z[0-9]{2}|[0-9]+.?|.")  # a code, a house number or an initial
_CODE = re.compile(r"[a-z_-]+")


class SearchableText:
    """What a file says, even if it is packed, broken or of an unknown kind."""

    def __init__(self, data: bytes) -> None:
        text = " ".join(map(_text, _members(data)))
        self.is_edifact = "UNH+" in text
        self.is_xml = text.lstrip().startswith("<")
        lines = (each for party in _PARTY.findall(text) for each in _COMPONENT.findall(party))
        self.party_names = {re.sub(r"\?(.)", r"\1", each) for each in lines if not _NO_NAME.fullmatch(each)}
        if self.is_edifact:
            text = _SEGMENT_TAG.sub(" ", text)
        text = html.unescape(_JSON_ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text))
        self._words = f" {folded_words(text)} "

    def mentions(self, phrases: Collection[str]) -> bool:
        return any(f" {words} " in self._words for words in map(folded_words, phrases) if words)


def _members(data: bytes) -> list[bytes]:
    with suppress(zlib.error, zipfile.BadZipFile, RuntimeError, EOFError):
        if data.startswith(b"\x1f\x8b"):
            return [zlib.decompressobj(wbits=31).decompress(data, LIMIT)]
        if data.startswith(b"PK\3\4"):
            archive = zipfile.ZipFile(io.BytesIO(data))
            members = archive.infolist()
            return [archive.open(each).read(LIMIT // len(members)) for each in members]
    return [data]


def _text(data: bytes) -> str:
    try:
        return decoded(data, Report())
    except TranslationError:
        return f"{data.decode(errors='replace')} {data.decode('latin-1')}"


class Mask:
    """Replaces whole words and phrases, in any case."""

    def __init__(self, phrases: Collection[str]) -> None:
        longest_first = sorted(phrases, key=len, reverse=True)
        # EDIFACT puts a question mark before some signs, as in O?'Brien.
        choices = "|".join(r"\??".join(map(re.escape, phrase)) for phrase in longest_first) or "(?!)"
        self._pattern = re.compile(rf"(?<!\w)(?:{choices})(?!\w)", re.IGNORECASE)

    def text(self, text: str) -> str:
        return self._pattern.sub(ERASED, text)

    def data(self, data: bytes) -> bytes:
        """JSON, EDIFACT or XML. Anything else comes back as it is."""
        with suppress(msgspec.DecodeError, UnicodeError):
            content = msgspec.json.decode(data)
            masked = self._json(content)
            return data if masked == content else msgspec.json.encode(masked)
        if data.startswith((b"<", b"{")):
            with suppress(UnicodeError):
                return self._between(data.decode(), r'>[^<]+|:"(?:[^"\\]|\\.)*').encode()
        if data.startswith((b"UNA", b"UNB")):
            return self._between(data.decode("latin-1"), r"FTX\+(?:[^'?]|\?.)*").encode("latin-1")
        return data

    def _between(self, document: str, free_text: str) -> str:
        return re.sub(free_text, lambda found: self.text(found[0]), document)

    def _json(self, content: Any) -> Any:
        if isinstance(content, dict):
            return {
                name: each if name == "quantities" else self._json(each) for name, each in content.items()
            }
        if isinstance(content, list):
            return list(map(self._json, content))
        if isinstance(content, str) and not _CODE.fullmatch(content):
            return self.text(content)
        return content
