"""Counters for Prometheus, and the log as JSON lines."""

import logging
import re
import traceback
from datetime import UTC, datetime

import msgspec
from prometheus_client import Counter, Histogram, disable_created_metrics

disable_created_metrics()  # type: ignore[no-untyped-call]

MESSAGES = Counter("marktgate_messages", "Messages taken in.", ["format", "outcome"])
JOBS = Counter("marktgate_jobs", "Attempts of the handlers.", ["handler", "outcome"])
DELIVERIES = Counter("marktgate_deliveries", "Attempts by webhook, folder and AS4.", ["transport", "outcome"])
AS4_ERRORS = Counter("marktgate_as4_errors", "AS4 messages that were refused.", ["code"])
REQUESTS = Histogram(
    "marktgate_request_seconds",
    "HTTP requests.",
    ["route", "status"],
    buckets=(0.005, 0.025, 0.1, 0.5, 2.5, 10, 60),
)

_FIELDS = ("messageId", "deliveryId", "partner", "client", "format", "kind", "state", "handler", "count")
_PASSWORD = re.compile(r"(?<=://)[^/\s]*@")


class JsonLines(logging.Formatter):
    """Only our own sentences and ids. The text of an exception is left out, since it may quote a message."""

    def format(self, record: logging.LogRecord) -> str:
        ours = record.name.startswith("gateway")  # a library's arguments may be whole requests
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": _PASSWORD.sub("", record.getMessage() if ours else str(record.msg).partition("\n")[0]),
        }
        line |= {name: vars(record)[name] for name in _FIELDS if name in vars(record)}
        if record.exc_info and (error := record.exc_info[1]):
            frames = traceback.extract_tb(error.__traceback__)
            line["exception"] = type(error).__name__
            line["stack"] = " > ".join(f"{each.filename}:{each.lineno}" for each in frames)
        line["message"] = line["message"].encode(errors="replace").decode()
        return msgspec.json.encode(line).decode()


def log_as_json(level: str) -> None:
    # Our lines name no caller, thread or process, so they need not be found out for each message.
    logging._srcfile = None
    logging.logThreads = logging.logProcesses = logging.logMultiprocessing = False
    handler = logging.StreamHandler()
    handler.setFormatter(JsonLines())
    logging.basicConfig(handlers=[handler])
    logging.captureWarnings(True)
    logging.getLogger("gateway").setLevel(level.upper())
    logging.getLogger("aiormq").setLevel(logging.CRITICAL)  # the bus reports an outage once, not per retry
