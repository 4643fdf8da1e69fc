"""Says what a target has no place for, and how much that matters."""

from typing import Any

from gateway.model.findings import Report
from gateway.model.series import VOID_STATUSES

# Without one of these the numbers are still right, but a reader could take them for something else.
_TELLING_FIELDS = {"unit", "location", "qualities", "starts", "labels", "status"}
_VALUE_FIELDS = {"quantities", "meter_readings"}
_PLAIN_NAMES = {
    "id": "id of the document or series",
    "created": "date of the document",
    "details": "remarks on single values, such as STS reasons",
    "use_case": "Prüfidentifikator",
    "role": "market role",
}


def is_named_only(name: str) -> bool:
    """Whether `report_left_out` says the same of this field, whatever text it holds."""
    return name not in ("status", "nature", "labels", "attributes")


def report_left_out(name: str, value: Any, report: Report) -> None:
    """Reports that the target has no place for a field. The severity depends on what the field means."""
    plain = _PLAIN_NAMES.get(name, name.replace("_", " "))
    if name in _VALUE_FIELDS:
        report.error("cannot-write", f"The target has no place for the {plain}.")
    elif name == "status" and value in VOID_STATUSES:
        report.error(
            "cannot-write", f"The document is {value}, and the target would give its values as valid."
        )
    elif name == "nature":
        report.loss("nature-lost", f"The values are of the nature {value}, and would pass for actual ones.")
    else:
        tell = report.warning if name in _TELLING_FIELDS else report.note
        parts = [f"{name[:-1]} {key}" for key in value] if name in ("labels", "attributes") else [plain]
        for part in parts:
            tell("left-out", f"Left out, as the target has no place for it: {part}.")
