"""Who may see the pages: the browser that opened the address, and no other site or program."""

from dataclasses import dataclass, field
from secrets import compare_digest, token_urlsafe

from flask import Flask, abort, redirect, request
from werkzeug import Response
from werkzeug.http import parse_cookie

LOOPBACK = "127.0.0.1"
HEADERS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'self'; script-src 'self'; "
    "img-src 'self'; font-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}
_NO_KEY = "Open the address that registry-audit serve printed when it started."
_FROM_ELSEWHERE = "Another site asked for this, so it was refused."
_OLD_FORM = "This form is from an earlier start of registry-audit. Open the page again."


def _secret() -> str:
    return token_urlsafe(32)


@dataclass
class Keys:
    """`token` is in the printed address. `cookie` admits a browser, and `form` lets it change."""

    port: int
    token: str = field(default_factory=_secret)
    cookie: str = field(default_factory=_secret)
    form: str = field(default_factory=_secret)
    _single_use: list[str] = field(default_factory=list)

    @property
    def address(self) -> str:
        return self._address(self.token)

    def single_use_address(self) -> str:
        """For a browser's command line, which other users of the computer can read."""
        self._single_use.append(token := _secret())
        return self._address(token)

    def _address(self, token: str) -> str:
        return f"http://{LOOPBACK}:{self.port}/?token={token}"

    @property
    def cookie_name(self) -> str:
        """Browsers share cookies between ports, and two servers must not overwrite each other's."""
        return f"registry-audit-{self.port}"

    def accept_token(self, token: str) -> bool:
        if any(_same(token, one) for one in self._single_use):
            self._single_use.clear()
            return True
        return _same(token, self.token)

    def admit(self, cookie_header: str) -> bool:
        return _same(parse_cookie(cookie_header).get(self.cookie_name, ""), self.cookie)

    def is_our_host(self, host: str) -> bool:
        port = "" if self.port == 80 else f":{self.port}"
        return host.lower() in (LOOPBACK + port, "localhost" + port)


def guard(app: Flask, keys: Keys) -> None:
    @app.before_request
    def check() -> Response | None:
        # A name that a stranger's DNS points here would make their page the same origin as ours.
        if not keys.is_our_host(request.headers.get("Host", "")):
            return _refusal(_NO_KEY, 400)
        if request.method == "GET" and keys.accept_token(request.args.get("token", "")):
            return _welcome(keys)
        if not keys.admit(request.headers.get("Cookie", "")):
            return _refusal(_NO_KEY, 403)
        if _is_from_elsewhere():
            return _refusal(_FROM_ELSEWHERE, 403)
        reads = request.method in ("GET", "HEAD")
        if not reads and not _same(request.form.get("csrf", ""), keys.form):
            abort(403, _OLD_FORM)
        return None

    @app.after_request
    def add_headers(response: Response) -> Response:
        response.headers.update(HEADERS)
        return response


def _is_from_elsewhere() -> bool:
    """Another port of this computer counts as the same site for cookies, so they are not enough."""
    ours = f"http://{request.host}"
    site = request.headers.get("Sec-Fetch-Site", "none")
    return request.headers.get("Origin", ours) != ours or site not in ("none", "same-origin")


def _welcome(keys: Keys) -> Response:
    """Exchange the token for a cookie, and take it out of the address bar."""
    response = redirect("/", 303)
    if _is_from_elsewhere():
        # A redirect would still count as the other page's request, and go without the cookie.
        response = Response("Opening.", headers={"Refresh": "0; url=/"}, mimetype="text/html")
    response.set_cookie(keys.cookie_name, keys.cookie, httponly=True, samesite="Strict")
    return response


def _refusal(text: str, status: int) -> Response:
    return Response(text, status, mimetype="text/plain")


def _same(given: str, secret: str) -> bool:
    return compare_digest(given.encode(errors="replace"), secret.encode())
