"""Intake for routes whose specification has its own answer, and no acknowledgement to follow it."""

from aiohttp import web
from msgspec.structs import replace

from gateway.delivery.admission import Submission
from gateway.delivery.intake import Receipt
from gateway.model.findings import errors
from gateway.web.context import GATEWAY
from gateway.web.responses import Problem
from gateway.web.submissions import receipt_headers, submit


async def hand_in(request: web.Request, submission: Submission) -> Receipt:
    """Waits for the handler if it can, so that the caller's next query finds what it sent."""
    gateway = request.app[GATEWAY]
    receipt = await submit(request, replace(submission, acknowledge="none"))
    if receipt.entry.state == "received" and gateway.bus.ready:
        seconds = gateway.settings.config.limits.answer_seconds
        receipt = receipt._replace(
            entry=await gateway.intake.waiting.settled(receipt.entry.id, seconds) or receipt.entry
        )
    return receipt


def require_accepted(receipt: Receipt, status: int) -> None:
    """Raises `status` for a rejected message, or a 400 if it could not be read at all."""
    if receipt.entry.state == "rejected":
        faults = errors(receipt.findings)
        listed = [{"name": str(fault.place) or "body", "reason": fault.message} for fault in faults]
        detail = " ".join(f"{fault.place}: {fault.message}".removeprefix(": ") for fault in faults[:3])
        status = 400 if receipt.entry.unreadable else status
        raise Problem(status, detail, headers=receipt_headers(receipt), invalidParams=listed)
