"""From the bytes of a file, as people really save it, to its text."""

import codecs
import re
import zlib

from gateway.model.findings import Place, Report, refusal

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.-]+)["']""")
_EDIFACT_LEVEL = re.compile(rb"UNB.(UNO[A-Z])")
_LEVELS = {
    b"UNOD": "iso8859-2",
    b"UNOE": "iso8859-5",
    b"UNOF": "iso8859-7",
    b"UNOW": "utf-8",
    b"UNOY": "utf-8",
}
_UTF8_LETTER = re.compile(rb"[\xc2-\xc5][\x80-\xbf]")
_UTF8_UMLAUT = re.compile(rb"\xc3[\x84\x96\x9c\x9f\xa4\xb6\xbc]")
_SPREADSHEET_ENCODINGS = ("cp1252", "mac_roman", "cp850")  # Excel's CSV for Windows, Macintosh and MS-DOS
_WINDOWS_ONLY = re.compile(rb"[\x80-\x9f]")


def unpacked(data: bytes, limit: int) -> bytes:
    """Without its gzip wrapping, if it has one."""
    if data[:2] == b"\x1f\x8b":
        data = _inflated(data, limit)
    if len(data) > limit:
        raise refusal("too-large", f"The input is larger than the limit of {limit:,} bytes.")
    return data


def _inflated(data: bytes, limit: int) -> bytes:
    members, size = [], 0
    while data.strip(b"\0") and size <= limit:
        inflater = zlib.decompressobj(wbits=31)
        try:
            members.append(inflater.decompress(data, limit + 1 - size))
        except zlib.error as error:
            raise refusal("unreadable", f"The gzip data is damaged: {error}.") from None
        size += len(members[-1])
        if size > limit:
            raise refusal("too-large", f"The input unpacks to more than the limit of {limit:,} bytes.")
        if not inflater.eof:
            raise refusal("cut-off", "The gzip data is cut off.")
        data = inflater.unused_data
    return b"".join(members)


def decoded(data: bytes, report: Report) -> str:
    """Trusts a byte-order mark first, then bytes that can only be UTF-8, then what the file declares."""
    if wide := _wide_encoding(data):
        text = _decode(data, wide)
        if not text.lstrip().startswith("<"):
            report.warning("encoding", f"The file is in {wide.upper()}, which its format does not allow.")
        return text
    if data.startswith(codecs.BOM_UTF8):
        data = data[3:]
        if not data[:200].lstrip().startswith(b"<"):
            report.warning(
                "byte-order-mark", "The file starts with a byte-order mark, which it should not have."
            )
    if data.isascii():
        return data.decode("ascii")
    declared = _declared_encoding(data[:400])
    try:
        text, actual = data.decode("utf-8"), "utf-8"
    except UnicodeDecodeError as error:
        if declared == "utf-8" and _UTF8_LETTER.search(data):
            place = Place(line=data.count(b"\n", 0, error.start) + 1)
            message = f"Byte {error.start + 1} is not UTF-8, but others are: the file mixes encodings."
            raise refusal("encoding", message, place) from None
        windows = declared == "utf-8" or (declared == "iso8859-1" and _WINDOWS_ONLY.search(data))
        actual = "cp1252" if windows else declared
        text = _decode(data, actual)
    if actual != declared:
        name = "Windows-1252" if actual == "cp1252" else actual.upper()
        report.warning("encoding", f"The file should be in {declared.upper()}, but was read as {name}.")
    return text


def has_mark(data: bytes) -> bool:
    """Whether its first bytes show its encoding."""
    return bool(_wide_encoding(data)) or data.startswith(codecs.BOM_UTF8)


def table_text(data: bytes) -> str:
    """Decodes CSV, which declares no encoding.

    Among those that spreadsheets use, it takes the one that gives German words.
    """
    try:
        return data.decode()
    except UnicodeDecodeError:
        if _UTF8_UMLAUT.search(data):
            return decoded(data, Report())  # which refuses the mixture
    counts = {byte: data.count(byte) for byte in range(0x80, 0x100)}

    def umlauts(encoding: str) -> int:
        return sum(counts[byte] for byte in "äöüÄÖÜß".encode(encoding))

    # Windows' own quotes and dashes share bytes with the umlauts of the others, but stand between words.
    encoding = max(_SPREADSHEET_ENCODINGS, key=umlauts)
    inside_a_word = rb"[A-Za-z]?[%s][a-z]" % "äöüÄÖÜß".encode(encoding)
    return _decode(data, encoding if re.search(inside_a_word, data) else "cp1252")


def _wide_encoding(data: bytes) -> str | None:
    if marked := _MARKS.get(data[:4]) or _MARKS.get(data[:2]):
        return marked
    if len(data) < 4:
        return None
    if data[0] and data[2] and not data[1] and not data[3]:
        return "utf-16-le"
    return "utf-16-be" if data[1] and data[3] and not data[0] and not data[2] else None


def _declared_encoding(head: bytes) -> str:
    if match := _XML_ENCODING.match(head):
        try:
            name = codecs.lookup(match[1].decode()).name
        except LookupError:
            raise refusal("encoding", f"The declared encoding {match[1].decode()} is unknown.") from None
        return "utf-8" if name.startswith(("utf", "ascii")) else name
    if head.lstrip().startswith(b"UN"):
        level = _EDIFACT_LEVEL.search(head)
        return _LEVELS.get(level[1] if level else b"", "iso8859-1")
    return "utf-8"


def _decode(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except (UnicodeError, LookupError) as error:
        where = f"Byte {error.start + 1}" if isinstance(error, UnicodeDecodeError) else "The file"
        raise refusal(
            "encoding", f"{where} is not text in {encoding}: the file is binary or damaged."
        ) from None
