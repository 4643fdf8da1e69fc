"""The texts of a regular column of instants, made a day at a time."""

from collections.abc import Callable

from gateway.model.grid import Grid

_DAY = 86_400


def suits(column: Grid) -> bool:
    """Whether each day has the same times, and these are whole minutes."""
    return _DAY % column.step == 0 and column.step % 60 == 0 and column.start % 60 == 0


def texts(column: Grid, convert: Callable[[int], str], day_width: int) -> list[str]:
    """What `convert` gives for each instant. Its first `day_width` characters name the day in UTC."""
    step, phase = column.step, column.start % column.step
    clocks = [convert(moment)[day_width:] for moment in range(phase, _DAY, step)]
    first_day, skipped = divmod(column.start - phase, _DAY)
    result: list[str] = []
    for day in range(first_day, column[-1] // _DAY + 1):
        date = convert(day * _DAY + phase)[:day_width]
        result += [date + clock for clock in clocks]
    return result[skipped // step : skipped // step + len(column)]
