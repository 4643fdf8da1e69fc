"""Sorts a table of values into kinds of row by column, so that one row can stand for all of its kind."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, product, repeat
from typing import Any

from msgspec import Struct

from gateway.formats.edifact.guides.forms import Form
from gateway.formats.edifact.guides.rules import Choice, Rule
from gateway.formats.edifact.structure import Run
from gateway.formats.edifact.tokens import END
from gateway.mapping.paths import Path
from gateway.mapping.tree import JOIN, Instants, Node
from gateway.model.findings import Report

_MOST_KINDS = 4096  # remembered as clean, per rule
_MOST_VARIANTS = 256  # of one rule, through its cases


class _Column(Struct, frozen=True):
    """A column of codes has no forms; any other is judged by the forms of its first leaf."""

    forms: tuple[Form, ...]

    def kind(self, text: str | None) -> Hashable:
        if not (text and self.forms):
            return text
        value, _, rest = text.partition(JOIN)
        return rest, *[bool(form.fits(value)) for form in self.forms]

    def all_fit(self, texts: Sequence[Any]) -> bool:
        """Whether it is a column of single texts, and a look at them all at once finds no misfit."""
        if not (self.forms and texts[0]) or JOIN in texts[0]:
            return False
        joined = END.join(texts)
        return all(form.misfit and not form.misfit(joined) for form in self.forms)

    def is_uniform(self, texts: Sequence[Any]) -> bool:
        if isinstance(texts, Instants):  # they all end alike
            return bool(self.forms) and all(0 < form.tail <= len("+00") for form in self.forms)
        first = texts[0]
        if not first:
            return texts.count(first) == len(texts)
        try:
            joined = END.join(texts)
        except TypeError:  # some rows lack it
            return False
        if not self.forms:
            return bool(joined + END == (first + END) * len(texts))
        value, separator, rest = first.partition(JOIN)
        for form in self.forms:
            if form.tail and separator:
                if joined.count(value[-form.tail :] + separator + rest) != len(texts):
                    return False
            elif separator or not form.misfit or form.misfit(joined):
                return False
        return True


def suits(choice: Choice) -> bool:
    """Whether one row can stand for others."""
    return None in choice.rules and _variants(choice.rules[None]) is not None


@lru_cache(maxsize=256)
def _variants(rule: Rule) -> list[Rule] | None:
    """What the cases of a row and its segments can make of their rules.

    None if a rule compares values or looks outside the row.
    """
    found, waiting = [], [rule]
    while waiting:
        one = waiting.pop()
        terms = [term for terms in one.conditions for term in terms]
        if (
            one.checks
            or 2 ** len(one.conditions) > _MOST_VARIANTS
            or any(".." in term.path.source for term in terms)
        ):
            return None
        found.append(one)
        if one.conditions:
            waiting += map(one.with_cases, product((False, True), repeat=len(one.conditions)))
        else:
            waiting += one.members
    return found


@lru_cache(maxsize=256)
def _columns(rule: Rule, paths: tuple[Path, ...]) -> list[_Column]:
    variants = _variants(rule) or []
    tested = {
        term.path.leaves[0] for one in variants for terms in one.conditions for term in terms if term.passes
    }
    columns = []
    for path in paths:
        step = path.steps[0]
        codes = set(step.tests[0].values) if step.tests else set()
        segments = [one for one in variants if one.name == step.name and not one.conditions]
        elements = [
            element
            for one in segments
            if not (codes and one.qualifiers) or codes & set(one.qualifiers)
            for element in one.elements
            if element.name == path.leaves[0]
        ]
        demands = [demand for one in elements for demand in (one.mig, one.ahb) if demand]
        forms = tuple({(form.name, form.argument): form for one in demands for form in one.forms}.values())
        by_text = path.leaves[0] in tested or any(demand.codes for demand in demands)
        columns.append(_Column(() if by_text else forms or (_ANY[len(path.leaves) > 1],)))
    return columns


_ANY = (Form(bool, "", misfit=lambda _: False), Form(bool, "", tail=1))  # for one leaf, and for two


def doubtful_rows(run: Run, rule: Rule, is_clean: Callable[[Node], bool]) -> Iterator[tuple[Node, int]]:
    """The first rows of each kind that breaks a rule, each with the number of rows it stands for."""
    assert run.split, "only a table that was read by column is left unexpanded"
    paths, (texts, rests, likeness) = run.split
    columns = _columns(rule, paths)
    if likeness and likeness.results.get(rule) and columns[likeness.varying].all_fit(texts[likeness.varying]):
        return
    shared: list[Hashable] = []
    varying: list[Sequence[Hashable]] = [rests] if rests else []
    for column, own in zip(columns, texts, strict=True):
        if column.is_uniform(own):
            shared.append(column.kind(own[0]))
        else:
            shared.append(...)
            varying.append(list(map(column.kind, own)) if column.forms else own)
    common = (paths, *shared)
    kinds = set(zip(*varying, strict=True)) if varying else {()}
    unseen = {kind for kind in kinds if (common, kind) not in rule.clean_rows}
    if not unseen:
        if likeness and columns[likeness.varying].all_fit(texts[likeness.varying]):
            likeness.results[rule] = True  # any table of this likeness is clean if that column fits
        return
    members = defaultdict(list)
    for index, kind in enumerate(zip(*varying, strict=True) if varying else repeat((), len(texts[0]))):
        if kind in unseen:
            members[kind].append(index)
    row = _row_maker(run)
    for kind, indexes in members.items():
        if is_clean(row(indexes[0])):
            if len(rule.clean_rows) > _MOST_KINDS:
                rule.clean_rows.clear()
            rule.clean_rows.add((common, kind))
            continue
        *listed, last = indexes[: Report.LISTED_PER_CODE]
        yield from ((row(index), 1) for index in listed)
        yield row(last), len(indexes) - len(listed)


def _row_maker(run: Run) -> Callable[[int], Node]:
    tag = run.group.tag
    rows = (END + run.text[:-1]).split(END + tag)[1:]
    ends_before = [0, *accumulate(map(str.count, rows, repeat(END)))]

    def row(index: int) -> Node:
        number = run.number + index + ends_before[index]
        return Run(run.group, run.parent, tag + rows[index] + END, number, Report()).nodes()[0]

    return row
