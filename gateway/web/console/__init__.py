"""The operator's console: pages rendered on the server, under /console."""

from gateway.web.console import journal, login, overview, pages, playground

routes = [route for module in (pages, login, overview, journal, playground) for route in module.routes]
