"""The meter portal."""

from gateway.handlers.meter import handler, retention, routes
from gateway.web.feature import Feature

FEATURE = Feature([handler.HANDLER], routes.routes, start=routes.load_keys, expire=retention.expire)
