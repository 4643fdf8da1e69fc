"""The pages that find and show a message, with the buttons replay, resend and skip."""

import re
from datetime import datetime
from typing import get_args

from aiohttp import web
from sqlalchemy import Connection

from gateway.console import views
from gateway.console.pages import Visit, attachment, page, redirect
from gateway.model import time
from gateway.model.findings import quoted
from gateway.model.messages import Message, to_json
from gateway.model.series import SeriesMessage
from gateway.pipeline import backlog
from gateway.pipeline.offload import LARGE, is_large
from gateway.pipeline.states import State
from gateway.pipeline.submission import Receipt
from gateway.store import payloads, search
from gateway.store.clients import Client
from gateway.translation import SUFFIXES
from gateway.web.dead_letters import remedied
from gateway.web.responses import Problem, invalid

routes = web.RouteTableDef()

MESSAGES = "/console/messages"
_PAGE_SIZE = 50
_SHOWN_DELIVERIES = 5
_FILTERS = ("partner", "location", "reference", "type", "pid", "state", "since", "until")


@routes.get(MESSAGES)
@page()
async def show_search(visit: Visit) -> web.Response:
    query = {name: visit.request.query.get(name, "").strip() for name in _FILTERS}
    before = re.fullmatch("([0-9]{1,15})-([0-9A-Z]{14})", visit.request.query.get("before", ""))
    partners = visit.gateway.settings.config.partners
    ids = next((one.ids for one in partners if one.name == query["partner"]), [query["partner"]])
    found = {}
    for partner in ids:
        wanted = search.Search(
            partner=partner,
            location=query["location"],
            reference=query["reference"],
            document_type=query["type"],
            use_case=query["pid"],
            state=query["state"],
            since=_moment("since", query["since"]),
            until=_moment("until", query["until"]),
            before=(int(before[1]), before[2]) if before else None,
            limit=_PAGE_SIZE + 1,
        )
        for row in await visit.gateway.store.read(search.search, visit.viewer, wanted):
            found[row.received_at, row.id] = row
    newest = sorted(found, reverse=True)
    older = query | {"before": "{}-{}".format(*newest[_PAGE_SIZE - 1])} if newest[_PAGE_SIZE:] else None
    rows = [found[key] for key in newest[:_PAGE_SIZE]]
    return visit.render("search", query=query, rows=rows, older=older, states=get_args(State))


def _moment(name: str, text: str) -> datetime | None:
    """A browser sends a wall-clock time, and the console's clock is German."""
    try:
        moment = datetime.fromisoformat(text) if text else None
    except ValueError:
        raise invalid(name, f"{quoted(text)} is not a time like 2026-12-01T08:00.") from None
    return moment and moment.replace(tzinfo=moment.tzinfo or time.BERLIN)


def _story(connection: Connection, client: Client, message_id: str) -> search.Story:
    story = search.story(connection, client, message_id)
    if story is None:
        raise Problem(404, f"There is no message {quoted(message_id)}.")
    return story


def _canonical(connection: Connection, message_id: str) -> list[Message]:
    return payloads.canonical(connection, message_id).messages


@routes.get(MESSAGES + "/{id}")
@page()
async def show_message(visit: Visit) -> web.Response:
    gateway, first = visit.gateway, visit.request.query.get("first", "")
    story = await gateway.store.read(_story, visit.viewer, visit.request.match_info["id"])
    entry, receipt = story.entry, Receipt(story.entry)
    original = await gateway.store.read(payloads.original, entry.id)
    messages = await gateway.store.read(_canonical, entry.id)
    answers = [receipt.answer or b"", *(row.body for row in story.deliveries[:_SHOWN_DELIVERIES])]
    series = (one for message in messages if isinstance(message, SeriesMessage) for one in message.series)
    large = any(map(is_large, (original, *answers))) or sum(len(one.values) for one in series) > LARGE // 16
    stages = await gateway.offload.run(
        large, views.stages, original, receipt.findings, messages, answers,
        gateway.settings.config.options(entry.sender), int(first) if re.fullmatch("[0-9]{1,9}", first) else 0,
    )  # fmt: skip
    marks = await gateway.store.read(backlog.marks, story.deliveries)
    # The journal of release 0.1.0 has no mark of its own.
    is_test = entry.is_test or any(each.header.is_test for each in messages)
    return visit.render(
        "message", story=story, marks=marks, stages=stages, per_page=views.PER_PAGE, is_test=is_test
    )


@routes.get(MESSAGES + "/{id}/{stage:original|canonical|answer}")
@routes.get(MESSAGES + "/{id}/deliveries/{delivery}")
@page()
async def download(visit: Visit) -> web.Response:
    read, path = visit.gateway.store.read, visit.request.match_info
    story = await read(_story, visit.viewer, path["id"])
    entry, stage = story.entry, path.get("stage")
    if stage == "original":
        data = await read(payloads.original, entry.id)
        packed = ".gz" if data.startswith(b"\x1f\x8b") else ""
        return attachment(data, entry.id + SUFFIXES.get(entry.format or "", ".txt") + packed)
    if stage == "canonical":
        return attachment(to_json(await read(_canonical, entry.id)), f"{entry.id}-canonical.json")
    if stage == "answer" and (answer := Receipt(entry).answer):
        return attachment(answer, f"{entry.id}-answer{SUFFIXES[entry.answer_format]}")
    for row in story.deliveries:
        if row.id == path.get("delivery"):
            return attachment(row.body, f"{row.id}-{row.kind}{SUFFIXES[row.format]}")
    raise Problem(404, f"Message {entry.id} has no such document.")


@routes.post(MESSAGES + "/{id}/replay")
@routes.post("/console/deliveries/{id}/resend")
@routes.post("/console/deliveries/{id}/skip")
@page()
async def apply_remedy(visit: Visit) -> web.Response:
    return redirect(f"{MESSAGES}/{await remedied(visit.request)}")
