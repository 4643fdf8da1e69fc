"""All kinds of message, and their versioned JSON form."""

from collections.abc import Sequence
from typing import Any, get_args

import msgspec

from gateway.model.acknowledgement import Acknowledgement
from gateway.model.balancing import BalancingSum
from gateway.model.calculation import CalculationRequest
from gateway.model.definitions import DefinitionMessage
from gateway.model.formula import FormulaAnswer, FormulaMessage
from gateway.model.ident import Authorisation, IdentNegative, IdentPositive, IdentRequest
from gateway.model.locations import LocationMessage
from gateway.model.meters import MeterRegistration, MeterUpdate
from gateway.model.series import Cancellation, SeriesMessage

CANONICAL_VERSION = 1

Message = (  # one kind a line
    Acknowledgement
    | Authorisation
    | BalancingSum
    | CalculationRequest
    | Cancellation
    | DefinitionMessage
    | FormulaAnswer
    | FormulaMessage
    | IdentNegative
    | IdentPositive
    | IdentRequest
    | LocationMessage
    | MeterRegistration
    | MeterUpdate
    | SeriesMessage
)  # fmt: skip
KINDS: dict[str, type[Message]] = {cls.__struct_config__.tag: cls for cls in get_args(Message)}


class CanonicalDocument(msgspec.Struct, forbid_unknown_fields=True):
    marktgate: int  # the version of this form
    messages: Sequence[Message]


class _Versioned(msgspec.Struct):
    marktgate: int


def to_json(messages: Sequence[Message]) -> bytes:
    return msgspec.json.encode(CanonicalDocument(CANONICAL_VERSION, messages))


def from_json(data: bytes | str) -> list[Message]:
    """Raises ValueError with the path of the first fault."""
    try:
        version = msgspec.json.decode(data, type=_Versioned).marktgate
        if version != CANONICAL_VERSION:
            raise ValueError(
                f"canonical version {version} is unknown; this release reads {CANONICAL_VERSION}"
            )
        return list(msgspec.json.decode(data, type=CanonicalDocument).messages)
    except msgspec.DecodeError as error:
        raise ValueError(str(error)) from None


def json_schema() -> dict[str, Any]:
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        **msgspec.json.schema(CanonicalDocument),
    }
