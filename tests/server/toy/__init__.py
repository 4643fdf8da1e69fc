"""A feature in one folder: it counts the definitions that each party sends."""

from gateway.handlers.toy import handler, routes

from gateway.web.feature import Feature

FEATURE = Feature([handler.HANDLER], routes.routes)
