"""Requests that Warraq makes itself: the client's to a service, and the service's to its webhook."""

from contextlib import suppress

import httpx

from warraq.common.errors import SettingError
from warraq.service.settings import is_loopback


def checked_url(url: str, flag: str) -> httpx.URL:
    with suppress(httpx.InvalidURL, UnicodeError):
        if (parsed := httpx.URL(url)).scheme in ("http", "https") and parsed.host:
            return parsed
    raise SettingError(f"{flag} is not a web address; write http://HOST:PORT or https://HOST")


def open_http(url: str, timeout: float) -> httpx.Client:
    """It follows no redirect. The environment's proxy and certificates apply, except on loopback."""
    waits = httpx.Timeout(timeout, connect=min(timeout, 10))
    return httpx.Client(timeout=waits, trust_env=not is_loopback(httpx.URL(url).host))
