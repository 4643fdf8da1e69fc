"""The operator's console: pages rendered on the server, under /console."""

from gateway.console import journal, login, overview, pages, playground
from gateway.web.feature import Feature

routes = [route for module in (pages, login, overview, journal, playground) for route in module.routes]
FEATURE = Feature(routes=routes)
