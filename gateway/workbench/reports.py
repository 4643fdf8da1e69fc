"""The two reports of a migration: HTML for people, JUnit XML for a CI server."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path

import jinja2
from lxml import etree

from gateway.model import time
from gateway.workbench import targets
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


def _gist(message: str) -> str:
    """One code has several causes. Their first words tell them apart, less any value that they quote."""
    return " ".join(re.sub(r"'[^']*'|\S*[0-9]\S*", "", message).split()[:4])


def _html(outcomes: Sequence[Outcome], source: Path, to: str) -> bytes:
    causes: dict[tuple[str, str, str], dict[int, str]] = defaultdict(dict)
    partners: dict[str | None, Counter[str]] = defaultdict(Counter)
    for number, outcome in enumerate(outcomes):
        partners[outcome.partner][outcome.state] += 1
        for cause in outcome.causes:
            causes[outcome.state, cause.code, _gist(cause.message)].setdefault(number, cause.message)
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    page = environment.get_template("report.html").render(
        mark=MARK, source=source, to=to, created=time.iso(time.now()), outcomes=outcomes, states=STATES,
        totals=Counter(outcome.state for outcome in outcomes),
        causes=sorted(causes.items(), key=lambda item: (-STATES.index(item[0][0]), -len(item[1]))),
        partners=sorted(partners.items(), key=lambda item: -item[1].total()),
    )  # fmt: skip
    return printable(page).encode()
