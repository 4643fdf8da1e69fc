"""Which proxy a call goes through. aiohttp's own `trust_env` would also send passwords from .netrc."""

from urllib.request import getproxies_environment, proxy_bypass_environment  # type: ignore[attr-defined]

from yarl import URL


def proxy_for(url: URL, configured: str | None = None) -> str | None:
    """The configured one, or else that of `https_proxy`, `http_proxy`, `all_proxy` and `no_proxy`."""
    if configured is not None:
        return None if configured == "none" else configured
    proxies = getproxies_environment()
    if proxy_bypass_environment(f"{url.host}:{url.port}", proxies):
        return None
    proxy = proxies.get(url.scheme) or proxies.get("all")
    return f"http://{proxy}" if proxy and "://" not in proxy else proxy
