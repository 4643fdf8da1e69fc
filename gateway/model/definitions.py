"""Calendars of tariff registers, switching times and power limits: overviews, and rolled-out ones."""

from datetime import datetime
from decimal import Decimal
from typing import Literal

from gateway.model.base import BaseMessage, Record


class Definition(Record, frozen=True):
    """One entry of an overview."""

    code: str
    frequency: Literal["once", "yearly"] | None = None
    transmissible: bool | None = None
    uses_peak_windows: bool | None = None
    orderable: bool | None = None
    type: str | None = None
    description: str | None = None


class Register(Record, frozen=True):
    definition: str
    code: str
    off_peak: bool | None = None


class Change(Record, frozen=True):
    """What holds from one moment on."""

    at: datetime | None = None
    daily_at: str | None = None  # HHMM, in place of `at`
    register: str | None = None
    switch: Literal["on", "off"] | None = None
    limit_percent: Decimal | None = None


class DefinitionSet(Record, frozen=True):
    use_case: str
    id: str | None = None  # of the transaction
    code: str | None = None  # of the definition that is rolled out
    valid_from: datetime | None = None
    valid_to: datetime | None = None
    version: datetime | None = None
    in_use: bool | None = None
    complaint_id: str | None = None
    definitions: tuple[Definition, ...] = ()
    registers: tuple[Register, ...] = ()
    changes: tuple[Change, ...] = ()


class DefinitionMessage(BaseMessage, frozen=True, tag="definitions"):
    ITEMS = "sets"

    sets: tuple[DefinitionSet, ...] = ()
