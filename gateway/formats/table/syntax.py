"""CSV, as the mapping engine sees it. `layout` describes the tree."""

from collections.abc import Iterator, Sequence

from gateway.formats.checks import CHECKS
from gateway.formats.json import locations
from gateway.formats.table import headings, master_data, numbers, times, values, writer
from gateway.formats.table.layout import TableSettings, layout_of
from gateway.formats.table.sheet import Cell, Reader, Sheet
from gateway.mapping.codecs import COMMON
from gateway.mapping.mapping import Mapping
from gateway.mapping.syntax import CodecTable, Context, Syntax
from gateway.mapping.tree import Node
from gateway.model.criteria import folded
from gateway.model.findings import Place, quoted
from gateway.model.messages import Message
from gateway.model.series import Series, SeriesMessage

_STAMPS = {"starts", "ends"}


def _mapping(context: Context) -> Mapping:
    assert isinstance(context.mapping, Mapping)
    return context.mapping


def _complete_series(series: Series, context: Context) -> Series:
    faults = context.report.faults
    if stamped := layout_of(_mapping(context)).fields["row"] & _STAMPS:
        series = times.placed(series, stamped, context)
    return series if context.report.faults > faults else CHECKS[Series](series, context)


class Table(Syntax):
    name = "table"
    is_extensible = True  # a cell that no rule reads; a whole column is a warning
    settings = TableSettings
    checks = CHECKS | {Series: _complete_series}

    def codec_tables(self) -> Iterator[CodecTable]:
        yield COMMON | locations.CODECS | master_data.CODECS | numbers.CODECS | times.CODECS | values.CODECS

    def sheets(self, text: str) -> Iterator[Sheet]:
        """A tree for each line that might hold the headings, which is enough to choose a mapping."""
        return (Sheet(text, candidate) for candidate in headings.candidates(text))

    def patterns(self, texts: list[str]) -> list[str]:
        return ["*".join(map(folded, text.split("*"))) for text in texts]

    def arrange(self, root: Node, context: Context) -> None:
        assert isinstance(root, Sheet)
        Reader(root, layout_of(_mapping(context)), context).arrange()

    def locate(self, node: Node) -> Place:
        return node.place() if isinstance(node, Cell) else Place(line=node.number or None)

    def describe(self, node: Node) -> str:
        return f"The column {quoted(node.heading if isinstance(node, Cell) else node.name)}"

    def identify(self, root: Node) -> str:
        assert isinstance(root, Sheet)
        return f"a table with the columns {quoted(', '.join(root.headings.cells), 120)}"

    def escape(self, text: str) -> str:
        return writer.escape(text)

    def row(self, node: Node, context: Context) -> str:
        return writer.row(node, _mapping(context))

    def write(self, messages: Sequence[Message], context: Context) -> bytes:
        """One table for all messages, by the context's mapping."""
        mapping = _mapping(context)
        of_series = [message for message in messages if isinstance(message, SeriesMessage)]
        if of_series:
            self._check_series(of_series, context)
            messages = values.with_their_documents(of_series)
        roots = [root for message in messages for _, root in mapping.write(message, context)]
        return writer.table(roots, mapping, context)

    def _check_series(self, messages: Sequence[SeriesMessage], context: Context) -> None:
        layout = layout_of(_mapping(context))
        fields = layout.fields
        stamps = "starts" if "starts" in fields["row"] else "ends"
        values.report_alike(messages, fields["series"] | fields["table"], context.report)
        for series in (one for message in messages for one in message.series):
            if len(fields["row"] & _STAMPS) == 1 and not series.resolution and any(series.values.ends):
                message = f"The table has one time for each value, and {series.name()} has uneven intervals."
                context.report.error("cannot-write", message)
            if stamps in layout.local_times and not times.reads_back(getattr(series.values, stamps)):
                message = (
                    f"{series.name()} has gaps in the repeated autumn hour, so its local times are unclear."
                )
                context.report.error("cannot-write", message)


SYNTAX = Table()
