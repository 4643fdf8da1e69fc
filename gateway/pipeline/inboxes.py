"""Hands in the files of a partner's inbox."""

from gateway.config import PARTNER_SCOPES, Partner
from gateway.pipeline.dead_letters import resend
from gateway.pipeline.intake import Intake
from gateway.pipeline.offload import Overloaded
from gateway.pipeline.submission import Incomplete, Submission
from gateway.store.clients import Client
from gateway.store.database import StoreUnavailable
from gateway.store.journal import ApiHeaders
from gateway.transports.inbox import Outcome


async def take(
    intake: Intake, partner: Partner, name: str, data: bytes, call_id: str, final: bool
) -> Outcome:
    ours = intake.config.parties if partner is intake.config.backend_partner() else ()
    client = Client(f"folder:{partner.name}", partner.ids + ours, PARTNER_SCOPES)
    submission = Submission(
        data, client, f"folder {name}", ApiHeaders(call_id), acknowledge="delivery", may_continue=not final
    )
    try:
        receipt = await intake.submit(submission)
        for each in (receipt, *receipt.further):
            if each.repeated and each.answer and each.entry.headers.call_id != call_id:
                await resend(intake, each.entry.id)  # its sender has missed the answer
    except (StoreUnavailable, Overloaded):
        return "later"
    except Incomplete:
        return "incomplete"
    return "stored"
