"""The two reports of a migration: HTML for people, JUnit XML for a CI server."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import jinja2
from lxml import etree

from gateway.model import time
from gateway.workbench import targets
from gateway.workbench.advice import advice_for
from gateway.workbench.outcomes import STATES, Outcome
from gateway.workbench.targets import HTML_REPORT, JUNIT_REPORT, MARK
from gateway.workbench.text import printable


def earlier_outputs(output: Path) -> list[str]:
    if not targets.is_report(output / JUNIT_REPORT):
        return []
    try:
        tree = etree.fromstring((output / JUNIT_REPORT).read_bytes(), etree.XMLParser(resolve_entities=False))
    except etree.XMLSyntaxError:
        return []
    return [one.get("value", "") for one in tree.iter("property") if one.get("name") == "output"]


def write(outcomes: Sequence[Outcome], source: Path, output: Path, to: str) -> None:
    targets.replace_file(output, JUNIT_REPORT, _junit(outcomes, to))
    targets.replace_file(output, HTML_REPORT, _html(outcomes, source, to))


def _junit(outcomes: Sequence[Outcome], to: str) -> bytes:
    states = Counter(outcome.state for outcome in outcomes)
    counts = {
        "tests": str(len(outcomes)),
        "failures": str(states["different"] + states["refused"]),
        "errors": "0",
    }
    root = etree.Element("testsuites", {"name": MARK, **counts})
    suite = etree.SubElement(root, "testsuite", {"name": f"to {to}", **counts, "skipped": "0"})
    for outcome in outcomes:
        names = {
            "name": printable(outcome.name),
            "classname": printable(outcome.partner or "unknown partner"),
        }
        case = etree.SubElement(suite, "testcase", names)
        properties = etree.SubElement(case, "properties")
        for name, value in [("state", outcome.state), *(("output", one) for one in outcome.outputs)]:
            etree.SubElement(properties, "property", name=name, value=printable(value))
        lines = [*outcome.causes, *outcome.differences]
        if outcome.failed:
            cause = outcome.causes[0]
            failure = etree.SubElement(case, "failure", type=cause.code, message=printable(cause.message))
            failure.text, lines = printable("\n".join(map(str, lines))), []
        if lines or outcome.remarks:
            etree.SubElement(case, "system-out").text = printable(
                "\n".join(map(str, lines + outcome.remarks))
            )
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)


@dataclass
class _Cause:
    """All findings of one code that gave files one state."""

    state: str
    code: str
    files: dict[str, list[int]] = field(default_factory=dict)  # for each sentence, the files that it is about

    @property
    def advice(self) -> str:
        return advice_for(self.code)

    @property
    def count(self) -> int:
        return len({number for numbers in self.files.values() for number in numbers})


def _causes(outcomes: Sequence[Outcome]) -> list[_Cause]:
    """The gravest first, and then the most frequent."""
    causes: dict[tuple[str, str], _Cause] = {}
    for number, outcome in enumerate(outcomes):
        for code, message in dict.fromkeys((finding.code, finding.message) for finding in outcome.causes):
            cause = causes.setdefault((outcome.state, code), _Cause(outcome.state, code))
            cause.files.setdefault(message, []).append(number)
    return sorted(causes.values(), key=lambda cause: (-STATES.index(cause.state), -cause.count))


def _html(outcomes: Sequence[Outcome], source: Path, to: str) -> bytes:
    partners: dict[str | None, Counter[str]] = defaultdict(Counter)
    for outcome in outcomes:
        partners[outcome.partner][outcome.state] += 1
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    page = environment.get_template("report.html").render(
        mark=MARK, source=source, to=to, created=time.iso(time.now()), outcomes=outcomes, states=STATES,
        totals=Counter(outcome.state for outcome in outcomes),
        causes=_causes(outcomes),
        partners=sorted(partners.items(), key=lambda item: -item[1].total()),
    )  # fmt: skip
    return printable(page).encode()
