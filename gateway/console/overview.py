"""The first page, and filling the demo with the samples."""

from collections import Counter
from pathlib import Path

from aiohttp import web

from gateway import resources
from gateway.console.pages import HOME, Visit, page, redirect
from gateway.pipeline.backlog import backlog
from gateway.pipeline.dead_letters import dead_letters
from gateway.pipeline.submission import Submission
from gateway.store import journal, overview, search
from gateway.store.schema import now_ms
from gateway.web.auth import DEMO_CLIENT
from gateway.web.responses import Problem

routes = web.RouteTableDef()

FAULTY = ("failed", "rejected", "partial")
_LISTED, _LISTED_DEAD = 6, 50


def samples() -> dict[str, Path]:
    """The message files, by name."""
    files = sorted(resources.SAMPLES.iterdir())
    return {file.name: file for file in files if file.suffix in (".edi", ".xml", ".json")}


@routes.get(HOME)
@routes.get(HOME + "/")
@page()
async def show_overview(visit: Visit) -> web.Response:
    read = visit.gateway.store.read
    figures = await read(overview.overview, now_ms())
    latest = await read(search.search, visit.viewer, search.Search(limit=_LISTED))
    faulty = [
        row
        for state in FAULTY
        for row in await read(search.search, visit.viewer, search.Search(state=state, limit=_LISTED))
    ]
    states: Counter[str] = Counter()
    hours: list[Counter[str]] = [Counter() for _ in range(overview.HOURS)]
    for (hour, state), count in figures.by_hour.items():
        states[state] += count
        hours[min(hour, len(hours) - 1)]["faulty" if state in FAULTY else "sound"] += count
    letters, waiting = await read(dead_letters, _LISTED_DEAD), await read(backlog, None, _LISTED_DEAD)
    listed = {*waiting.message_ids(), *(row.message_id for row in letters)}
    return visit.render(
        "overview",
        figures=figures,
        states=states,
        hours=[(figures.since + index * overview.HOUR_MS, counts) for index, counts in enumerate(hours)],
        busiest=max(counts.total() for counts in hours),
        latest=latest,
        letters=letters,
        faulty=sorted(faulty, key=lambda row: -row.received_at)[:_LISTED],
        backlog=waiting,
        tests=await read(journal.tests_among, listed),
        bus_ready=visit.gateway.bus.ready,
    )


@routes.post("/console/samples")
@page()
async def load_samples(visit: Visit) -> web.Response:
    """One is sent a second time with a fault, so that a rejection can be seen too."""
    if not visit.gateway.settings.demo:
        raise Problem(404, "Only the demo loads samples.")
    files = {name: file.read_bytes() for name, file in samples().items()}
    faulty = (
        files["mscons-day.edi"].replace(b"DAY1", b"FAULTY1").replace(b"QTY+220:0.385", b"QTY+220:0.3B5", 1)
    )
    master_data = files.pop("locations.json")  # first, since other messages are checked against it
    for data in (master_data, *files.values(), faulty):
        await visit.gateway.intake.submit(Submission(data, DEMO_CLIENT, visit.request.path))
    return redirect(HOME)
