"""The order to apply a location's formula to stored series."""

from decimal import Decimal
from typing import Literal

from msgspec import field

from gateway.model.base import BaseMessage, Period


class CalculationRequest(BaseMessage, frozen=True, tag="calculation"):
    location: str = ""
    id: str | None = None
    slice: int | None = None  # None: each instant by the time slice that covers it
    period: Period | None = None  # None: wherever there are inputs
    inputs: dict[str, str] = field(default_factory=dict)  # series ids by MeLo, MeLo:direction or variable
    variables: dict[str, Decimal] = field(default_factory=dict)
    output_id: str | None = None
    direction: Literal["consumption", "production"] | None = None  # of the result
    formula_version: str | None = None
    sent_by: str | None = None  # takes this sender's formula and values, whatever its role
