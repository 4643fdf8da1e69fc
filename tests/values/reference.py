"""Random traffic, and "Which value holds" done the slow way: hour by hour, without any of the gateway's code.

Times count quarter hours. A value lasts one of them or a whole hour, and roles change on the hour.
"""

from dataclasses import dataclass, replace

from tests.support.gateways import GRID, METERING, STRANGER, SUPPLIER

HOURS = 3
PARTIES = (METERING, GRID, STRANGER)
FUTURE = 99  # as a day: a date that is years ahead


@dataclass(frozen=True)
class Sent:
    number: str
    sender: str
    receiver: str
    day: int  # of its date
    first: int = 0
    length: int = 1  # of each value
    amounts: tuple = ()
    nature: str = "actual"
    test: bool = False
    cancels: str | None = None
    version: int | None = None
    arrival: int = 0
    needs_cancellation: bool = False  # its use case is corrected only that way

    def values(self):
        return {(self.first + row * self.length, self.length): n for row, n in enumerate(self.amounts)}


def traffic(chance, versions=False, cancel_only=0):
    """Messages in order of arrival; and for each hour, the parties with a role, the highest first.

    `cancel_only` is the share of messages whose use case is corrected only by cancellation.
    """
    sent = []
    for number in range(chance.randint(2, 9)):
        one = Sent(
            f"M{number}", chance.choice(PARTIES), chance.choice([GRID] * 3 + [SUPPLIER]), chance.randint(1, 6)
        )
        kind = chance.choice(["quarters"] * 5 + ["hours"] * 2 + ["forecast", "test", "cancel", "future"])
        if kind == "cancel":
            target = chance.choice([*sent, replace(one, number=f"M{number + 1}")])
            sender = chance.choice([target.sender] * 3 + [one.sender])
            sent.append(replace(one, sender=sender, cancels=target.number, test=chance.random() < 0.2))
            continue
        length = 4 if kind == "hours" or (kind == "forecast" and chance.random() < 0.5) else 1
        first = chance.choice([0, chance.randrange(HOURS * 4 // length) * length])
        count = chance.randint(1, (HOURS * 4 - first) // length)
        amounts = tuple(chance.choice([3, 4, 4, 5] if length == 4 else [1, 1, 1, 2]) for _ in range(count))
        one = replace(one, first=first, length=length, amounts=amounts, test=kind == "test")
        one = replace(one, nature="forecast" if kind == "forecast" else "actual")
        one = replace(one, version=chance.choice([None, 1, 2]) if versions else None)
        if cancel_only:
            one = replace(one, needs_cancellation=chance.random() < cancel_only)
        sent.append(replace(one, day=FUTURE) if kind == "future" else one)
    always, changing = [[METERING, GRID]] * HOURS, [[], [METERING, GRID], [STRANGER, GRID]]
    return arrived(sent), chance.choice([always, always, changing, [[]] * HOURS])


def arrived(sent):
    return [replace(one, arrival=place) for place, one in enumerate(sent)]


def live(sent):
    real = [one for one in sent if not one.test]
    cancelled = {(one.sender, one.receiver, one.cancels) for one in real}
    return [one for one in real if one.amounts and (one.sender, one.receiver, one.number) not in cancelled]


def latest(messages):
    left = [
        one
        for one in messages
        if not any(one.version and (each.version or 0) > one.version for each in messages)
    ]
    left = [one for one in left if one.day != FUTURE or not any(each.arrival > one.arrival for each in left)]
    # Of those that only a cancellation corrects, each waits until all before it are cancelled.
    queue = sorted((one for one in left if one.needs_cancellation), key=lambda one: (one.day, one.arrival))
    left = [one for one in left if not one.needs_cancellation or one is queue[0]]
    return max(left, key=lambda one: (one.day, one.arrival))


def of_one_sender(messages, hour):
    def holders(candidates, places):
        having = {place: [one for one in candidates if place in one.values()] for place in places}
        return {place: latest(found) for place, found in having.items() if found}

    def total(held):
        return sum(one.values()[place] for place, one in held.items())

    quarters = holders(messages, [(hour * 4 + quarter, 1) for quarter in range(4)])
    whole = holders(messages, [(hour * 4, 4)])
    if not (quarters and whole):
        return quarters or whole
    (coarse,) = whole.values()
    before = holders([one for one in messages if latest([one, coarse]) is coarse], quarters)
    is_confirmed = total(whole) in (total(quarters), total(before))
    is_replaced = len(quarters) == 4 and all(latest([one, coarse]) is one for one in quarters.values())
    return quarters if is_confirmed or is_replaced else whole


def expected(sent, roles):
    """The amounts that hold, by start and length."""
    held = {}
    for hour in range(HOURS):
        offered = []
        for order, nature in enumerate(("actual", "forecast")):
            for rank, sender in enumerate(roles[hour] or PARTIES):
                own = [one for one in live(sent) if (one.sender, one.nature) == (sender, nature)]
                has_hour = any((hour * 4, 4) in one.values() for one in own)
                for place, one in of_one_sender(own, hour).items():
                    stretch = {
                        start for start in range(hour * 4, hour * 4 + 4) if has_hour or start == place[0]
                    }
                    since = min(
                        each.arrival for each in own if stretch & {start for start, _ in each.values()}
                    )
                    offered.append(((order, rank if roles[hour] else 0, since), place, one.values()[place]))
        taken = set()
        for _, (start, length), amount in sorted(offered):
            if taken.isdisjoint(range(start, start + length)):
                taken.update(range(start, start + length))
                held[start, length] = amount
    return held
