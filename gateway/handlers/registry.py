"""Every handler of the gateway. A kind of message that none of them takes is rejected."""

from gateway.handlers import timeseries
from gateway.handlers.base import Handler

HANDLERS: list[Handler] = [
    # one line each
    timeseries.HANDLER,
]
