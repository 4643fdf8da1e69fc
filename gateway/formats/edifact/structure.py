"""Places the segments of a message in its groups."""

import re
from functools import cache, lru_cache
from itertools import pairwise

from msgspec import Struct

from gateway.formats.edifact import rows
from gateway.formats.edifact.grammar import Member
from gateway.formats.edifact.regular import Alike
from gateway.formats.edifact.segments import locate, segment_node
from gateway.formats.edifact.tokens import ELEMENT, END
from gateway.mapping.paths import ColumnTable, Path
from gateway.mapping.tree import Columns, Instants, Node
from gateway.model.findings import Report

_State = tuple[int, ...]  # the index of the last entry matched, in each open group


class _Move(Struct, frozen=True):
    depth: int  # of the open group that takes the segment
    opened: tuple[Member, ...]  # groups to open below it
    entry: Member
    state: _State
    skipped: tuple[str, ...] = ()  # mandatory segments passed over
    misplaced: bool = False


def _descend(group: Member, start: int, tag: str, implied: bool) -> list[tuple[Member, int]] | None:
    """The way down to the tag; with `implied`, also through groups whose first segment is absent."""
    for index in range(start, len(group.entries)):
        entry = group.entries[index]
        if entry.entries and (implied or entry.tag == tag):
            if below := _descend(entry, 0, tag, implied):
                return [(entry, index), *below]
        elif entry.name == tag:
            return [(entry, index)]
    return None


@lru_cache(maxsize=4096)
def _move(root: Member, state: _State, tag: str) -> _Move | None:
    groups = [root]
    for index in state[:-1]:
        groups.append(groups[-1].entries[index])
    outwards = range(len(state) - 1, -1, -1)
    # In order: as the standard has it; out of order in the innermost group; without a group's
    # first segment; out of order further out.
    attempts = [(depth, max(state[depth], 1 if depth else 0), False) for depth in outwards]
    attempts += [(len(state) - 1, 1, False)]
    attempts += [(depth, state[depth] + 1, True) for depth in outwards]
    attempts += [(depth, 1, False) for depth in outwards]
    for depth, start, implied in attempts:
        way = _descend(groups[depth], start, tag, implied)
        if way is None:
            continue
        misplaced = way[0][1] < state[depth]
        passed = [groups[inner].entries[state[inner] + 1 :] for inner in range(depth + 1, len(state))]
        passed += [groups[depth].entries[state[depth] + 1 : way[0][1]]]
        passed += [group.entries[:index] for (group, _), (_, index) in pairwise(way)]
        skipped = tuple(entry.tag for entries in passed for entry in entries if entry.mandatory)
        reached = (*state[:depth], *(index for _, index in way))
        return _Move(depth, tuple(entry for entry, _ in way[:-1]), way[-1][0], reached, skipped, misplaced)
    return None


class Builder:
    """Takes the segments of one message, or of one run of rows, in turn."""

    def __init__(self, grammar_root: Member, root: Node, report: Report, tables: bool = True) -> None:
        self.grammar, self.report, self.tables = grammar_root, report, tables
        self.open = [root]
        self.state: _State = (-1,)
        self.runs: list[Run] = []

    def take(self, text: str, start: int, end: int, number: int) -> tuple[int, int]:
        """Adds the segment at text[start:end], or all rows from there. Gives the next start and number."""
        move = _move(self.grammar, self.state, text[start : start + 3])
        if move is None:
            node = self._attach(text[start:end], number)
            self.report.breach("segment-not-allowed", f"{node.name} is not allowed here.", locate(node))
            return end + 1, number + 1
        del self.open[move.depth + 1 :]
        self.state = move.state
        for group in move.opened:
            parent = self.open[-1]
            if (
                group.rows
                and self.tables
                and group.name not in parent.children
                and group.tag == move.entry.name
            ):
                return self._take_rows(group, move, text, start, number)
            self.open.append(parent.add(group.name, None, number))
        node = self._attach(text[start:end], number)
        self._check(move, node)
        for group, opened in zip(move.opened, self.open[move.depth + 1 :], strict=True):
            self._check_count(group, opened, "too-many-groups")
        self._check_count(move.entry, node, "too-many-segments")
        return end + 1, number + 1

    def _attach(self, text: str, number: int) -> Node:
        parent = self.open[-1]
        node = segment_node(text, parent, number, self.report, self.grammar.grammar)
        parent.children[node.name] = [*parent.all(node.name), node]
        return node

    def _check(self, move: _Move, node: Node) -> None:
        if move.misplaced:
            self.report.breach("segment-not-allowed", f"{node.name} stands out of order.", locate(node))
        for tag in () if move.misplaced else move.skipped:
            self.report.breach("missing-segment", f"{tag} is missing before {node.name}.", locate(node))

    def _check_count(self, entry: Member, node: Node, code: str) -> None:
        if node.parent and len(node.parent.all(entry.name)) == entry.most + 1:
            self.report.breach(code, f"{entry.tag} may stand here {entry.most} times at most.", locate(node))

    def _take_rows(self, group: Member, move: _Move, text: str, start: int, number: int) -> tuple[int, int]:
        parent = self.open[-1]
        stop = _run_end(group).search(text, start)
        end = (
            stop.start() + 1 if stop else text.rindex(END) + 1
        )  # a cut-off segment is the envelope's to report
        run = parent.children[group.name] = Run(group, parent, text[start:end], number, self.report)
        self.runs.append(run)
        self.state = move.state[:-1]
        if move.skipped or move.misplaced:
            self._check(move, Node(group.tag, parent, None, number))
        if run.is_too_long():
            message = f"{group.tag} may stand here {group.most} times at most."
            self.report.breach("too-many-groups", message, locate(Node(group.tag, parent, None, number)))
        return end, number + run.segments


@cache
def _run_end(group: Member) -> re.Pattern[str]:
    return re.compile(f"{END}(?!{'|'.join(entry.name for entry in group.entries)})")


class Run(ColumnTable):
    """Consecutive groups of one kind, such as the values of a load profile."""

    def __init__(
        self, group: Member, parent: Node, text: str, number: int, report: Report, segments: int = 0
    ) -> None:
        self.group, self.parent, self.text, self.number, self.report = group, parent, text, number, report
        self._nodes: list[Node] | None = None
        self.split: tuple[tuple[Path, ...], Columns] | None = None  # kept for the guide's rules
        self.segments = segments or text.count(END)

    def is_too_long(self) -> bool:
        most = self.group.most
        return self.segments > most and self.text.count(END + self.group.tag + ELEMENT) >= most

    def successor(self, text: str) -> "Run | None":
        """The run at this place in the next message, if the text is one, of such segments alone."""
        paths, before = self.split or ((), None)
        if before and isinstance(before.likeness, Alike) and (found := before.likeness.columns(text)):
            run = Run(self.group, self.parent, text, self.number, self.report, self.segments)
            run.split = paths, found
            return run
        run = Run(self.group, self.parent, text, self.number, self.report)
        found = run.columns(paths) if paths else None
        if found and any(isinstance(column, Instants) for column in found.texts):  # that has proved the rest
            unproved = [END + rest for rest in set(found.rests or ())]
        else:
            unproved = [text]
        for part in unproved:
            stop = _run_end(self.group).search(part)
            if stop is None or stop.end() != len(part):
                return None
        return None if run.is_too_long() else run

    def nodes(self) -> list[Node]:
        if self._nodes is None:
            stand_in = Node(self.parent.name, self.parent.parent, None, self.parent.number)
            self._build(_holder(self.group), stand_in, self.text, self.report, (-1,))
            self._nodes = stand_in.all(self.group.name)
            for node in self._nodes:
                node.parent = self.parent
        return self._nodes

    def columns(self, paths: tuple[Path, ...]) -> Columns | None:
        if self.split and self.split[0] == paths:
            return self.split[1]
        found = rows.columns(self.text, self.segments, self.group, paths)
        self.split = (paths, found) if found else None
        return found

    def rest(self, text: str) -> Node | None:
        row, report = Node(self.group.name), Report()
        if not text.endswith(END):
            return None
        self._build(self.group, row, text, report, (0,))
        return None if report.findings or self.group.tag in row.children else row

    def _build(self, grammar_root: Member, root: Node, text: str, report: Report, state: _State) -> None:
        builder = Builder(grammar_root, root, report, tables=False)
        builder.state = state
        start, number = 0, self.number
        while start < len(text):
            start, number = builder.take(text, start, text.index(END, start), number)


@cache
def _holder(group: Member) -> Member:
    return Member(
        "", group.grammar, entries=[Member(group.name, group.grammar, True, 1 << 30, group.entries)]
    )
