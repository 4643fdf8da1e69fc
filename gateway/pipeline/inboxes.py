"""Hands in the files of a partner's inbox."""

import asyncio

from gateway.config import PARTNER_SCOPES, Partner
from gateway.formats.edifact.interchanges import may_be_several
from gateway.pipeline.dead_letters import resend
from gateway.pipeline.intake import Intake
from gateway.pipeline.offload import Overloaded
from gateway.pipeline.submission import Incomplete, Receipt, Submission
from gateway.store.clients import Client
from gateway.store.database import StoreUnavailable
from gateway.store.journal import ApiHeaders
from gateway.transports.inbox import Outcome


class Porter:
    def __init__(self, intake: Intake, partner: Partner) -> None:
        ours = intake.config.parties if partner is intake.config.backend_partner() else ()
        self._intake, self._client = (
            intake,
            Client(f"folder:{partner.name}", partner.ids + ours, PARTNER_SCOPES),
        )
        self._turn = asyncio.Lock()

    async def take(self, name: str, data: bytes, call_id: str, final: bool) -> Outcome:
        submission = Submission(
            data,
            self._client,
            f"folder {name}",
            ApiHeaders(call_id),
            acknowledge="delivery",
            may_continue=not final,
        )
        try:
            receipt = await self._submit(submission)
            for each in (receipt, *receipt.further):
                if each.repeated and each.answer and each.entry.headers.call_id != call_id:
                    await resend(self._intake, each.entry.id)  # its sender has missed the answer
        except (StoreUnavailable, Overloaded):
            return "later"
        except Incomplete:
            return "incomplete"
        return "stored"

    async def _submit(self, submission: Submission) -> Receipt:
        """Submits a file.

        Files go in side by side, but none may get between the interchanges of an earlier one.
        """
        async with self._turn:
            if may_be_several(submission.data):
                return await self._intake.submit(submission)
        return await self._intake.submit(submission)
