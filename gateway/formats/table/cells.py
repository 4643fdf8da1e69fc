"""What a spreadsheet does to a cell, and how to keep it from running one."""

import re

from gateway.model.findings import quoted

_MONTH = "(?:Jan|Feb|Mrz|Mär|Mar|Apr|Mai|May|Jun|Jul|Aug|Sep|Okt|Oct|Nov|Dez|Dec)"
_ERRORS = "NV|N/A|WERT!|VALUE!|BEZUG!|REF!|DIV/0!|NAME\\?|ZAHL!|NUM!|NULL!|ÜBERLAUF!|SPILL!|KALK!|CALC!"
_DAMAGES = {
    "spreadsheet-error": (
        f"#(?:{_ERRORS})|(?:Err|Fehler):5[0-9][0-9]",
        "The cell holds the error {} of a formula instead of a value. Mend the formula, or empty the cell.",
    ),
    "spreadsheet-width": (
        "###+",
        "The cell holds {}, which a spreadsheet shows where it cannot show the value. Enter the value again.",
    ),
    "rounded-number": (
        r"[0-9](?:[.,][0-9]+)?E\+[0-9]+",
        "The spreadsheet has rounded this number to {}. Format the column as text, and enter it again.",
    ),
    "spreadsheet-date": (
        rf"[0-9][0-9]\. ?{_MONTH}\.?|[0-9][0-9]?-{_MONTH}|{_MONTH}[ -][0-9][0-9]",
        "The spreadsheet has made the date {} of this entry. Format the column as text, and enter it again.",
    ),
}
_DAMAGE = re.compile("|".join(f"({pattern})" for pattern, _ in _DAMAGES.values()))
_AS_TEXT = re.compile(r'="(.*)"', re.DOTALL)
_FORMATTED_ID = re.compile(
    r"([0-9]{11}|[0-9]{13}|(?:[0-9]{2}|[0-9][.,\s][0-9]{3})(?:[.,\s][0-9]{3}){3})(?:[.,]0{1,2})?"
)
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_MISREAD = re.compile("Ã[\xa0-\xbf„–œŸ‰]")
# Whatever `text_of` would change or `damage` would report starts like one of these.
UNUSUAL = re.compile(rf"""\n(?:[='#]|(?:{_DAMAGE.pattern})\n)|Ã""")


def text_of(cell: str) -> str:
    """Without the wrappings that make a spreadsheet take a cell for text."""
    cell = cell.strip()
    if cell.startswith("=") and (match := _AS_TEXT.fullmatch(cell)):
        return match[1]
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def as_identifier(text: str) -> str:
    """An id of 11 or 13 digits, without what the format of a number has added to it."""
    match = _FORMATTED_ID.fullmatch(text)
    return re.sub("[^0-9]", "", match[1]) if match else text


def guarded(text: str) -> str:
    """Puts an apostrophe before text that a spreadsheet would run as a formula."""
    return "'" + text if _FORMULA.match(text) else text


def damage(text: str) -> tuple[str, str] | None:
    """The code and the sentence for a cell whose entry cannot be won back."""
    match = _DAMAGE.fullmatch(text)
    if match is None:
        return None
    code = list(_DAMAGES)[(match.lastindex or 1) - 1]
    return code, _DAMAGES[code][1].format(quoted(text))


def repaired(text: str) -> str:
    """Turns MÃ¼ller back into Müller. A spreadsheet does that when it opens UTF-8 as Windows-1252."""
    if _MISREAD.search(text):
        try:
            return text.encode("cp1252").decode()
        except UnicodeError:
            pass
    return text


def name(column: int, line: int) -> str:
    """As a spreadsheet calls the cell, such as F2. Columns count from 0."""
    letters = ""
    while column >= 0:
        column, letter = divmod(column, 26)
        letters, column = chr(ord("A") + letter) + letters, column - 1
    return f"{letters}{line}"
