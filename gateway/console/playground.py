"""Translating a pasted or dropped file. Nothing is stored."""

import io
import re
import zipfile
from contextlib import suppress
from typing import NamedTuple

import msgspec
from aiohttp import web
from msgspec.structs import replace

from gateway.console import views
from gateway.console.forms import Form
from gateway.console.overview import samples
from gateway.console.pages import Visit, attachment, page
from gateway.formats import archives, decoding, foreign
from gateway.mapping.options import Options
from gateway.model.findings import Finding, Report, TranslationError, errors
from gateway.pipeline.offload import is_large
from gateway.translation import FORMATS, SUFFIXES, inspect_all, render
from gateway.translation.explaining import Outline
from gateway.translation.formats import catalog
from gateway.web.responses import invalid

routes = web.RouteTableDef()

_SHOWN_DOCUMENTS, _SHOWN_CHARACTERS = 3, 60_000
_TEXT_OPTIONS = ("dialect", "sender", "receiver", "product")


class Trial(NamedTuple):
    format: str | None
    source: Outline
    readable: bool
    written: list[Finding]  # the findings of writing: what was lost, or why it was refused
    results: list[tuple[str, bool]]  # the text of the first documents, and whether that is all of it
    documents: int
    contents: views.Contents
    download: bytes | None


@routes.get("/console/playground")
@page()
async def show_playground(visit: Visit) -> web.Response:
    sample = samples().get(visit.request.query.get("sample", ""))
    text = _editable(sample.read_bytes()) if sample else ""
    return _render(visit, Form(to=b"edifact" if sample and sample.suffix == ".json" else b"json"), text, None)


@routes.post("/console/playground")
@page(upload=True)
async def translate(visit: Visit) -> web.Response:
    form = visit.form
    to, data = form.text("to"), form.get("file") or form.get("text", b"")
    if to not in FORMATS:
        raise invalid("to", f"The format must be one of {', '.join(FORMATS)}.")
    options = replace(
        visit.gateway.settings.config.options(None),
        allow_loss="allow_loss" in form,
        strict="strict" in form,
        # Pasted text has no encoding of its own, so the one that it declares cannot be wrong.
        tolerate=frozenset() if form.get("file") else frozenset({"encoding"}),
        **{name: form.text(name)[:200] or None for name in _TEXT_OPTIONS},
    )
    trial = await visit.gateway.offload.run(is_large(data), _try, data, to, options, "download" in form)
    if trial.download is None:
        return _render(visit, form, "" if is_large(data) else _editable(data), trial)
    return attachment(trial.download, "result" + (SUFFIXES[to] if trial.documents == 1 else ".zip"))


def _render(visit: Visit, form: Form, text: str, trial: Trial | None) -> web.Response:
    mappings = catalog(visit.gateway.settings.config.options(None).mappings).all()
    dialects = sorted(mapping.name for mapping in mappings if mapping.writes)
    return visit.render(
        "playground", form=form, text=text, trial=trial, formats=FORMATS, dialects=dialects, samples=samples()
    )


def _editable(data: bytes) -> str:
    if foreign.described(data):
        return ""
    try:
        return decoding.decoded(data, Report())
    except TranslationError:
        return ""


def _try(data: bytes, to: str, options: Options, download: bool) -> Trial:
    reading = inspect_all(data, options)
    findings = [
        finding
        for finding in reading.findings
        if finding.code not in options.tolerate or finding.severity == "error"
    ]
    readable, documents, written = not errors(findings), [], []
    if readable:
        try:
            result = render(reading.messages, to, options)
            documents, written = result.documents, result.findings
        except TranslationError as error:
            written = error.findings
    return Trial(
        reading.format,
        views.explained(_first_file(data, options), findings, options),
        readable,
        written,
        [_shown(document, to) for document in documents[:_SHOWN_DOCUMENTS]],
        len(documents),
        views.contents(reading.messages),
        _packed(documents, SUFFIXES[to]) if download and documents else None,
    )


def _first_file(data: bytes, options: Options) -> bytes:
    """Returns the first file of an archive, since the page explains only one."""
    if archives.is_zip(data):
        with suppress(TranslationError):
            content = next(archives.unpacked(data, options.max_bytes))[1]
            return content if isinstance(content, bytes) else data
    return data


def _shown(document: bytes, to: str) -> tuple[str, bool]:
    """With line breaks that change nothing, so that it can be read and copied."""
    if to == "edifact":
        document = re.sub(rb"(\?.)|'\n?", lambda match: match[1] or b"'\n", document[: 2 * _SHOWN_CHARACTERS])
    elif SUFFIXES[to] == ".json":
        document = msgspec.json.format(document)
    text = document[: 4 * _SHOWN_CHARACTERS].decode("latin-1" if to == "edifact" else "utf-8", "replace")
    return text[:_SHOWN_CHARACTERS], len(text) <= _SHOWN_CHARACTERS


def _packed(documents: list[bytes], suffix: str) -> bytes:
    if len(documents) == 1:
        return documents[0]
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for number, document in enumerate(documents, 1):
            archive.writestr(f"result-{number}{suffix}", document)
    return buffer.getvalue()
