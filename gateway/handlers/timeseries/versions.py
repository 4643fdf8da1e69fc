"""Which of one sender's values holds: the steps "version" and "resolution"."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from gateway.handlers.timeseries.offers import TRUSTED_AHEAD_MS, Claim, Offer, Timeline
from gateway.model import units
from gateway.model.groups import grouped

Offers = Sequence[Offer]


def within_sender(claims: list[Claim]) -> list[Claim]:
    """The claims that stand, none of which overlaps another. The others are given their reason."""
    if len(claims) == 1:
        return claims
    versions = grouped(claims, Claim.interval)
    standing = Timeline()
    totals: dict[Claim, list[Claim]] = {}  # by the first of the finer values that they add up
    for start, end in sorted(versions, key=lambda interval: (interval[1] - interval[0], interval[0])):
        claim = _latest(versions[start, end])
        finer = standing.overlapping(claim)
        if not finer:
            standing.add(claim)
        elif _is_total(claim, finer) or _is_total(claim, _as_they_were(claim, finer, versions)):
            claim.lose("same-total", finer[0])
            totals.setdefault(finer[0], []).append(claim)
        elif _prevails(claim, finer, [total for each in finer for total in totals.get(each, ())]):
            standing.add(claim)
    return standing.claims


def _highest_version(offers: Offers) -> Offers:
    def stated(offer: Offer) -> int | None:
        is_trusted = (offer.version_at or 0) <= offer.arrival[0] + TRUSTED_AHEAD_MS
        return offer.version_at if is_trusted else None

    highest = max((stated(offer) or 0) for offer in offers)
    return [offer for offer in offers if stated(offer) in (None, highest)]


def _highest_revision(offers: Offers) -> Offers:
    """Revisions count within one document."""
    documents = grouped(offers, lambda offer: offer.document)
    highest = {name: max(offer.revision for offer in own) for name, own in documents.items()}
    return [offer for offer in offers if not offer.document or offer.revision in (0, highest[offer.document])]


def _trusted(offers: Offers) -> Offers:
    last = max(offer.arrival[:2] for offer in offers)
    return [offer for offer in offers if not offer.is_future_dated or offer.arrival[:2] == last]


def _not_waiting_for_a_cancellation(offers: Offers) -> Offers:
    first = min(((each.dated_at, each.arrival) for each in offers if each.needs_cancellation), default=None)
    return [each for each in offers if not each.needs_cancellation or (each.dated_at, each.arrival) == first]


def _latest_date(offers: Offers) -> Offers:
    latest = max(offer.dated_at for offer in offers)
    return [offer for offer in offers if offer.dated_at == latest]


def _latest_arrival(offers: Offers) -> Offers:
    latest = max(offer.arrival for offer in offers)
    return [offer for offer in offers if offer.arrival == latest]


# Each step keeps some of the offers, and gives the others its reason.
_STEPS: tuple[tuple[Callable[[Offers], Offers], str], ...] = (
    (_highest_version, "older-version"),
    (_highest_revision, "older-version"),
    (_trusted, "future-date"),
    (_not_waiting_for_a_cancellation, "not-cancelled"),
    (_latest_date, "older-date"),
    (_latest_arrival, "earlier-arrival"),
)


def _sift(offers: Offers) -> tuple[Offers, dict[Offer, str]]:
    """The offers of the message that holds, and why each of the others does not."""
    reasons: dict[Offer, str] = {}
    for step, reason in _STEPS:
        if len(offers) == 1:
            break
        kept = step(offers)
        reasons |= dict.fromkeys(set(offers).difference(kept), reason)
        offers = kept
    return offers, reasons


def _latest(claims: list[Claim]) -> Claim:
    """Picks the winner among claims to the same interval. Series of one message never correct each other."""
    _, reasons = _sift([claim.offer for claim in claims])
    winner, *peers = (claim for claim in claims if claim.offer not in reasons)
    for claim in claims:
        if claim.offer in reasons:
            claim.lose(reasons[claim.offer], winner)
    for peer in peers:
        if peer.offer.span and _amount(peer) == _amount(winner):
            peer.lose("repeated", winner)
        else:
            winner.contradictions.append(peer)
    return winner


def _is_later(one: Claim, other: Claim) -> bool:
    return other.offer in _sift([one.offer, other.offer])[1]


def _amount(claim: Claim) -> Fraction | None:
    """Returns a claim's quantity in the kilo unit, with power turned into energy."""
    quantity, unit = claim.offer.values.quantities[claim.rows.start], claim.offer.unit
    if quantity is None or unit not in units.UNITS:
        return None if quantity is None else Fraction(quantity)
    base, exponent = units.UNITS[unit]
    hours = 1 if base == units.energy_unit(unit) else Fraction(claim.end - claim.start, 3600)
    return Fraction(quantity) * Fraction(10) ** exponent * hours


def _is_total(coarse: Claim, finer: list[Claim]) -> bool:
    if not finer or finer[0].start < coarse.start or finer[-1].end > coarse.end:
        return False
    if any(claim.contradictions for claim in (coarse, *finer)):
        return False
    return _amount(coarse) == sum(filter(None, map(_amount, finer)))


def _as_they_were(
    coarse: Claim, finer: list[Claim], versions: dict[tuple[int, int], list[Claim]]
) -> list[Claim]:
    """The finer values before their later corrections. A total that only confirmed them blocks none."""
    earlier = []
    for claim in finer:
        known = {each.offer: each for each in versions[claim.interval()] if not _is_later(each, coarse)}
        if known:
            earlier.append(known[_sift(list(known))[0][0]])
    return earlier


def _prevails(coarse: Claim, finer: list[Claim], totals: list[Claim]) -> bool:
    """Whether a coarse value beats finer ones that differ.

    The later side wins if it covers all of the earlier.
    """
    later = [claim for claim in finer if _is_later(claim, coarse)]
    if _cover(later + [total for total in totals if _is_later(total, coarse)], coarse):
        coarse.lose("other-total", (later or finer)[0])
        return False
    earlier = [claim for claim in finer if _is_later(coarse, claim)]
    if wider := [claim for claim in earlier if not _cover([coarse], claim)]:
        coarse.lose("covers-only-part", wider[0])
        return False
    for claim in finer:
        if claim.offer.arrival == coarse.offer.arrival:
            coarse.contradictions.append(claim)
        else:
            claim.lose("other-total" if _is_later(coarse, claim) else "covers-only-part", coarse)
    return True


def _cover(claims: list[Claim], whole: Claim) -> bool:
    reached = whole.start
    for claim in sorted(claims, key=Claim.interval):
        if claim.start <= reached:
            reached = max(reached, claim.end)
    return reached >= whole.end
