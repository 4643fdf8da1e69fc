"""Walks a message along the rules of its guide."""

from bisect import bisect_right
from collections.abc import Iterator

from msgspec.structs import replace

from gateway.formats.edifact.codes import CONTRL_CODES
from gateway.formats.edifact.guides import table
from gateway.formats.edifact.guides.checks import CHECKS, Subject
from gateway.formats.edifact.guides.demands import Demand
from gateway.formats.edifact.guides.faults import Fault, report_all
from gateway.formats.edifact.guides.rules import Choice, Element, Rule, Template
from gateway.formats.edifact.segments import locate, segment_of
from gateway.formats.edifact.structure import Run
from gateway.formats.edifact.tokens import END
from gateway.mapping import paths
from gateway.mapping.memory import Memory
from gateway.mapping.syntax import Document
from gateway.mapping.tree import Node
from gateway.model.base import Envelope
from gateway.model.findings import Place, Report, quoted
from gateway.model.messages import Message

_MOST_LISTED = 30  # codes in a sentence
_MOST_REMEMBERED = 1024  # codes that have passed a pattern, per data element


def check(
    document: Document, template: Template, message: Message | None, report: Report, has_transactions: bool
) -> bool:
    """Reports what breaks the rules, and says whether a partner would reject the message for it."""
    subject = Subject(document.root, document.envelope or Envelope(), message, template.departures)
    memory = document.memory
    walk = Walk(template, subject)
    walk.application()
    walk.visit(document.root, template.root)
    if memory:
        memory.guide = None if walk.faults or not memory.is_folded() else Way(walk)
    if walk.faults:
        faults = [_excused(fault, template.guide.excused) for fault in walk.faults]
        report_all(_with_items(faults, document.root) if has_transactions else faults, report)
    return any(not fault.lenient for fault in walk.faults)


def _excused(fault: Fault, levels: list[str]) -> Fault:
    level = "mig" if fault.code in CONTRL_CODES else "ahb"
    return replace(fault, excused=True) if level in levels else fault


def _with_items(faults: list[Fault], root: Node) -> list[Fault]:
    starts = [transaction.number for transaction in root.all("SG5")]
    placed = []
    for fault in faults:  # a missing segment is placed at the one after it
        item = bisect_right(starts, (fault.place.segment or 0) - (fault.code == "missing-segment")) - 1
        placed.append(replace(fault, place=replace(fault.place, item=item)) if item >= 0 else fault)
    return placed


class Walk:
    def __init__(self, template: Template, subject: Subject) -> None:
        self.template, self.subject = template, subject
        self.faults: list[Fault] = []
        self.visits: list[tuple[Node, Rule, Rule]] = []  # each node with its rule, before and after the cases
        self.tables: list[tuple[Node, str, Rule]] = []

    def application(self) -> None:
        envelope, element = self.subject.envelope, self.template.root.application
        if envelope.reference and envelope.application not in element.accepted:
            place, name = Place("UNB", tag="UNB", element=8), "The application reference of UNB"
            if fault := self._value_fault(envelope.application, element.mig, element.ahb, name, place):
                self.faults.append(fault)

    def visit(self, node: Node, general: Rule) -> None:
        rule = general.for_node(node) if general.conditions else general
        self.visits.append((node, general, rule))
        self.elements(node, rule, rule.elements)
        if rule.members:
            self._members(node, rule)
        if rule.checks:
            self.checks(node, rule)

    def elements(self, node: Node, rule: Rule, elements: list[Element]) -> None:
        children = node.children
        for element in elements:
            found = children.get(element.name)
            text = found[0].text if found else None  # type: ignore[index]
            if text in element.accepted:
                continue
            if text and element.tests is not None:
                for test in element.tests:
                    if not test(text):
                        break
                else:
                    continue
            self._element(node, rule, element, text)

    def checks(self, node: Node, rule: Rule) -> None:
        for name in rule.checks:
            for fault in CHECKS[name](node, self.subject):
                departs = self.template.departures.reaches_into(rule.spot)
                self.faults.append(replace(fault, lenient=True) if departs else fault)

    def _members(self, group: Node, rule: Rule) -> None:
        counts: dict[Rule, int] = {}
        for name, nodes in group.children.items():
            choice = rule.choices.get(name)
            if choice is None:
                stray = group.all(name)[0]
                message = f"{self.template.guide.title} has no {segment_of(stray).name} here."
                departs = self.template.departures.reaches_into(rule.spot.element(name))
                self.faults.append(Fault("segment-not-allowed", message, locate(stray), departs))
                continue
            if isinstance(nodes, Run) and nodes.used and nodes.split and table.suits(choice):
                counts[choice.rules[None]] = 1  # the reader has counted the rows
                self.tables.append((group, name, choice.rules[None]))
                self.table(nodes, choice.rules[None])
                continue
            for node in nodes if type(nodes) is list else group.all(name):
                member = choice.rules.get(_qualifier(node, choice) if choice.qualifier else None)
                if member is None:
                    self._unknown(node, rule, choice)
                    counts.update(
                        {one: 1 for one in choice.rules.values() if one.least and one not in counts}
                    )
                    continue
                count = counts[member] = counts.get(member, 0) + 1
                if count > member.most:
                    self._surplus(node, member, count)
                if count <= member.mig_most:
                    self.visit(node, member)
        for member in rule.required:
            if member not in counts:
                self._absent(group, rule, member)

    def table(self, run: Run, rule: Rule) -> None:
        def faults_of(row: Node) -> list[Fault]:
            trial = Walk(self.template, self.subject)
            trial.visit(row, rule)
            return trial.faults

        for row, times in table.doubtful_rows(run, rule, lambda row: not faults_of(row)):
            self.faults += [replace(fault, times=times) for fault in faults_of(row)]

    def _element(self, segment: Node, rule: Rule, element: Element, text: str | None) -> None:
        name = f"Data element {element.name} of {rule.title}"
        place = _element_place(segment, element.name, rule)
        fault = self._value_fault(text, element.mig, element.ahb, name, place)
        if fault is None and element.ahb and element.ahb.unique and segment.parent:
            alike = paths.path(rule.key).select(segment.parent)
            if any(one.number < segment.number and one.value(element.name) == text for one in alike):
                fault = Fault("too-many-codes", f"{name} may be {quoted(text)} only once here.", place)
                fault = replace(fault, lenient=element.ahb.lenient)
        if fault:
            self.faults.append(replace(fault, lacks=f"[{element.name}=" if text else element.name))
            return
        is_settled = element.ahb and element.ahb.codes and not element.ahb.unique
        if is_settled and len(element.accepted) < _MOST_REMEMBERED:
            element.accepted.add(text)

    def _value_fault(
        self, text: str | None, mig: Demand | None, ahb: Demand | None, name: str, place: Place
    ) -> Fault | None:
        """Returns at most one fault. An error goes before a warning, and the MIG before the AHB."""
        levels = (
            (mig, self.template.guide.title, "missing-element", "unknown-code"),
            (ahb, self.template.ahb_title, "missing", "code-not-allowed"),
        )
        faults: list[Fault] = []
        for demand, source, missing, wrong in levels:
            if demand is None:
                continue
            if text:
                faults += _misfits(text, demand, name, source, wrong, place)
            elif demand.required:
                message = f"{name} is missing, and {source} requires it."
                faults.append(Fault(missing, message, place, demand.lenient))
        return min(faults, key=lambda fault: (fault.lenient, fault.excused), default=None)

    def _unknown(self, node: Node, group: Rule, choice: Choice) -> None:
        segment = segment_of(node)
        if len(choice.qualifier) > 1 and segment.name != choice.qualifier[0]:
            return  # the group lacks its first segment, which the reader has reported
        name, text = choice.qualifier[-1], _qualifier(node, choice)
        spot = group.spot._replace(names=(*group.spot.names, node.name, *choice.qualifier))
        departures = self.template.departures
        codes = dict.fromkeys(departures.tolerated(spot), False) | dict.fromkeys(map(str, choice.rules), True)
        demand = Demand(True, codes, lenient=departures.ignores(spot))
        label, place = f"Data element {name} of {segment.name}", _element_place(segment, name, group)
        if fault := self._value_fault(text, demand, None, label, place):
            self.faults.append(replace(fault, lacks=f"{name}="))

    def _surplus(self, node: Node, rule: Rule, count: int) -> None:
        if count == rule.mig_most + 1:
            code, source, most = (
                "too-many-groups" if rule.members else "too-many-segments",
                self.template.guide.title,
                rule.mig_most,
            )
        elif count == rule.most + 1:
            code, source, most = "too-many-repeats", self.template.ahb_title, rule.most
        else:
            return
        if most:
            times = "once" if most == 1 else f"{most} times"
            self.faults.append(
                Fault(
                    code, f"{rule.title} may stand here only {times} in {source}.", locate(node), rule.lenient
                )
            )
        else:
            self.faults.append(
                Fault("not-used", f"{rule.title} is not used here in {source}.", locate(node), True)
            )

    def _absent(self, group: Node, rule: Rule, member: Rule) -> None:
        words = f"={member.qualifiers[0]}" if member.qualifiers else member.name
        if not member.mig_least:
            message = f"{member.title} is missing, and {self.template.ahb_title} requires it here."
            place = replace(locate(group), tag=member.tag)
            self.faults.append(Fault("missing", message, place, member.lenient, lacks=words))
            return
        earlier = rule.members[: rule.members.index(member)]
        number = 1 + max(
            (_last(group, one.name) for one in earlier if one.name != member.name), default=group.number
        )
        choice = rule.choices[member.name]
        for node in group.all(member.name):
            if choice.rules.get(_qualifier(node, choice)) in earlier:
                number = max(number, _end(node) + 1)
        position = number - self.subject.root.number + 1
        place = Place(f"segment {number}", segment=number, tag=member.tag, position=position)
        message = (
            f"{member.title} is missing before this segment, and {self.template.guide.title} requires it."
        )
        self.faults.append(Fault("missing-segment", message, place, member.lenient, lacks=words))


class Way:
    """Records a walk that found no fault.

    In the next message of the same shape, it checks only what has changed.
    """

    def __init__(self, walk: Walk) -> None:
        self.template, self.tables = walk.template, walk.tables
        self.rules = {node: rule for node, _, rule in walk.visits}
        self.with_cases = [visit for visit in walk.visits if visit[1].conditions]
        self.with_checks = [(node, rule) for node, _, rule in walk.visits if rule.checks]
        self.compared = {  # with their neighbours
            node
            for node, _, rule in walk.visits
            if any(element.ahb and element.ahb.unique for element in rule.elements)
        }
        self.changed: set[Node] | None = None  # what `due` was worked out for
        self.due: list[tuple[Node, Rule, list[Element]]] = []

    def still_holds(self, document: Document, message: Message | None, memory: Memory) -> bool:
        if not memory.is_folded():
            return False
        for node, general, rule in self.with_cases:
            if general.for_node(node) is not rule:
                return False
        subject = Subject(document.root, document.envelope or Envelope(), message, self.template.departures)
        walk = Walk(self.template, subject)
        walk.application()
        if memory.changed != self.changed:
            self.changed, self.due = memory.changed, self._due(memory.changed)
        for segment, rule, elements in self.due:
            walk.elements(segment, rule, elements)
        for holder, name, rule in self.tables:
            run = holder.children[name]
            if not (isinstance(run, Run) and run.split):
                return False
            walk.table(run, rule)
        for node, rule in self.with_checks:
            walk.checks(node, rule)
        return not walk.faults

    def _due(self, changed: set[Node]) -> list[tuple[Node, Rule, list[Element]]]:
        """The data elements to check again, each with its segment and the rule for that."""
        due = [(segment, self.rules[segment], self.rules[segment].elements) for segment in self.compared]
        for leaf in changed:
            if leaf.parent and (rule := self.rules.get(leaf.parent)):
                due.append((leaf.parent, rule, [one for one in rule.elements if one.name == leaf.name]))
        return due


def _misfits(text: str, demand: Demand, name: str, source: str, wrong: str, place: Place) -> Iterator[Fault]:
    if demand.unused:
        yield Fault("not-used", f"{name} is not used in {source}.", place, lenient=True)
    for form in demand.forms:
        if not form.fits(text):
            message = f"{name} is {quoted(text)}, but must {form.demand}."
            yield Fault(form.code, message, place, form.lenient or demand.lenient, excused=form.excused)
    if demand.codes and not (verdict := demand.verdict(text)):
        allowed = demand.allowed
        message = f"{name} is {quoted(text)}, but {source} allows only {', '.join(allowed)}."
        if not 0 < len(allowed) <= _MOST_LISTED:
            message = f"{name} is {quoted(text)}, which {source} does not allow."
        yield Fault(wrong, message, place, verdict is False or demand.lenient, excused=demand.excused)


def _qualifier(node: Node, choice: Choice) -> str | None:
    for name in choice.qualifier:
        found = node.children.get(name)
        if not found:
            return None
        node = found[0]  # type: ignore[index]
    node.is_tested = True
    return node.text


def _element_place(segment: Node, name: str, rule: Rule) -> Place:
    slot = rule.entry.grammar.layouts[segment.name].slots[name]
    return replace(locate(segment), element=slot.element, component=slot.component)


def _last(group: Node, name: str) -> int:
    """The number of the last segment under that name."""
    nodes = group.children.get(name)
    if isinstance(nodes, Run):
        return nodes.number + nodes.text.count(END) - 1
    return _end(group.all(name)[-1]) if nodes else group.number


def _end(node: Node) -> int:
    return max((_last(node, name) for name in node.children), default=node.number)
