"""Which value holds. `decide` is pure: queries, sums, calculations and the trace all ask it.

It judges values that overlap each other together, and nothing else bears on them. So a value's fate never
depends on the period that was asked for, as long as the caller passes every offer that overlaps it.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

from gateway.handlers.timeseries.intervals import ALWAYS, connected
from gateway.handlers.timeseries.offers import ANYONE, NATURES, Authority, Claim, Offer, Ruling, Timeline
from gateway.handlers.timeseries.versions import within_sender
from gateway.model.grid import step_of
from gateway.model.groups import grouped

AuthorityOf = Callable[[Offer], Authority]


def decide(
    offers: Sequence[Offer],
    authority_of: AuthorityOf = lambda _: ANYONE,
    *,
    nature: str | None = None,
    as_one_series: bool = False,
) -> list[Ruling]:
    """What becomes of every value of the offers, which are about one thing at one location.

    `nature` asks for one kind of values. The meters of a location stand side by side, unless the values are
    wanted `as_one_series`. Then the offers may also be of several registers, of which one value is chosen.
    """
    rulings, counted = [], []
    for offer in offers:
        # Set aside early, which keeps the rest fast.
        if authority_of(offer).never_counts(offer.sender, *(offer.span or ALWAYS)):
            rulings.append(Ruling(offer, range(offer.size), "no-role"))
        else:
            counted.append(offer)
    for rivals in connected(counted, lambda offer: offer.span or ALWAYS):
        for contest in _contests(rivals, authority_of):
            _judge(contest, nature, as_one_series)
            rulings += [Ruling(each.offer, each.rows, each.outcome, each.winner) for each in contest]
    return _joined(rulings) if len(rulings) > len(offers) else rulings


def _judge(contest: list[Claim], nature: str | None, as_one_series: bool) -> None:
    """Gives each claim that does not hold the reason why."""
    counted = []
    for claim in contest:
        if nature not in (None, claim.nature):
            claim.lose("other-nature")
        elif claim.role is None:
            claim.lose("no-role")
        else:
            counted.append(claim)
    if len(counted) < 2:
        return
    standing = [claim for own in _by_sender(counted) for claim in within_sender(own)]
    timelines: dict[str | None, Timeline] = defaultdict(Timeline)
    for claim in sorted(standing, key=_precedence):
        meter = None if as_one_series else claim.offer.meter
        rivals = [
            rival
            for other_meter, timeline in timelines.items()
            for rival in timeline.overlapping(claim)
            if meter == other_meter or _speak_for_each_other(claim, rival)
        ]
        if rivals:
            _yield(claim, min(rivals, key=_precedence))
        else:
            timelines[meter].add(claim)
    for claim in standing:
        claim.share_fate()


def _precedence(claim: Claim) -> tuple[object, ...]:
    """A sort key in which the lowest holds: by nature, then by role, then whoever came first."""
    offer = claim.offer
    rank = (NATURES.index(claim.nature), offer.stands_in, claim.role, claim.sender_since, offer.sender)
    return *rank, offer.meter is not None


def _yield(claim: Claim, winner: Claim) -> None:
    if claim.nature != winner.nature:
        claim.lose("nature", winner)
    elif claim.offer.stands_in != winner.offer.stands_in:
        claim.lose("stand-in", winner)
    elif claim.role != winner.role:
        claim.lose("lesser-role", winner)
    elif claim.offer.sender != winner.offer.sender:
        claim.lose("later-sender", winner)
    elif claim.offer.meter and not winner.offer.meter and claim.offer.register == winner.offer.register:
        claim.lose("one-of-several-meters", winner)
    else:  # two registers or meters of one sender: nothing says whether they add up
        winner.contradictions.append(claim)


def _by_sender(claims: list[Claim]) -> Iterator[list[Claim]]:
    """Groups the claims that can correct each other."""
    for own in grouped(claims, _voice).values():
        for chain in connected(own, Claim.interval):
            since = min(claim.offer.arrival for claim in chain)
            for claim in chain:
                claim.sender_since = since
            # A location with a single meter has that meter's values, whether a series names it or not.
            if len({claim.offer.meter for claim in chain} - {None}) > 1:
                yield from grouped(chain, lambda claim: claim.offer.meter).values()
            else:
                yield chain


def _voice(claim: Claim) -> tuple[object, ...]:
    return claim.offer.sender, claim.nature, claim.offer.register, claim.offer.stands_in


def _speak_for_each_other(one: Claim, other: Claim) -> bool:
    """A location's values and a meter's are rivals, unless one sender gave them side by side."""
    return None in (one.offer.meter, other.offer.meter) and _voice(one) != _voice(other)


def _contests(offers: list[Offer], authority_of: AuthorityOf) -> Iterator[list[Claim]]:
    """The offers' values, in groups that overlap. Runs of values that must share one fate stay together."""
    authorities = [authority_of(offer) for offer in offers]
    pairs = list(zip(offers, authorities, strict=True))
    first, span = offers[0], offers[0].span or ALWAYS
    if first.span is None or (len(offers) == 1 and first.nature and not authorities[0].changes(*span)):
        yield [Claim.of(offer, range(offer.size), span, authority) for offer, authority in pairs]
    elif step := _common_step(offers):
        yield from _runs(pairs, step)
    else:
        claims = [
            Claim.of(offer, range(row, row + 1), interval, authority)
            for offer, authority in pairs
            for row, interval in enumerate(offer.intervals())
        ]
        yield from connected(claims, Claim.interval)


def _common_step(offers: list[Offer]) -> int | None:
    """The length of all values, if they lie on one grid and their fate cannot depend on the single value."""
    if not all(offer.nature for offer in offers) or len({offer.arrival for offer in offers}) < len(offers):
        return None
    steps = {step_of(offer.values.starts, offer.values.ends) for offer in offers}
    step = steps.pop()
    if steps or not step or len({offer.span[0] % step for offer in offers if offer.span}) > 1:
        return None
    return step


def _runs(pairs: list[tuple[Offer, Authority]], step: int) -> Iterator[list[Claim]]:
    """Cuts the grid wherever an offer or a role begins or ends."""
    spans = [offer.span or ALWAYS for offer, _ in pairs]
    cuts = {bound for span in spans for bound in span}
    for (_, authority), (start, end) in zip(pairs, spans, strict=True):
        for moment in authority.changes(start, end):
            before = moment - (moment - start) % step
            cuts |= {before, before + step}
    for first, last in pairwise(sorted(cuts)):
        yield [
            Claim.of(offer, range((first - start) // step, (last - start) // step), (first, last), authority)
            for (offer, authority), (start, end) in zip(pairs, spans, strict=True)
            if start <= first < end
        ]


def _joined(rulings: list[Ruling]) -> list[Ruling]:
    """One ruling for all the values of an offer that had the same fate."""
    joined = []
    for alike in grouped(rulings, lambda each: (id(each.offer), each.outcome, id(each.winner))).values():
        first = alike[0]
        if sum(len(each.rows) for each in alike) == first.offer.size:
            joined.append(first._replace(rows=range(first.offer.size)))
        else:
            joined.append(first._replace(rows=sorted(row for each in alike for row in each.rows)))
    return joined
