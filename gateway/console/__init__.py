"""The operator's console: pages rendered on the server, under /console."""

from gateway.console import journal, locations, login, overview, pages, partners, playground
from gateway.web.feature import Feature

_PAGES = (pages, login, overview, journal, locations, partners, playground)
routes = [route for module in _PAGES for route in module.routes]
FEATURE = Feature(routes=routes)
