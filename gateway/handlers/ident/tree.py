"""Decision tree E_0594: which market location does a request mean? The numbers are the tree's steps."""

from collections.abc import Callable, Collection, Iterable
from datetime import datetime, timedelta
from typing import NamedTuple

from sqlalchemy import Connection

from gateway.handlers.ident.tables import TreeStep
from gateway.handlers.locations import tables as locations
from gateway.model.criteria import Criteria, criteria_of
from gateway.model.ident import IdentRequest, Refusal
from gateway.model.locations import Location

TREE = "E_0594"
_THREE_YEARS = timedelta(days=3 * 365 + 1)

# The step that asks whether the criteria were sent, the step that compares them, and the criteria.
_SINGLES = (
    (100, 105, "address"),
    (110, 115, "name"),
    (120, 125, "meter"),
    (130, 135, "melo"),
    (140, 150, "customer"),
)
_PAIRS = (
    (205, 210, ("address", "name")),
    (215, 220, ("name", "meter")),
    (225, 230, ("meter", "vicinity")),
    (235, 240, ("melo", "address")),
    (245, 250, ("melo", "name")),
    (261, 262, ("customer", "address")),
    (263, 264, ("customer", "name")),
)
_TRIPLES = (
    (305, 310, ("address", "name", "meter")),
    (315, 320, ("address", "name", "melo")),
    (343, 344, ("address", "name", "customer")),
)
_ALL_FIVE = ("address", "name", "meter", "melo", "customer")


class Candidate(NamedTuple):
    location: Location
    criteria: Criteria


class Decision(NamedTuple):
    """Without a refusal, the answer is positive unless it has to wait."""

    location: Location | None
    refusal: Refusal | None = None
    waits: bool = False  # for a power of attorney


class Search:
    """One walk through the tree. `ours` are the grid operator's own ids, if they are known."""

    def __init__(self, connection: Connection, request: IdentRequest, ours: Collection[str]) -> None:
        self.path: list[TreeStep] = []
        self._connection, self._wanted, self._date, self._ours = (
            connection,
            request.wanted,
            request.date,
            ours,
        )
        self._criteria = criteria_of(request.wanted)
        own = self._criteria
        self._sent = {name for name in ("meter", "melo", "customer") if getattr(own, name)}
        self._sent |= {"address", "vicinity"} if own.vicinity else set()
        self._sent |= (
            {"name"} if any(each.name or each.first_names for each in self._wanted.customers) else set()
        )

    def decide(self) -> Decision:
        if self._ask(10, self._wanted.market.id):
            found = locations.get(self._connection, self._wanted.market.id or "")
            return self._by_id([found] if found else [])
        if self._ask(20, self._wanted.tranches):
            return self._by_id(
                locations.with_tranches(self._connection, (t.id for t in self._wanted.tranches))
            )
        return self._by_criteria()

    def _by_id(self, found: list[Location]) -> Decision:
        if self._ask(30, len(found) == 1):
            return self._identified(found[0])
        return _refused(
            "A14", reason="Die Tranchen gehören zu verschiedenen Marktlokationen." if found else None
        )

    def _by_criteria(self) -> Decision:
        own, known = self._criteria, False
        for question, check, name in _SINGLES:
            if self._ask(question, name in self._sent):
                self.path.append(TreeStep(check))  # a common name has too many hits to count
                known = known or locations.any_has(self._connection, getattr(own, name))
        if not self._ask(160, known):
            return _refused("A01")
        # Every pair has one of these in it, and few locations share any of them.
        candidates = self._load(own.residents | own.meter | own.melo | own.customer)
        pairs = self._combinations(_PAIRS, candidates)
        if not self._ask(265, pairs):
            return self._by_address_alone()
        triples = self._combinations(_TRIPLES, pairs)
        return self._among_triples(triples) if self._ask(345, triples) else self._among_pairs(pairs)

    def _by_address_alone(self) -> Decision:
        own, hits = self._criteria, []
        if self._ask(270, "address" in self._sent):
            hits = self._check(275, self._load(own.house | own.spots), own.has_full_address)
        return self._identified(hits[0].location) if self._ask(280, len(hits) == 1) else _refused("A02")

    def _among_pairs(self, hits: list[Candidate]) -> Decision:
        single = None
        if self._ask(350, len(hits) == 1):
            single = hits[0].location
        elif self._ask(355, "address" in self._sent):
            single = self._single(360, 365, hits, self._criteria.has_full_address)
        elif self._ask(370, "name" in self._sent):
            single = self._single(375, 380, hits, self._agrees("full_name"))
        if single:
            return self._identified(single)
        return self._by_state(hits, (385, 390, 395), ("A03", "A04", "A05"), self._takes_part)

    def _among_triples(self, hits: list[Candidate]) -> Decision:
        single = hits[0].location if self._ask(400, len(hits) == 1) else None
        if not single and self._ask(405, self._sent.issuperset(_ALL_FIVE)):
            single = self._single(410, 415, hits, self._agrees(*_ALL_FIVE))
        single = single or self._single(420, 425, hits, self._criteria.has_full_address)
        single = single or self._single(430, 435, hits, self._agrees("full_name"))
        if single:
            return self._identified(single)
        return self._by_state(hits, (440, 445, 450), ("A06", "A07", "A08"), self._is_running)

    def _by_state(
        self,
        hits: list[Candidate],
        steps: tuple[int, int, int],
        codes: tuple[str, str, str],
        is_active: Callable[[Location], bool],
    ) -> Decision:
        here = [hit.location for hit in hits if self._is_here(hit.location)]
        if self._ask(steps[0], here):
            active = list(filter(is_active, here))
            return self._released(active[0]) if self._ask(steps[1], len(active) == 1) else _refused(codes[0])
        gone = [hit.location for hit in hits if self._was_handed_over(hit.location)]
        if self._ask(steps[2], len(gone) == 1):
            return _refused(codes[1], gone[0], operator=self._operator(gone[0]))
        return _refused(codes[2])

    def _identified(self, location: Location) -> Decision:
        if not self._ask(705, self._is_here(location)):
            return _refused("A09", location, operator=self._operator(location))
        if self._ask(710, not self._is_running(location)):
            return _refused("A10", location)
        return self._released(location)

    def _released(self, location: Location) -> Decision:
        if self._ask(720, location.market.needs_authorisation):
            self._ask(730, False)
            return Decision(location, waits=True)
        return Decision(location)

    def _ask(self, step: int, answer: object) -> bool:
        self.path.append(TreeStep(step, bool(answer)))
        return bool(answer)

    def _check(self, step: int, hits: list[Candidate], test: Callable[[Criteria], bool]) -> list[Candidate]:
        kept = [hit for hit in hits if test(hit.criteria)]
        self.path.append(TreeStep(step, hits=len(kept)))
        return kept

    def _single(
        self, check: int, question: int, hits: list[Candidate], test: Callable[[Criteria], bool]
    ) -> Location | None:
        kept = self._check(check, hits, test)
        return kept[0].location if self._ask(question, len(kept) == 1) else None

    def _combinations(
        self, table: Iterable[tuple[int, int, tuple[str, ...]]], candidates: list[Candidate]
    ) -> list[Candidate]:
        hits: dict[str | None, Candidate] = {}
        for question, check, names in table:
            if self._ask(question, self._sent.issuperset(names)):
                hits |= {
                    hit.location.location: hit for hit in self._check(check, candidates, self._agrees(*names))
                }
        return list(hits.values())

    def _agrees(self, *names: str) -> Callable[[Criteria], bool]:
        return lambda other: all(getattr(self._criteria, name) & getattr(other, name) for name in names)

    def _load(self, terms: Iterable[str]) -> list[Candidate]:
        return [Candidate(each, criteria_of(each)) for each in locations.having(self._connection, terms)]

    def _own_ids(self, location: Location) -> Collection[str]:
        """A gateway that does not know its own id takes itself for the location's first grid operator."""
        roles = sorted(location.market.grid_operators, key=lambda role: (role.start is not None, role.start))
        return self._ours or [role.party for role in roles[:1]]

    def _operator(self, location: Location) -> str | None:
        """Another grid operator who holds it on that date."""
        ours, roles = self._own_ids(location), location.market.grid_operators
        return next(
            (role.party for role in roles if role.party not in ours and role.covers(self._date)), None
        )

    def _left_at(self, location: Location) -> datetime | None:
        ours, roles = self._own_ids(location), location.market.grid_operators
        return max((r.end for r in roles if r.party in ours and r.end and r.end <= self._date), default=None)

    def _is_here(self, location: Location) -> bool:
        ours, roles = self._own_ids(location), location.market.grid_operators
        if any(role.party in ours and role.covers(self._date) for role in roles):
            return True
        # No grid operator holds it on that date. It is yet to be connected, or our role ended with the
        # location.
        return not self._operator(location) and not (self._left_at(location) and self._is_running(location))

    def _was_handed_over(self, location: Location) -> bool:
        left = self._left_at(location)
        return left is not None and self._date - left <= _THREE_YEARS

    def _is_running(self, location: Location) -> bool:
        return location.market.shut_down is None or self._date < location.market.shut_down

    def _takes_part(self, location: Location) -> bool:
        resting = any(each.kind != "standard" and each.covers(self._date) for each in location.market.usages)
        return self._is_running(location) and not resting


def authorised(
    path: list[TreeStep], location: Location, valid: bool, reason: str | None
) -> tuple[list[TreeStep], Decision]:
    """The rest of a walk that waited at step 730."""
    path = [*path[:-1], TreeStep(730, True), TreeStep(740, valid)]
    return path, Decision(location) if valid else _refused("A13", location, reason=reason)


def _refused(
    code: str, location: Location | None = None, *, reason: str | None = None, operator: str | None = None
) -> Decision:
    return Decision(location, Refusal(TREE, code, reason, operator))
