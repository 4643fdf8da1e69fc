"""The OpenAPI document, and Swagger UI to try it with."""

import asyncio
import json
from functools import cache
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

import yaml
from aiohttp import web

from gateway import resources
from gateway.web.responses import document_response

routes = web.RouteTableDef()

_COMPONENTS = "#/components/schemas/"
_PAGE = b"""<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>marktgate API</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="docs/swagger-ui.css">
<div id="api"></div>
<script src="docs/swagger-ui-bundle.js"></script>
<script src="docs/start.js"></script>
"""
# Without `validatorUrl: null`, Swagger UI may show the document to its maker's server.
_START = (
    b'SwaggerUIBundle({url: "openapi.json", dom_id: "#api", validatorUrl: null, defaultModelsExpandDepth: 0})'
)
_POLICY = "default-src 'self'; img-src data:; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'"


@routes.get("/openapi.json")
async def get_document(request: web.Request) -> web.Response:
    return document_response(await asyncio.to_thread(document), "application/json")


@routes.get("/docs")
async def get_page(request: web.Request) -> web.Response:
    return document_response(_PAGE, "text/html; charset=utf-8", headers={"Content-Security-Policy": _POLICY})


@routes.get("/docs/start.js")
async def get_start(request: web.Request) -> web.Response:
    return document_response(_START, "text/javascript")


@routes.get(r"/docs/{name:swagger-ui\.css|swagger-ui-bundle\.js}")
async def get_asset(request: web.Request) -> web.FileResponse:
    file = distribution("swagger-ui-py").locate_file(f"swagger_ui/static/{request.match_info['name']}")
    return web.FileResponse(Path(str(file)))


@cache
def document() -> bytes:
    source = yaml.safe_load((resources.SCHEMAS / "openapi.yaml").read_bytes())
    del source["x-shared"]
    schemas: dict[str, Any] = {}
    whole = _bundled(source, schemas)
    whole["components"]["schemas"] |= schemas
    for path in whole["paths"].values():
        for operation in (each for method, each in path.items() if method != "parameters"):
            operation["responses"] = dict(sorted(operation["responses"].items()))
    return json.dumps(whole, ensure_ascii=False, separators=(",", ":")).encode()


def _bundled(node: Any, schemas: dict[str, Any], within: str = "") -> Any:
    """A copy that refers to no file: each file and each of its `$defs` becomes one of `schemas`."""
    if isinstance(node, list):
        return [_bundled(each, schemas, within) for each in node]
    if not isinstance(node, dict):
        return node
    copy = {key: _bundled(value, schemas, within) for key, value in node.items()}
    target = copy.get("$ref", "")
    if target.startswith("#/$defs/"):
        copy["$ref"] = f"{_COMPONENTS}{within}.{target.removeprefix('#/$defs/')}"
    elif target.endswith(".schema.json"):
        name = Path(target).name.removesuffix(".schema.json")
        copy["$ref"] = _COMPONENTS + name
        if name not in schemas:
            schema = _bundled(json.loads((resources.SCHEMAS / target).read_bytes()), schemas, name)
            schemas[name] = {key: schema[key] for key in schema if key not in ("$schema", "$id", "$defs")}
            schemas |= {f"{name}.{key}": each for key, each in schema.get("$defs", {}).items()}
    return copy
