"""The market's codes, from `schemas/codes.yaml`."""

from typing import Literal

from msgspec import Struct

from gateway import resources
from gateway.mapping import source
from gateway.mapping.settings import typed
from gateway.model.base import Scheme
from gateway.model.series import Direction, Nature

Answer = Literal["contrl", "aperak", "cim"]
OTHERWISE = "*"  # stands for every finding that has no code of its own


class EnvelopeCodes(Struct, frozen=True):
    schemes: dict[str, Scheme]
    sectors: dict[str, str]
    one_per_file: tuple[str, ...]
    optional_for: tuple[str, ...]


class CimCodes(Struct, frozen=True):
    directions: dict[str, Direction]
    plain_business: tuple[str, ...]
    processes: dict[Nature, str]

    def business_of(self, direction: str | None) -> str | None:
        return next((code for code, its in self.directions.items() if its == direction), None)


class Codes(Struct, frozen=True):
    answers: dict[Answer, dict[str, tuple[str, ...]]]
    contrl_texts: dict[str, str]
    envelope: EnvelopeCodes
    cim: CimCodes

    def by_finding(self, answer: Answer) -> dict[str, str]:
        return {finding: code for code, findings in self.answers[answer].items() for finding in findings}


CODES: Codes = typed(source.load(resources.SCHEMAS / "codes.yaml"), Codes, None, "codes")
