"""When certificates and revocation lists run out, for Prometheus. No partner is named."""

from collections.abc import Iterator

from prometheus_client.core import GaugeMetricFamily

from gateway.model.time import now
from gateway.web.context import Gateway


def certificate_metrics(gateway: Gateway) -> Iterator[GaugeMetricFamily]:
    config = gateway.settings.config
    first = GaugeMetricFamily(
        "marktgate_certificate_expiry_timestamp_seconds", "When the first of them expires.", labels=["use"]
    )
    due = GaugeMetricFamily("marktgate_certificates_expiring", "Expired, or soon to expire.", labels=["use"])
    for use in sorted({each.use for each in gateway.certificates}):
        certificates = [each for each in gateway.certificates if each.use == use]
        first.add_metric([use], min(each.expires for each in certificates).timestamp())
        due.add_metric([use], sum(each.is_due(now(), config) for each in certificates))
    yield from (first, due)
    if gateway.station:
        lists = GaugeMetricFamily(
            "marktgate_crl_usable_until_timestamp_seconds",
            "When the CA of a revocation list will be distrusted, unless the list is refreshed.",
            labels=["crl"],
        )
        for index, source in enumerate(gateway.station.trust.lists.sources):
            lists.add_metric([str(index)], source.held.usable_until.timestamp() if source.held else 0)
        yield lists
