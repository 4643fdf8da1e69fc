"""What the mapping of a format version says about answering in it."""

from gateway.formats.edifact.utilts import FormulaSettings
from gateway.mapping.lint import texts
from gateway.mapping.options import Options
from gateway.model.base import Header
from gateway.translation.formats import catalog


def dialect_without_slices(header: Header, options: Options) -> str | None:
    """The dialect in which to answer a UTILTS formula, if its version knows no time slices."""
    version = header.message_type.rpartition(":")[2]
    for mapping in catalog(options.mappings).of_syntax("edifact"):
        if mapping.kind == "formula" and version in texts(mapping.source["match"], "UNH/0057"):
            has_slices = mapping.settings.of(FormulaSettings).most_slices > 1
            return None if has_slices else next(iter(texts(mapping.baseline, "dialects")), None)
    return None
