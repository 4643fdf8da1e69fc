"""Every handler of the gateway. A kind of message that none of them takes is rejected."""

from gateway.handlers import acknowledgements, calculation, formula, ident, locations, meter, timeseries
from gateway.handlers.base import Handler

HANDLERS: list[Handler] = [
    # one line each
    acknowledgements.HANDLER,
    calculation.HANDLER,
    formula.HANDLER,
    ident.AUTHORISATIONS,
    ident.HANDLER,
    locations.HANDLER,
    meter.HANDLER,
    timeseries.HANDLER,
]
