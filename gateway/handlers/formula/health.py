"""The part of /health that the formula API's clients read."""

import asyncio
from typing import Any

from aiohttp import web
from sqlalchemy import Connection, distinct, func, select

from gateway.handlers.formula.calculation_tables import calculations
from gateway.handlers.formula.tables import documents
from gateway.handlers.timeseries.tables import series
from gateway.store.database import StoreUnavailable
from gateway.store.journal import messages
from gateway.web.context import GATEWAY

PATIENCE = 1  # second; health must not hang on the database


async def formula_api_health(app: web.Application) -> dict[str, Any]:
    """Counts only in the demo: /health needs no token."""
    gateway = app[GATEWAY]
    about: dict[str, Any] = {"specification": "EDI@Energy formel_v0.0.1"}
    if not gateway.settings.demo:
        return about
    try:
        return about | {"stats": await asyncio.wait_for(gateway.store.read(_counts), PATIENCE)}
    except (StoreUnavailable, TimeoutError):
        return about


def _counts(connection: Connection) -> dict[str, Any]:
    queries = {
        "formulas": select(func.count(distinct(documents.c.subject))).where(documents.c.kind == "formula"),
        "timeSeries": select(func.count()).select_from(series),
        "calculations": select(func.count()).select_from(calculations),
        "transactions": select(func.count()).select_from(messages),
    }
    return {name: connection.scalar(query) for name, query in queries.items()}
