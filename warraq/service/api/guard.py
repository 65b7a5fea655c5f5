"""Who may use the API: holders of the token, and never a page from another web origin."""

import hmac
from urllib.parse import urlsplit

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from warraq.service.settings import is_loopback

COOKIE, SESSION = "warraq_session", "/v1/session"
PUBLIC = ("/", "/healthz", "/readyz", "/openapi.json")
PUBLIC_FOLDER = "/static/"
"""These hold nothing of any document."""

HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' blob: data:; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


def session_for(token: str) -> str:
    """What a browser keeps in place of the token; it lapses when the token changes."""
    return hmac.new(token.encode(), b"warraq session", "sha256").hexdigest()


def holds(request: HTTPConnection, token: str) -> bool:
    """Whether the request bears the token, or a session that was had for it."""
    if not token:
        return False
    if "authorization" not in request.headers:
        return hmac.compare_digest(request.cookies.get(COOKIE, "").encode(), session_for(token).encode())
    scheme, _, given = request.headers["authorization"].partition(" ")
    return scheme.lower() == "bearer" and hmac.compare_digest(given.strip().encode(), token.encode())


class Guard:
    def __init__(self, app: ASGIApp, token: str, read_token: str = "") -> None:
        self._app, self._token, self._read_token = app, token, read_token

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        refusal = self._refusal(HTTPConnection(scope)) if scope["type"] == "http" else None
        await (refusal or self._app)(scope, receive, send_with_headers)

    def _refusal(self, request: HTTPConnection) -> JSONResponse | None:
        path = request.scope["path"]
        # Without a token, a foreign name that resolves to loopback would make its pages same-origin.
        if not self._token and not is_loopback(_host_name(request.headers.get("host", ""))):
            return JSONResponse({"error": "without a token the service answers only to localhost"}, 403)
        if request.scope["method"] in ("GET", "HEAD") and (path in PUBLIC or path.startswith(PUBLIC_FOLDER)):
            return None
        if _is_foreign(request):
            return JSONResponse({"error": "pages from other web origins may not use this API"}, 403)
        if not self._token or holds(request, self._token):
            return None
        if not holds(request, self._read_token):
            error = "the token is missing or wrong; send `Authorization: Bearer TOKEN`"
            return JSONResponse({"error": error}, 401, {"WWW-Authenticate": "Bearer"})
        if request.scope["method"] in ("GET", "HEAD") or path == SESSION:
            return None
        return JSONResponse({"error": "this token may only read; use the service's full token"}, 403)


def _is_foreign(request: HTTPConnection) -> bool:
    if site := request.headers.get("sec-fetch-site"):
        return site not in ("same-origin", "none")
    origin = request.headers.get("origin")
    return (
        origin is not None and origin.partition("://")[2].lower() != request.headers.get("host", "").lower()
    )


def _host_name(header: str) -> str:
    try:
        return urlsplit(f"//{header}").hostname or ""
    except ValueError:
        return ""
