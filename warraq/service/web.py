"""Requests that Warraq makes itself: the client's to a service, and the service's to its webhook."""

import asyncio
import ssl
from collections.abc import Mapping
from contextlib import closing, suppress

import httpx
from socksio import SOCKSError

from warraq.common.errors import SettingError
from warraq.service.proxies import proxy_for
from warraq.service.settings import is_loopback

NETWORK_ERRORS = (httpx.HTTPError, SOCKSError)
"""httpx lets the second through when a SOCKS proxy hangs up or speaks another protocol."""


def checked_url(url: str, flag: str) -> httpx.URL:
    with suppress(httpx.InvalidURL, UnicodeError):
        if (
            (parsed := httpx.URL(url)).scheme in ("http", "https")
            and parsed.host
            and (parsed.port or 0) < 1 << 16
        ):
            return parsed
    raise SettingError(f"{flag} is not a web address; write http://HOST:PORT or https://HOST")


def open_http(url: str, timeout: float) -> httpx.Client:
    """It follows no redirect. The environment's proxy and certificates apply, except on loopback."""
    address, waits = httpx.URL(url), httpx.Timeout(timeout, connect=min(timeout, 10))
    return httpx.Client(
        timeout=waits, proxy=proxy_for(address), verify=_certificates(address), trust_env=False
    )


class Endpoint:
    """An address to post to, reached as by `open_http`."""

    def __init__(self, url: str) -> None:
        self._url = httpx.URL(url)
        self._proxy, self._certificates = proxy_for(self._url), _certificates(self._url)

    def post(self, body: bytes, headers: Mapping[str, str], seconds: float) -> httpx.Response:
        """The answer without its body, or TimeoutError.

        httpx limits only each silence, so an answer that trickles in could last for ever. Only an
        asynchronous call can be cut off as a whole.
        """
        # `asyncio.run` would wait for a look-up of the name that hangs.
        with closing(asyncio.new_event_loop()) as loop:
            return loop.run_until_complete(asyncio.wait_for(self._post(body, headers), seconds))

    async def _post(self, body: bytes, headers: Mapping[str, str]) -> httpx.Response:
        async with (
            httpx.AsyncClient(
                timeout=None, proxy=self._proxy, verify=self._certificates, trust_env=False
            ) as http,
            http.stream("POST", self._url, content=body, headers=headers) as answer,
        ):
            return answer


def _certificates(url: httpx.URL) -> ssl.SSLContext:
    try:
        return httpx.create_ssl_context(trust_env=not is_loopback(url.host))
    except OSError as error:
        raise SettingError(
            f"SSL_CERT_FILE cannot be used: {error.strerror}; name a file of certificates, or unset it"
        ) from error
