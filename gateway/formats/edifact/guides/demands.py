"""What a guide asks of one data element: a line of codes, formats and flags."""

import re
from collections.abc import Mapping
from functools import cache, lru_cache

from msgspec import Struct
from msgspec.structs import replace

from gateway.formats.edifact.guides.forms import Form, bounds, form
from gateway.mapping.lint import unknown_text

_FLAGS = {"any", "optional", "unique", "unused", "excused"}
_BRACES = re.compile(r"\{([^{}]*)\}")


class Pattern:
    """A code with numbers that vary, as in `1-{0..65}:{1,2}.29.0`."""

    def __init__(self, source: str) -> None:
        parts = _BRACES.split(source)
        if any("{" in part or "}" in part for part in parts):
            raise ValueError(f"the braces of {source} do not pair")
        self._expression = re.compile("(0|[1-9][0-9]{0,8})".join(map(re.escape, parts[::2])))
        self._ranges = [[bounds(one) for one in choices.split(",")] for choices in parts[1::2]]
        self.matches = lru_cache(maxsize=64)(self._matches)

    def _matches(self, text: str) -> bool:
        match = self._expression.fullmatch(text)
        return match is not None and all(
            any(least <= int(number) <= most for least, most in ranges)
            for number, ranges in zip(match.groups(), self._ranges, strict=True)
        )


pattern = cache(Pattern)


def is_pattern(code: str) -> bool:
    return "{" in code or "}" in code


class Demand(Struct, frozen=True):
    required: bool
    codes: dict[str, bool]  # False for one that only earns a warning
    forms: tuple[Form, ...] = ()
    unique: bool = False
    unused: bool = False
    excused: bool = False  # another code is a warning in live traffic, but the file is not valid
    lenient: bool = False  # the mapping departs from it, so all of it only earns warnings

    def verdict(self, text: str) -> bool | None:
        """True for an allowed code, False for one that earns a warning, None for any other."""
        if self.codes.get(text):
            return True
        verdicts = [
            fine
            for code, fine in self.codes.items()
            if code == text or (is_pattern(code) and pattern(code).matches(text))
        ]
        return any(verdicts) if verdicts else None

    @property
    def allowed(self) -> tuple[str, ...]:
        return tuple(code for code, fine in self.codes.items() if fine)


def demand(text: str, lists: Mapping[str, str]) -> Demand:
    """Raises ValueError."""
    codes: dict[str, bool] = {}
    forms: dict[str, Form] = {}
    flags = set()
    for word in words(text, lists):
        bare = word if word.startswith("pattern=") else word.removesuffix("?")
        if word in _FLAGS:
            flags.add(word)
        elif word[0].islower():
            one = form(bare)
            forms[one.name] = one if bare == word else replace(one, lenient=True)
        else:
            if is_pattern(bare):
                pattern(bare)
            codes[bare] = codes.get(bare, False) or bare == word
    required = not flags & {"optional", "unused"}
    return Demand(
        required, codes, tuple(forms.values()), "unique" in flags, "unused" in flags, "excused" in flags
    )


def words(text: str, lists: Mapping[str, str], within: tuple[str, ...] = ()) -> list[str]:
    """With each `$name` replaced by that list, and each `$name?` by its codes as warnings."""
    result = []
    for word in text.split():
        if not word.startswith("$"):
            result.append(word)
            continue
        name = word[1:].removesuffix("?")
        if name not in lists:
            raise ValueError(unknown_text("list", name, lists).rstrip("."))
        if name in within:
            raise ValueError(f"the list {name} holds itself")
        members = words(lists[name], lists, (*within, name))
        result += [member.removesuffix("?") + "?" for member in members] if word[-1] == "?" else members
    return [word for word in result if word != "+"]
