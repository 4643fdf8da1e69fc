"""What a caller may say about one read or write."""

from collections.abc import Iterable
from datetime import datetime
from pathlib import Path
from typing import TypedDict

import msgspec

from gateway.model.findings import Report


class Options(msgspec.Struct, frozen=True, kw_only=True):
    dialect: str | None = None  # the mapping to write with, by its name or one of its `dialects`
    sender: str | None = None  # fill in parties that the source lacks
    receiver: str | None = None
    contact: str | None = None  # "Name <address>", for a source that names no contact
    strict: bool = False  # warnings become errors
    allow_loss: bool = False
    tolerate: frozenset[str] = frozenset()  # codes that stay warnings in spite of `strict` and `live`
    live: bool = False  # partner traffic: broken envelopes, counts and market rules are errors
    judging: bool = False  # with `live`, the breaches that the gateway would excuse are errors too
    expect: str | None = None  # the mapping to read with, where a route knows what it is sent
    mappings: tuple[Path, ...] = ()  # folders that extend and override the shipped mappings
    xsd_dir: Path | None = None
    pos_is_positive: bool = False  # this partner's JSON `pos` means max(0, x)
    start: datetime | None = None  # for a bare CIM TimeSeries, which states neither
    resolution: str | None = None
    unit: str | None = None  # for series that state none
    product: str | None = None  # the OBIS code for series that state none
    area: str | None = None  # control area, for CIM documents that need one
    reference: str | None = None  # of the interchange to write; by default derived from its content
    max_bytes: int = 256 << 20  # of the input, after decompression
    names_flags: bool = True  # findings say which flag of the command would help

    def report(self) -> Report:
        return Report(
            strict=self.strict,
            live=self.live,
            judging=self.judging,
            allow_loss=self.allow_loss,
            tolerate=self.tolerate,
            names_flags=self.names_flags,
        )


class OptionArguments(TypedDict, total=False):
    """The same options as the keyword arguments of the library, for editors and type checkers."""

    dialect: str | None
    sender: str | None
    receiver: str | None
    contact: str | None
    strict: bool
    allow_loss: bool
    tolerate: Iterable[str]
    live: bool
    judging: bool
    expect: str | None
    mappings: str | Path | Iterable[str | Path] | None
    xsd_dir: Path | None
    pos_is_positive: bool
    start: datetime | None
    resolution: str | None
    unit: str | None
    product: str | None
    area: str | None
    reference: str | None
    max_bytes: int
    names_flags: bool
