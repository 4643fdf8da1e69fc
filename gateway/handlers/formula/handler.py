"""Stores formulas, answers to formulas and definitions, and answers a formula that came as UTILTS."""

import logging
from collections.abc import Sequence
from itertools import groupby
from typing import Any

from msgspec.structs import replace
from sqlalchemy import Connection

from gateway.handlers.formula import check, tables
from gateway.handlers.formula.history import reasons_against
from gateway.handlers.formula.tables import Document
from gateway.handlers.locations import tables as locations
from gateway.handlers.timeseries import notices
from gateway.model import time
from gateway.model.base import Channel, Contact, Header
from gateway.model.definitions import DefinitionMessage
from gateway.model.formula import Formula, FormulaAnswer, FormulaMessage, FormulaVerdict
from gateway.model.messages import to_json
from gateway.pipeline import replies
from gateway.pipeline.handler import Handler, Work, number_of, origin_of
from gateway.store import journal
from gateway.store.ownership import addressed
from gateway.store.schema import search_key, to_ms
from gateway.translation.results import Transaction
from gateway.translation.versions import dialect_without_slices

log = logging.getLogger(__name__)


def handle(connection: Connection, batch: Sequence[Work]) -> None:
    for work in batch:
        rows = [row for each in work.transactions for row in _documents(work, each.content, number_of(each))]
        if _expects_answer(work):
            for _, transactions in groupby(work.transactions, lambda transaction: transaction.message):
                rows += _answer(connection, work, list(transactions))
        if not work.is_test:
            tables.add(connection, rows)
            for transaction in work.transactions:
                _tell_what_does_not_hold(connection, work, transaction)
    replies.handle(connection, [work for work in batch if not work.is_test and work.holds("formula_answer")])


def _tell_what_does_not_hold(connection: Connection, work: Work, transaction: Transaction) -> None:
    message, viewer = transaction.content, notices.receivers_view(work)
    if isinstance(message, FormulaMessage | DefinitionMessage) and message.header.created:
        notices.warn_of_future_date(work, transaction, to_ms(message.header.created))
    if not isinstance(message, FormulaMessage):
        return
    for number, formula in enumerate(message.formulas, number_of(transaction)):
        for outcome in reasons_against(connection, viewer, formula.location, (work.entry.id, number)):
            notices.warn_that_it_does_not_hold(
                work, transaction, f"the formula of {formula.location}", outcome
            )


def _documents(work: Work, message: Any, number: int) -> list[Document]:
    origin, created = origin_of(work), message.header.created
    return [
        Document(
            origin.message_id,
            number + index,
            message.kind,
            search_key(_subject(message, item)),
            to_ms(created) if created else origin.received_at,
            origin.received_at,
            origin.owner,
            origin.receiver,
            work.headers.transaction_id or search_key(item.id),
            work.entry.format,
            to_json([replace(message, header=addressed(message.header, origin), **{message.ITEMS: (item,)})]),
        )
        for index, item in enumerate(getattr(message, message.ITEMS))
    ]


def _subject(message: Any, item: Any) -> str:
    """A later document of the same sender on the same subject replaces an earlier one."""
    if isinstance(message, DefinitionMessage):
        year = f"{item.valid_from.astimezone(time.BERLIN):%Y}" if item.code and item.valid_from else None
        return "-".join(filter(None, (item.use_case, item.code, year)))
    return item.location if isinstance(message, FormulaMessage) else item.answers or ""


def _expects_answer(work: Work) -> bool:
    """A supplier is only told the formula, and a partner that it is forwarded to answers for itself."""
    receiver = work.config.partner(work.receiver)
    is_supplier = receiver and set(receiver.roles) == {"LF"}
    return work.entry.format == "edifact" and not (is_supplier or work.forwarded)


def _answer(connection: Connection, work: Work, transactions: list[Transaction]) -> list[Document]:
    """Sends the verdicts on the formulas of one message, and returns them as rows."""
    asked = transactions[0].header
    dialect = dialect_without_slices(asked, work.config.options(work.sender))
    has_slices = dialect is None
    verdicts = tuple(
        replace(_verdict(connection, formula, has_slices), id=work.references.issue())
        for transaction in transactions
        if isinstance(transaction.content, FormulaMessage)
        for formula in transaction.content.formulas
    )
    rows: list[Document] = []
    # Without time slices, consent and rejection are use cases of their own.
    for accepted in (None,) if has_slices else (True, False):
        if own := tuple(each for each in verdicts if accepted in (None, each.accepted)):
            contact = None if all(each.accepted for each in own) else _contact(connection, work)
            header = Header(work.references.issue(), time.now(), asked.receiver, asked.sender, contact)
            answer = FormulaAnswer(header, own)
            work.send(answer, format="edifact", dialect=dialect)
            rows += _documents(work, answer, number_of(transactions[0]) + len(rows))
    ours = {"owner": work.receiver or "", "receiver": work.sender, "transaction_id": None}
    return [row._replace(**ours) for row in rows]  # type: ignore[arg-type]


def _verdict(connection: Connection, formula: Formula, has_slices: bool) -> FormulaVerdict:
    known = locations.get(connection, formula.location)
    meters = locations.meter_locations(connection, formula.location) or ()
    return check.verdict(formula, meters, known.market.direction if known else None, has_slices=has_slices)


def _contact(connection: Connection, work: Work) -> Contact:
    """Returns the configured contact.

    The guide demands one, and a partner would refuse a rejection without it.
    """
    contact = work.config.contact
    if contact.is_placeholder:
        text = f"The rejection names {contact.email}, which reaches nobody. Set `contact.email`."
        log.warning(text, extra={"messageId": work.entry.id})
        journal.add_event(connection, work.entry.id, "placeholder-contact", text)
    return Contact(contact.name, (Channel("email", contact.email),))


HANDLER = Handler(
    "formula",
    ("formula", "formula_answer", "definitions"),
    handle,
    scope="formulas.write",
    answers_tests=True,
    kept_kinds=("formula", "definitions"),
    json_paths={"formula": "/formula/v0.0.1"},
)
