"""The environment's proxies. No name is looked up here: the tests' own proxy leads only to loopback."""

import os
import select
import socket
import threading
from contextlib import suppress
from socketserver import BaseRequestHandler, ThreadingTCPServer

import httpx
import pytest

from tests.service.support import add, finish, scan
from tests.service.test_upkeep import SECRET
from warraq.common.errors import SettingError
from warraq.common.store.documents import now
from warraq.service import webhook
from warraq.service.proxies import proxy_for


@pytest.fixture(autouse=True)
def no_inherited_proxy(monkeypatch):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)


class Socks(BaseRequestHandler):
    def handle(self):
        client = self.request
        client.recv(64)
        if self.server.hangs_up:
            return
        client.sendall(b"\x05\x00")
        asked = client.recv(512)
        self.server.hosts.add(asked[5:-2].decode())
        with suppress(OSError), socket.create_connection(("127.0.0.1", int.from_bytes(asked[-2:]))) as target:
            client.sendall(b"\x05\x00\x00\x01" + bytes(6))
            while data := (ready := select.select([client, target], [], [])[0][0]).recv(1 << 16):
                (target if ready is client else client).sendall(data)


@pytest.fixture
def socks(monkeypatch):
    with ThreadingTCPServer(("127.0.0.1", 0), Socks) as server:
        server.hosts, server.hangs_up, server.daemon_threads = set(), False, True
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        monkeypatch.setenv("ALL_PROXY", f"socks5://127.0.0.1:{server.server_address[1]}")
        monkeypatch.setenv("NO_PROXY", "localhost,fd00::/8,[::1],10.0.0.0/8")
        yield server
        server.shutdown()


def test_submit_goes_through_a_socks_proxy(warraq, site, socks, intake, tmp_path, monkeypatch):
    monkeypatch.setattr("warraq.service.api.guard.is_loopback", lambda host: host == "ocr.test")
    (path := tmp_path / "a.png").write_bytes(scan())
    status, printed, _ = warraq("submit", path, "--url", site.replace("127.0.0.1", "ocr.test"))
    assert (status, printed.split()[0], socks.hosts) == (0, intake.store.tickets()[0].id, {"ocr.test"})


def test_the_webhook_goes_through_it_too(socks, intake, receiver):
    finish(intake.store, add(intake.store).id)
    caller = webhook.Caller(intake.store, receiver.url.replace("127.0.0.1", "hook.test"), SECRET)
    socks.hangs_up = True
    caller.call_due(now())
    socks.hangs_up = False
    caller.call_due(now() + 10**8)
    assert (len(receiver.calls), socks.hosts) == (1, {"hook.test"})


def test_a_proxy_that_hangs_up_is_named(warraq, socks):
    socks.hangs_up = True
    status, _, said = warraq("submit", "a.png", "--url", "http://ocr.test")
    assert (status, said.count("\n"), "through the proxy 127.0.0.1:" in said) == (5, 1, True)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("ALL_PROXY", "socks4://user:sesame@127.0.0.1:1"),
        ("HTTP_PROXY", "http://user:sesame@127.0.0.1:port"),
        ("HTTP_PROXY", "127.0.0.1:99999"),
        ("SSL_CERT_FILE", "absent.pem"),
    ],
)
def test_an_unusable_variable_is_one_line_that_names_it(warraq, socks, monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    status, _, said = warraq("submit", "a.png", "--url", "http://ocr.test")
    assert (status, said.count("\n"), name in said, "sesame" in said) == (2, 1, True, False)
    with pytest.raises(SettingError, match=name):
        webhook.check_address("http://hook.test")


@pytest.mark.parametrize(
    ("exceptions", "direct", "proxied"),
    [
        ("fd00::/8", "http://[fd12::7]:8420", "http://[2001:db8::7]"),
        ("192.0.2.0/25", "http://192.0.2.77", "http://192.0.2.200"),
        ("2001:db8::7", "http://[2001:db8::7]", "http://[2001:db8::8]"),
        ("[2001:db8::7]", "http://[2001:db8::7]", "http://[2001:db8::8]"),
        ("[2001:db8::7]:81", "http://[2001:db8::7]:81", "http://[2001:db8::7]"),
        ("a.test, Office.test", "http://ocr.office.test", "http://postoffice.test"),
        ("*.office.test", "http://ocr.office.test", "http://office.test.example"),
        (".office.test:443", "https://ocr.office.test", "http://ocr.office.test"),
        ("https://ocr.test", "https://ocr.test", "http://ocr.test"),
        ("مكتبة.test", "http://مكتبة.test", "http://ocr.test"),
        ("<local>,:::,/,[", "http://localhost", "http://ocr.test"),
    ],
)
def test_no_proxy_takes_addresses_ranges_and_domains(monkeypatch, exceptions, direct, proxied):
    monkeypatch.setenv("ALL_PROXY", "proxy.test:3128")
    monkeypatch.setenv("NO_PROXY", exceptions)
    assert (proxy_for(httpx.URL(direct)), proxy_for(httpx.URL(proxied)).url) == (
        None,
        "http://proxy.test:3128",
    )


def test_a_variable_that_does_not_apply_does_no_harm(monkeypatch):
    monkeypatch.setenv("ALL_PROXY", "socks://proxy.test:1080")
    monkeypatch.setenv("HTTPS_PROXY", "http://proxy.test:3128")
    assert proxy_for(httpx.URL("https://ocr.test")).url.port == 3128
    monkeypatch.setenv("NO_PROXY", "a.test,*")
    assert proxy_for(httpx.URL("http://ocr.test")) is None
