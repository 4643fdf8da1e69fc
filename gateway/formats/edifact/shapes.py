"""Reads a message into the tree of an earlier one that has the same shape.

The frame of a message is all that stands outside its runs of values. Two messages have one shape if their
frames differ only in data elements that are sound, and on which no choice of a rule has depended.
"""

from collections.abc import Hashable, Iterator
from itertools import compress
from operator import ne

from msgspec import Struct

from gateway.formats.edifact import segments
from gateway.formats.edifact.grammar import Member, Root, Slot
from gateway.formats.edifact.structure import Run
from gateway.formats.edifact.tokens import COMPONENT, ELEMENT, END, find
from gateway.mapping.memory import Memory
from gateway.mapping.tree import Node
from gateway.model.findings import Report

SMALL_FILE = 32 * 1024  # characters

_MOST_SHAPES = 8
_MOST_KEPT = 64
_RUN = "\0"  # stands for a run in a frame; the text of a file cannot hold it
_TRAILER = f"{END}UNT{ELEMENT}"


class Cut(Struct, frozen=True):
    tokens: list[str]  # of the frame: each tag, and each data element behind its separator
    runs: list[str]
    end: int


class _Cutter(Struct, frozen=True):
    row: str  # how a run begins
    position: str  # what ends it, if the message goes on

    def cut(self, text: str, start: int) -> Cut | None:
        trailer = find(text, _TRAILER, max(start, text.find(self.row, start)), len(text))
        end = text.find(END, trailer + 1) + 1
        if trailer < 0 or not end:
            return None
        parts: list[str] = []
        runs = []
        while (first := text.find(self.row, start, trailer) + 1) > 0:
            last = find(text, self.position, first, trailer) + 1 or trailer + 1
            parts += text[start:first], _RUN + END
            runs.append(text[first:last])
            start = last
        frame = "".join(parts) + text[start : end - 1]
        return Cut(
            frame.replace(ELEMENT, END + ELEMENT).replace(COMPONENT, END + COMPONENT).split(END), runs, end
        )


class Shape:
    """The tree of the latest message of one shape."""

    def __init__(self, root: Root, cut: Cut, runs: list[Run]) -> None:
        self.root, self.tokens, self.runs = root, cut.tokens, runs
        self.memory = Memory(set(), [(run.parent, run.group.name) for run in runs])
        self._leaves: dict[int, tuple[Node, Slot]] = {}  # by the index of their token
        self._stretches: list[list[tuple[Node, int]]] = []  # between the runs: nodes, and their distance

    def take(self, cut: Cut, number: int) -> int | None:
        """Puts the message into the tree and gives the number of the next segment, if it has this shape."""
        if not self._stretches:
            self._index()
        changes = self._changes(cut.tokens)
        if changes is None:
            return None
        runs = []
        for old, text in zip(self.runs, cut.runs, strict=True):
            if not (run := old.successor(text)):
                return None
            runs.append(run)
        if not self.memory.is_folded():  # a rule may have looked into the rows, which are others now
            self.memory = Memory(self.memory.nodes, self.memory.tables)
        for leaf, text in changes.items():
            leaf.text = text
        self.tokens, self.runs, self.memory.changed = cut.tokens, runs, set(changes)
        return self._renumber(number)

    def _changes(self, tokens: list[str]) -> dict[Node, str] | None:
        changes = {}
        for index in compress(range(len(tokens)), map(ne, tokens, self.tokens)):
            if index not in self._leaves or tokens[index][:1] != self.tokens[index][0]:
                return None
            (leaf, slot), text = self._leaves[index], tokens[index][1:]
            if leaf.is_tested or not segments.is_sound(slot, text):
                return None
            changes[leaf] = text
        return changes

    def _renumber(self, number: int) -> int:
        for index, stretch in enumerate(self._stretches):
            first, distance = stretch[0]
            if first.number != number + distance:  # in one small file after another, they stay
                for node, distance in stretch:
                    node.number = number + distance
            number += stretch[-1][1] + 1
            if index < len(self.runs):
                run = self.runs[index]
                run.number, run.parent.children[run.group.name] = number, run
                number += run.segments
        return number

    def _index(self) -> None:
        """Done when a second message may have this shape, so that a lone one does not pay for it."""
        nodes = sorted(_frame(self.root, self.runs[0].group), key=lambda node: node.number)
        self.memory.nodes.update(nodes)
        starts = [self.root.number, *(run.number + run.segments for run in self.runs)]
        self._stretches = [[] for _ in starts]
        stretch = 0
        for node in nodes:
            while stretch + 1 < len(starts) and node.number >= starts[stretch + 1]:
                stretch += 1
            self._stretches[stretch].append((node, node.number - starts[stretch]))
        layouts = self.root.grammar.layouts
        remaining = (node for node in nodes if node.name in layouts)
        for index, token in enumerate(self.tokens):
            if token[0] not in (ELEMENT, COMPONENT, _RUN):
                segment, element, component = next(remaining), -1, 0
            elif token != _RUN:
                element, component = (element + 1, 0) if token[0] == ELEMENT else (element, component + 1)
                if token[1:].strip(" \t"):
                    slot = layouts[segment.name].elements[element][component]
                    self._leaves[index] = segment.all(slot.name)[0], slot


def _frame(node: Node, rows: Member) -> Iterator[Node]:
    yield node
    for name, children in node.children.items():
        if name != rows.name and isinstance(children, list):
            for child in children:
                yield from _frame(child, rows)


class Shapes:
    """The shapes of the latest messages in one stretch of a file."""

    def __init__(self) -> None:
        self._cutter: _Cutter | None = None
        self._known: list[Shape] = []

    @staticmethod
    def borrow(key: Hashable, report: Report) -> "Shapes":
        """Takes the shapes that an earlier file left. No other reader gets them until they are given back."""
        shapes = _kept.pop(key, None) or Shapes()
        for shape in shapes._known:
            for run in shape.runs:
                run.report = report
        return shapes

    def give_back(self, key: Hashable) -> None:
        if len(_kept) >= _MOST_KEPT:
            _kept.clear()
        _kept[key] = self

    def take(self, text: str, start: int, number: int) -> tuple[Shape, int, int] | None:
        """The shape that now holds the message at `start`, with the next segment's start and number."""
        if self._cutter and (cut := self._cutter.cut(text, start)):
            for shape in self._known:
                if len(shape.tokens) == len(cut.tokens) and (after := shape.take(cut, number)):
                    return shape, cut.end, after
        self._cutter = None  # until a sound message is learnt: a search for a lost UNT can go far
        return None

    def learn(self, root: Root, runs: list[Run], text: str, start: int, end: int) -> None:
        """Remembers the shape of a message whose segments were all sound, and that the rules have read."""
        if not runs or any(run.group is not runs[0].group for run in runs):
            return
        position = next(iter(runs[0].parent.children))
        self._cutter = _Cutter(f"{END}{runs[0].group.tag}{ELEMENT}", f"{END}{position}{ELEMENT}")
        cut = self._cutter.cut(text, start)
        if cut and cut.end == end and cut.runs == [run.text for run in runs]:
            self._known = [Shape(root, cut, runs), *self._known[: _MOST_SHAPES - 1]]


_kept: dict[Hashable, Shapes] = {}
