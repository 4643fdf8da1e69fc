"""The tree of named nodes that every format is parsed to and written from."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from gateway.model.grid import Grid

JOIN = "\x1f"  # between the texts of a path with several leaves, as in DTM/2380+2379


class Raw(str):
    """Text that JSON holds without quotes: a number, true or false."""

    __slots__ = ()


class Aliases(list["Node"]):
    """Nodes that also stand elsewhere in the tree, gathered under a further name."""


class Node:
    """A segment group, segment or data element; an XML element or attribute; a JSON member."""

    __slots__ = ("children", "is_tested", "listed", "name", "number", "parent", "text", "used")

    def __init__(self, name: str, parent: "Node | None" = None, text: str | None = None, number: int = 0):
        self.name = name
        self.parent = parent
        self.text = text
        self.number = number  # segment number, XML line or JSON array index
        self.listed = False  # a member of a JSON array
        self.is_tested = False  # its text has decided which rule applies, or where another one writes
        self.used: str | None = None  # the model field that took it, with all below it
        self.children: dict[str, list[Node] | Table] = {}

    def add(self, name: str, text: str | None = None, number: int = 0) -> "Node":
        child = Node(name, self, text, number)
        siblings = self.children.get(name)
        if siblings is None:
            self.children[name] = [child]
        else:
            self.all(name).append(child)
        return child

    def write(self, text: str) -> None:
        self.is_tested |= self.text is not None  # two rules write here, so the text is not just one's value
        self.text = text

    def all(self, name: str) -> "list[Node]":
        found = self.children.get(name)
        if type(found) is list:
            return found
        if found is None:
            return []
        if not isinstance(found, list):
            table, found = found, found.nodes()
            self.children[name] = found
            for row in found if table.used else ():
                row.used = table.used
        return found

    def value(self, name: str) -> str | None:
        found = self.all(name)
        return found[0].text if found else None

    def path(self) -> str:
        """The names from the root to here."""
        above = self.parent.path() if self.parent and self.parent.parent else ""
        return f"{above}/{self.name}" if above else self.name

    def content(self) -> str:
        """Every text at and below this node, with its name."""
        below = (f"{name}({child.content()})" for name in self.children for child in self.all(name))
        return " ".join(filter(None, (self.text, *below)))

    def unused(self) -> "Iterator[Node]":
        """The topmost nodes that hold input which no rule took."""
        for name, group in self.children.items():
            if type(group) is Aliases or (not isinstance(group, list) and group.used):
                continue
            for child in group if type(group) is list else self.all(name):
                if child.used is not None:
                    if child.text and child.children:  # an XML element was read, but not its attributes
                        yield from child.unused()
                elif child.text:
                    yield child
                elif child.touched():
                    yield from child.unused()
                elif child.children:
                    yield child

    def release(self) -> None:
        """Takes the tree apart. Its cycles would keep its memory until the garbage collector comes."""
        for group in self.children.values():
            for child in group if isinstance(group, list) else ():
                if child.children:
                    child.release()
        self.children = {}

    def touched(self) -> bool:
        for group in self.children.values():
            if not isinstance(group, list):
                if group.used:
                    return True
                continue
            for child in group:
                if child.used is not None or (child.children and child.touched()):
                    return True
        return False


class Filled(Node):
    """The root of a message that a stencil has serialised. Its nodes are the stencil's."""

    __slots__ = ("serialised",)

    def __init__(self, stencil: Node, serialised: str) -> None:
        super().__init__("")
        self.children, self.serialised = stencil.children, serialised


class Instants(Sequence[str]):
    """A column whose texts are known to be these instants, so that nobody need read them one by one."""

    def __init__(self, grid: Grid, text_of: Callable[[int], str]) -> None:
        self.grid, self.text_of = grid, text_of

    def __len__(self) -> int:
        return len(self.grid)

    def __getitem__(self, row: Any) -> Any:
        return self.text_of(self.grid[row])


class Likeness:
    """What tables have in common that differ in one column only, as the days of many locations do."""

    def __init__(self, varying: int) -> None:
        self.varying = varying  # the index of that column
        self.results: dict[object, Any] = {}  # what callers have worked out from the other columns


class Columns(NamedTuple):
    texts: list[Sequence[str | None]]  # per path asked for; None where a row lacks it
    rests: Sequence[str] | None = None  # per row, what the paths did not cover; see `ColumnTable.rest`
    likeness: Likeness | None = None


class Table:
    """Many rows of one name, left in their wire form."""

    used: str | None = None

    def nodes(self) -> list[Node]:
        """The rows as ordinary nodes: slow, but it copes with anything and knows every place."""
        raise NotImplementedError


class Written(Table):
    """Rows that are already serialised."""

    def __init__(self, text: str) -> None:
        self.text = text
