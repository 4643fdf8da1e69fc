"""Translates one file, reads the result back, and judges it against its source."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple, get_args

from gateway.mapping.options import Options
from gateway.model.findings import Finding, TranslationError, errors, merged
from gateway.translation import SUFFIXES, inspect, render
from gateway.translation.comparing import ABSENT, Comparison, Difference, Source, compare
from gateway.translation.results import Reading, Translation
from gateway.workbench import targets
from gateway.workbench.archive import SourceFile

State = Literal["exact", "with loss", "different", "refused"]
STATES = get_args(State)
LISTED = 20  # differences kept per file

# The aspects in which a writer's warning announces a difference.
_ANNOUNCED = {
    "rounded": ("value",),
    "approximated": ("quality", "direction"),
    "left-out": ("quality", "direction", "unit", "location", "message"),
    "missing-left-out": (),
    "nature-lost": ("nature", "quality"),
    "values-lost": ("missing value",),
    "product-changed": ("product",),
    "formula-not-expressible": ("formula",),
    "status-not-expressible": ("formula",),
}
_UNREAD = ("unmapped", "not-carried")  # a reader's word for input that the model does not hold


class Task(NamedTuple):
    entry: SourceFile
    stem: str
    output: Path
    to: str
    options: Options


@dataclass
class Outcome:
    name: str
    state: State = "refused"
    causes: list[Finding] = field(default_factory=list)  # of that state
    remarks: list[Finding] = field(default_factory=list)  # all other findings
    differences: list[str] = field(default_factory=list)
    format: str | None = None
    partner: str | None = None
    values: int = 0
    formulas: int = 0
    outputs: list[str] = field(default_factory=list)

    @property
    def failed(self) -> bool:
        return self.state in ("different", "refused")


def failure(task: Task, code: str, message: str) -> Outcome:
    return Outcome(task.entry.name, causes=[Finding("error", code, message)])


def migrate_file(task: Task) -> Outcome:
    """A result that differs from its source unannounced is not stored."""
    outcome, options = Outcome(task.entry.name), task.options
    try:
        source = inspect(task.entry.content(options.max_bytes), options)
        outcome.format = source.format
        outcome.partner = source.header.sender.id if source.header.sender else None
        outcome.remarks = [finding for finding in source.findings if finding.severity != "error"]
        if errors(source.findings):
            raise TranslationError(errors(source.findings))
        written = render(source.messages, task.to, options)
        _judge(source, written, options, outcome)
        if not outcome.failed:
            outcome.outputs = targets.store(task.output, task.stem, SUFFIXES[task.to], written.documents)
    except TranslationError as error:
        outcome.state, outcome.causes = "refused", errors(error.findings)
    return outcome


def _judge(source: Reading, written: Translation, options: Options, outcome: Outcome) -> None:
    # The result must stand alone: what the options filled in for the source is not filled in again.
    plain = Options(mappings=options.mappings, pos_is_positive=options.pos_is_positive, max_bytes=1 << 40)
    readings = [inspect(document, plain) for document in written.documents]
    if faults := [fault for reading in readings for fault in errors(reading.findings)]:
        outcome.state = "different"
        outcome.causes = [Finding("error", "read-back", f"The result cannot be read back: {faults[0]}")]
        return
    comparison = compare([Source.of(source)], list(map(Source.of, readings)), plain, b_is_result=True)
    outcome.values, outcome.formulas = comparison.values, comparison.formulas
    said = [*source.findings, *written.findings]
    differences = [one for one in comparison.differences if not _is_filled_in(one, said)]
    silent = _unannounced(differences, said, written.findings)
    outcome.differences = _listed(silent or differences)
    if silent:
        message = "The result differs from its source, and no finding says so."
        outcome.state, outcome.causes = "different", [Finding("error", "silent-change", message)]
    else:
        outcome.causes = _losses(said, differences, comparison)
        outcome.state = "with loss" if outcome.causes else "exact"
    outcome.remarks = [finding for finding in said if finding not in outcome.causes]


def _is_filled_in(difference: Difference, said: list[Finding]) -> bool:
    """The target demands what the source did not state."""
    if difference.a != ABSENT:
        return False
    is_assigned_id = difference.aspect.endswith(".id") and any(one.code == "assigned" for one in said)
    return difference.beside_values or is_assigned_id


def _is_loss(finding: Finding) -> bool:
    if finding.code in _UNREAD:
        return True
    about_content = not finding.place.path.startswith("header")
    return finding.severity == "warning" and finding.code in _ANNOUNCED and about_content


def _unannounced(
    differences: list[Difference], said: list[Finding], by_writer: list[Finding]
) -> list[Difference]:
    losses = list(filter(_is_loss, said))
    announced = {aspect for loss in losses for aspect in _ANNOUNCED.get(loss.code, ())}
    rounded = sum(loss.count for loss in losses if loss.code == "rounded")
    if sum(difference.aspect == "value" for difference in differences) > rounded:
        announced.discard("value")
    left_out = any(finding.code == "left-out" for finding in said)

    def is_announced(one: Difference) -> bool:
        if one.aspect in announced or one.unread or _is_rewording(one):
            return True
        if one.beside_values:
            return any(_may_explain(finding, one) for finding in by_writer)
        return left_out and one.b == ABSENT

    return [one for one in differences if not is_announced(one)]


def _may_explain(by_writer: Finding, statement: Difference) -> bool:
    """What was filled in explains no change, and what was left out explains no other wording."""
    if by_writer.code == "left-out":
        return statement.b == ABSENT
    return by_writer.code != "assigned"


def _losses(said: list[Finding], differences: list[Difference], comparison: Comparison) -> list[Finding]:
    losses = list(filter(_is_loss, said))
    if any(map(_is_rewording, differences)):
        message = "The verdict is the same, but the target gives the reasons or the reference in another way."
        losses.append(Finding("warning", "reworded", message))
    explained = {aspect for loss in losses for aspect in _ANNOUNCED.get(loss.code, ())}
    changed = {one.aspect for one in differences if not (one.unread or _is_rewording(one))} - explained
    if changed:
        losses.append(Finding("warning", "not-kept", f"The result changes: {', '.join(sorted(changed))}."))
    if comparison.losses:
        lacking = ", ".join(comparison.losses)
        losses.append(Finding("warning", "not-kept", f"The result lacks: {lacking}."))
    approximated = any(loss.code == "approximated" for loss in losses)
    for finding in merged(comparison.report.findings):
        if finding.severity == "warning" and not (approximated and finding.code == "quality-wording"):
            losses.append(finding)
    if differences and not losses:
        losses.append(Finding("warning", "not-kept", "The result lacks content that no rule reads."))
    return losses


def _is_rewording(difference: Difference) -> bool:
    """Each format has its own list of reason codes."""
    return difference.subject == "acknowledgement" and difference.aspect not in ("verdict", "message")


def _listed(differences: list[Difference]) -> list[str]:
    more = [f"and {len(differences) - LISTED} more"] if len(differences) > LISTED else []
    return [*map(str, differences[:LISTED]), *more]
