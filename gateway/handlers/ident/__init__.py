"""MaLo-Ident, as grid operator and as supplier."""

from gateway.handlers.ident import handler, retention, routes
from gateway.web.feature import Feature

FEATURE = Feature([handler.HANDLER, handler.AUTHORISATIONS], routes.routes, expire=retention.expire)
