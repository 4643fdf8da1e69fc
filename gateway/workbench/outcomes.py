"""Translates one file, reads the result back, and judges it against its source."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple, get_args

from gateway.mapping.options import Options
from gateway.model.findings import Finding, TranslationError, errors, merged
from gateway.translation import SUFFIXES, render
from gateway.translation.comparing import ABSENT, Comparison, Difference, Source, compare
from gateway.translation.results import Reading, Translation
from gateway.workbench import targets
from gateway.workbench.archive import Entry
from gateway.workbench.reading import read

State = Literal["exact", "with loss", "different", "refused"]
STATES = get_args(State)
LISTED = 20  # differences kept per file

# The aspects in which a writer's warning announces a difference.
_ANNOUNCED = {
    "rounded": ("value",),
    "approximated": ("quality", "direction"),
    "left-out": ("quality", "direction", "unit", "location", "message"),
    "missing-left-out": (),
    "reworded": (),
    "product-changed": ("product",),
    "formula-not-expressible": ("formula",),
    "status-not-expressible": ("formula",),
}


class Task(NamedTuple):
    entry: Entry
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
        source = read(task.entry.content(options.max_bytes), options)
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
    readings = [read(document, plain) for document in written.documents]
    if faults := [fault for reading in readings for fault in errors(reading.findings)]:
        outcome.state = "different"
        outcome.causes = [Finding("error", "read-back", f"The result cannot be read back: {faults[0]}")]
        return
    comparison = compare(
        [Source(source.format or "", source.messages)],
        [Source(reading.format or "", reading.messages) for reading in readings],
    )
    outcome.values, outcome.formulas = comparison.values, comparison.formulas
    losses = list(filter(_is_loss, written.findings))
    outcome.remarks += [finding for finding in written.findings if finding not in losses]
    if any(map(_is_rewording, comparison.differences)):
        message = "The verdict is the same, but the target gives the reasons or the reference in another way."
        losses.append(Finding("warning", "reworded", message))
    silent = _unannounced(comparison, losses)
    omissions = [one for one in outcome.remarks if one.code == "left-out"]
    if omissions and silent and all(difference.b == ABSENT for difference in silent):
        outcome.remarks = [one for one in outcome.remarks if one not in omissions]
        losses, silent = losses + omissions, []
    outcome.differences = _listed(silent or comparison.differences)
    if silent:
        message = "The result differs from its source, and no finding says so."
        outcome.state, outcome.causes = "different", [Finding("error", "silent-change", message)]
        outcome.remarks += losses
        return
    approximated = any(loss.code == "approximated" for loss in losses)
    outcome.causes = losses + [
        finding
        for finding in merged(comparison.report.findings)
        if finding.severity == "warning" and not (approximated and finding.code == "quality-wording")
    ]
    outcome.state = "with loss" if outcome.causes else "exact"


def _is_loss(finding: Finding) -> bool:
    about_content = not finding.place.path.startswith("header")
    return finding.severity == "warning" and finding.code in _ANNOUNCED and about_content


def _unannounced(comparison: Comparison, losses: list[Finding]) -> list[Difference]:
    announced = {aspect for loss in losses for aspect in _ANNOUNCED[loss.code]}
    rounded = sum(loss.count for loss in losses if loss.code == "rounded")
    if sum(difference.aspect == "value" for difference in comparison.differences) > rounded:
        announced.discard("value")
    return [one for one in comparison.differences if one.aspect not in announced and not _is_rewording(one)]


def _is_rewording(difference: Difference) -> bool:
    """Each format has its own list of reason codes."""
    return difference.subject == "acknowledgement" and difference.aspect not in ("verdict", "message")


def _listed(differences: list[Difference]) -> list[str]:
    more = [f"and {len(differences) - LISTED} more"] if len(differences) > LISTED else []
    return [*map(str, differences[:LISTED]), *more]
