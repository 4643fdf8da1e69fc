"""What a meter and a customer portal send. Which meter speaks is in its token, not in the message."""

from gateway.model.base import BaseMessage, Record

GAP_MS = 90_000  # a meter reads once a minute; any longer pause is a gap


class MeterReading(Record, frozen=True):
    at: int  # Unix milliseconds
    id: int  # the meter's own count
    value: int  # the register in hundredths of a kWh


class LogEntry(Record, frozen=True):
    id: int | None = None
    at: str | None = None  # as sent: milliseconds, or the meter's local time without a zone
    text: str | None = None


class MeterUpdate(BaseMessage, frozen=True, tag="meter-update"):
    readings: tuple[MeterReading, ...] = ()
    logs: tuple[LogEntry, ...] = ()


class Owner(Record, frozen=True):
    first_name: str
    last_name: str
    gender: str | None = None
    phone: str | None = None
    email: str | None = None


class Site(Record, frozen=True):
    street: str
    postcode: str
    city: str
    state: str | None = None
    country: str | None = None


class MeterRegistration(BaseMessage, frozen=True, kw_only=True, tag="meter-registration"):
    meter: int
    owner: Owner
    site: Site
    location: str | None = None  # a MeLo
