"""MaLo-Ident: as grid operator it searches and answers, as supplier it asks and passes the answer on."""

import hashlib
import uuid
from collections.abc import Sequence
from typing import Any

import msgspec
from msgspec.structs import replace
from sqlalchemy import Connection

from gateway.handlers.ident import tables, tree
from gateway.handlers.ident.disclosure import disclosed
from gateway.handlers.ident.tables import Identification, Stage, TreeStep, reference_key
from gateway.handlers.ident.tree import Decision
from gateway.handlers.locations import tables as locations
from gateway.model import time
from gateway.model.base import Header
from gateway.model.findings import quoted
from gateway.model.ident import (
    Authorisation,
    Call,
    IdentAnswer,
    IdentNegative,
    IdentPositive,
    IdentRequest,
    Process,
)
from gateway.model.identifiers import party_named
from gateway.model.messages import from_json, to_json
from gateway.pipeline.handler import Handler, Work
from gateway.store.ownership import owner_of
from gateway.store.schema import search_key
from gateway.translation.results import Transaction

REQUEST_PATH = "/maloId/request/v1"
POSITIVE_PATH = "/maloId/dataForMarketLocationPositive/v1"
NEGATIVE_PATH = "/maloId/dataForMarketLocationNegative/v1"
BACKEND_PATH = "/updateProcessData"

_KEYS = uuid.UUID("6f0c1f0e-7c53-4b0a-9d55-3e0a51d3a7c4")


def business_key(request: IdentRequest) -> str:
    """The transactionId under which a backend's order goes out. A repeated order has the same one."""
    return str(uuid.uuid5(_KEYS, to_json([request]).decode()))


def handle(connection: Connection, batch: Sequence[Work]) -> None:
    for work in batch:
        for transaction in work.transactions:
            message = transaction.content
            if isinstance(message, IdentRequest):
                _request(connection, work, transaction, message)
            elif isinstance(message, IdentAnswer) and message.process:
                _book(connection, work, message)
            elif isinstance(message, IdentAnswer):
                _pass_on(connection, work, transaction, message)


def _request(connection: Connection, work: Work, transaction: Transaction, request: IdentRequest) -> None:
    reference = work.headers.call_id
    is_ours = request.header.receiver is None or work.receiver in work.config.parties
    if request.process or not is_ours:
        reference = business_key(request)
        request = replace(request, process=replace(request.process or Process(), business_key=reference))
        if not tables.add(connection, _row(work, reference, "asked", request, reference)):
            return
    if not is_ours:
        official = replace(request, process=None)
        work.send(official, work.receiver, "json", path=REQUEST_PATH, transaction_id=reference)
        return
    search = tree.Search(connection, request, work.config.parties)
    decision = search.decide()
    row = _row(work, f"{work.entry.id}-{transaction.message}", "searched", request, reference)._replace(
        result=_result(decision),
        location=decision.location.location if decision.location else None,
        path=msgspec.json.encode(search.path),
    )
    tables.add(connection, row)
    if not decision.waits:
        _answer(work, row, request, decision, reference)


def _answer(
    work: Work, search: Identification, request: IdentRequest, decision: Decision, reference: str | None
) -> None:
    supplier = _party_of(search.owner)
    header = Header(str(uuid.uuid4()), time.now(), party_named(search.receiver), party_named(supplier))
    shared: dict[str, Any] = {
        "header": header,
        "call": Call(request_id=reference),
        "process": request.process,
    }
    answer: IdentAnswer
    if decision.refusal:
        answer, path = IdentNegative(refusal=decision.refusal, **shared), NEGATIVE_PATH
    elif decision.location:
        found = disclosed(decision.location, request, search.receiver)
        answer, path = IdentPositive(found=found, **shared), POSITIVE_PATH
    partner = work.config.partner(supplier)
    if request.process or (partner and partner.format == "bo4e"):
        _to_backend(work, replace(answer, process=request.process or Process(None, reference)), supplier)
    else:
        query = {"referenceId": reference} if reference else None
        work.send(
            answer, supplier, "json", path=path, query=query, transaction_id=header.id, reference_id=reference
        )


def _to_backend(work: Work, answer: IdentAnswer, supplier: str | None) -> None:
    work.send(answer, supplier, "bo4e", path=BACKEND_PATH, reference_id=answer.call.request_id)


def _pass_on(connection: Connection, work: Work, transaction: Transaction, answer: IdentAnswer) -> None:
    """Passes a grid operator's answer on to the backend. Only the HTTP call says which request it answers."""
    headers = work.headers
    reference = headers.reference_id or answer.call.request_id
    asked = tables.find(connection, reference_key(reference) or "", "asked")
    row = _row(work, f"{work.entry.id}-{transaction.message}", "received", answer, reference)
    if asked is None or not _speaks_for(work, asked.receiver):
        tables.add(connection, row)
        return
    request = _request_of(asked)
    supplier = _party_of(asked.owner)
    created = time.parse_iso(headers.creation_date_time) if headers.creation_date_time else work.received
    header = Header(
        headers.transaction_id or str(uuid.uuid4()),
        created,
        party_named(asked.receiver),
        party_named(supplier),
    )
    answer = replace(answer, header=header, call=Call(headers.call_id, asked.id), process=request.process)
    matched = row._replace(owner=asked.receiver or row.owner, receiver=supplier, process_id=asked.process_id)
    tables.add(connection, matched._replace(message=to_json([answer])))
    _to_backend(work, answer, supplier)


def _book(connection: Connection, work: Work, answer: IdentAnswer) -> None:
    """Stores process data once.

    A retry has a new number and date, but quotes the first number and says the same.
    """
    first = (answer.call.initial_id or answer.header.id or "").lower()
    content = to_json([replace(answer, header=Header(first), call=Call(None, answer.call.request_id))])
    name = hashlib.sha256(ascii((work.sender, work.receiver)).encode() + content).hexdigest()[:32]
    key = answer.process.business_key if answer.process else None
    tables.add(connection, _row(work, name, "booked", answer, answer.call.request_id or key))


def _speaks_for(work: Work, operator: str | None) -> bool:
    """Whether the sender may answer for this grid operator.

    A partner with several ids calls under its first.
    """
    partner = work.config.partner(operator)
    return work.sender in (None, operator, *(partner.ids if partner else ()))


def decide_authorisations(connection: Connection, batch: Sequence[Work]) -> None:
    for work in batch:
        for transaction in work.transactions:
            if isinstance(transaction.content, Authorisation):
                _authorise(connection, work, transaction, transaction.content)


def _authorise(connection: Connection, work: Work, transaction: Transaction, verdict: Authorisation) -> None:
    search = tables.find(connection, verdict.identification, "searched", lock=True)
    location = locations.get(connection, search.location or "") if search else None
    if search is None or location is None or search.result != "waiting":
        text = f"No identification {quoted(verdict.identification)} waits for a power of attorney."
        return work.reject(transaction, "not-waiting", text)
    if not (verdict.valid or verdict.reason):
        return work.reject(transaction, "missing", "To refuse a power of attorney, give the reason.")
    so_far = msgspec.json.decode(search.path or b"[]", type=list[TreeStep])
    path, decision = tree.authorised(so_far, location, verdict.valid, verdict.reason)
    tables.conclude(connection, search.id, _result(decision), path)
    return _answer(work, search, _request_of(search), decision, search.reference)


def _row(
    work: Work, name: str, stage: Stage, message: IdentRequest | IdentAnswer, reference: str | None
) -> Identification:
    result = None
    if isinstance(message, IdentAnswer):
        result = "positive" if isinstance(message, IdentPositive) else message.refusal.code or "negative"
    process_id = message.process and message.process.id
    location = getattr(message, "location", None)
    return Identification(
        id=name,
        stage=stage,
        message_id=work.entry.id,
        received_at=work.entry.received_at,
        owner=owner_of(work.sender, work.entry.client),
        receiver=work.receiver,
        reference=reference_key(reference),
        process_id=search_key(process_id) if process_id else None,
        result=search_key(result),
        location=search_key(location),
        message=to_json([message]),
    )


def _request_of(row: Identification) -> IdentRequest:
    (message,) = from_json(row.message)
    if not isinstance(message, IdentRequest):
        raise TypeError(f"Identification {row.id} holds no request")
    return message


def _result(decision: Decision) -> str:
    if decision.refusal:
        return decision.refusal.code or ""
    return "waiting" if decision.waits else "positive"


def _party_of(owner: str) -> str | None:
    return None if owner.startswith("client ") else owner


HANDLER = Handler("ident", ("ident-request", "ident-positive", "ident-negative"), handle, scope="ident.write")
AUTHORISATIONS = Handler("authorisation", ("authorisation",), decide_authorisations, scope="operator")
