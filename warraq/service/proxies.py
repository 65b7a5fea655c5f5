"""Which proxy the environment names for an address.

httpx sets up every variable, needed or not, and fails on forms that curl takes, such as a range of addresses.
"""

import ipaddress
from contextlib import suppress
from urllib.request import getproxies

import httpx

from warraq.common.errors import SettingError
from warraq.service.settings import is_loopback

_USUAL_PORTS = {"http": 80, "https": 443}


def proxy_for(url: httpx.URL) -> httpx.Proxy | None:
    named = getproxies()
    scheme = url.scheme if named.get(url.scheme) else "all"
    exceptions = named.get("no", "").lower().replace(",", " ").split()
    if not named.get(scheme) or is_loopback(url.host) or any(_covers(entry, url) for entry in exceptions):
        return None
    address = named[scheme] if "://" in named[scheme] else f"http://{named[scheme]}"
    with suppress(httpx.InvalidURL, ValueError):
        if (proxy := httpx.Proxy(address)).url.host and (proxy.url.port or 0) < 1 << 16:
            return proxy
    # The address may hold a password, so it is not repeated.
    raise SettingError(
        f"{scheme.upper()}_PROXY cannot be used; write http://HOST:PORT or socks5://HOST:PORT, "
        f"or put {url.host} in NO_PROXY"
    )


def _covers(entry: str, url: httpx.URL) -> bool:
    """An entry of NO_PROXY is *, an address, a range or a domain, perhaps with a scheme and a port."""
    with suppress(ValueError):
        return ipaddress.ip_address(url.host) in ipaddress.ip_network(entry, strict=False)
    scheme, _, place = entry.rpartition("://")
    host, _, port = place.rstrip("/").rpartition(":")
    if not port.isdecimal():
        host, port = place.rstrip("/"), ""
    if scheme not in ("", "all", url.scheme) or port not in ("", str(url.port or _USUAL_PORTS[url.scheme])):
        return False
    domain = host.strip("[]").lstrip("*.")
    return host == "*" or any(f".{name}".endswith(f".{domain}") for name in (url.host, url.raw_host.decode()))
