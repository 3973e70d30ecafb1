"""Who is served, and what a request may do. Every request goes to the test's own server."""

import socket

import pytest

import audit
from audit.intake import limits
from audit.web.app import create_app
from tests.support import WORKED_EXAMPLE, command
from tests.web.serving import Visitor, uploaded_files

PATHS = ["/", "/registry", "/counts.csv", "/pages.css", "/static/pages.js", "/demo/", "/nowhere"]


def test_it_listens_on_the_loopback_address_alone(server):
    assert server._waitress.socket.getsockname()[0] == "127.0.0.1"
    assert command("serve", "--host", "127.0.0.1").exit_code == 2


def test_a_port_that_is_taken(server):
    result = command("serve", "--no-browser", "--port", server.keys.port)
    assert result.exit_code == 1 and "--port" in result.stderr


def test_the_token_becomes_a_cookie(server):
    welcome = Visitor(server.keys.address).request("GET", f"/?token={server.keys.token}")
    cookie = welcome.headers["Set-Cookie"]
    assert (welcome.status, welcome.headers["Location"]) == (303, "/")
    assert "HttpOnly" in cookie and "SameSite=Strict" in cookie
    assert server.keys.token not in cookie and len(server.keys.token) >= 43


def test_the_address_on_a_browsers_command_line_works_once(server):
    address = server.keys.single_use_address()
    visitor = Visitor(address).enter()
    assert visitor.open("/").status == 200
    assert Visitor(address).request("GET", f"/?{visitor.address.query}").status == 403


def test_without_the_cookie_nothing_is_served(server):
    stranger, name = Visitor(server.keys.address), server.keys.cookie_name
    for path in [*PATHS, "/?token=", "/?token=wrong", "/?token=%C3%A9"]:
        for cookie in ("", f"{name}=", f"{name}=wrong", f"{name}={server.keys.token}"):
            page = stranger.request("GET", path, Cookie=cookie)
            assert page.status == 403 and b"<" not in page.content, (path, cookie)
            assert "Set-Cookie" not in page.headers


def test_another_host_name_is_refused(server, visitor):
    port = server.keys.port
    for host in (f"other.example:{port}", f"127.0.0.1.example:{port}", "127.0.0.1", ""):
        for path in ("/", f"/?token={server.keys.token}"):
            assert visitor.request("GET", path, Host=host).status == 400
    assert visitor.request("GET", "/", Host=f"localhost:{port}").status == 200


def test_every_change_is_guarded_against_other_sites(server, visitor):
    audit.load(WORKED_EXAMPLE)
    rules = create_app(server.sites[0]).url_map.iter_rules()
    changes = [
        rule.build({"key": "x", "number": 1}, False)[1] for rule in rules if "POST" in rule.methods
    ]
    assert "/history/1/undo" in changes
    ours = {"csrf": server.keys.form}
    for path in changes:
        attempts = [
            visitor.post(path, {}),
            visitor.post(path, {"csrf": "wrong"}),
            visitor.post(path, ours, Origin="http://other.example"),
            visitor.post(path, ours, Origin="http://127.0.0.1:1"),
            visitor.post(path, ours, Origin="null"),
            visitor.post(path, ours, Sec_Fetch_Site="same-site"),
            Visitor(server.keys.address).post(path, ours),
        ]
        assert [page.status for page in attempts] == [403] * len(attempts), path
    assert visitor.request("GET", "/history/1/undo").status == 405
    assert audit.history()["undone_at"].item() is None
    assert visitor.post("/history/1/undo", ours).status == 303
    assert audit.history()["undone_at"].item() is not None


def test_another_site_cannot_even_read(visitor):
    assert visitor.request("GET", "/", Sec_Fetch_Site="same-site").status == 403


def test_every_answer_has_the_policy_and_is_not_cached(server, visitor):
    audit.load(WORKED_EXAMPLE)
    pages = [visitor.request("GET", path) for path in PATHS if path != "/demo/"]
    for page in [*pages, Visitor(server.keys.address).request("GET", "/")]:
        policy = page.headers["Content-Security-Policy"]
        assert policy.startswith("default-src 'none'") and "frame-ancestors 'none'" in policy
        assert not any(loose in policy for loose in ("unsafe", "*", "http", "data:"))
        assert page.headers.get_all("Cache-Control") == ["no-store"]
        assert page.headers["X-Content-Type-Options"] == "nosniff"


def headers_alone(server, length, cookie=""):
    """The answer to an upload of which no byte has been sent."""
    with socket.create_connection(("127.0.0.1", server.keys.port), timeout=60) as connection:
        connection.sendall(
            f"POST /files HTTP/1.1\r\nHost: 127.0.0.1:{server.keys.port}\r\nCookie: {cookie}\r\n"
            f"Content-Type: multipart/form-data; boundary=b\r\n{length}\r\n\r\n".encode()
        )
        return connection.makefile("rb").read().decode()


def test_an_upload_past_the_limit_is_refused_before_it_is_sent(server, visitor):
    answer = headers_alone(server, f"Content-Length: {limits.FILE_BYTES + 1}", visitor.cookie)
    assert answer.startswith("HTTP/1.1 413") and "8,000 MB" in answer
    assert uploaded_files(server.folder) == []


@pytest.mark.parametrize("length", ["Content-Length: 5000000", "Transfer-Encoding: chunked"])
def test_a_stranger_cannot_fill_the_disk(server, length):
    assert headers_alone(server, length).startswith("HTTP/1.1 403")


def test_no_page_takes_a_path(visitor, tmp_path):
    audit.load(WORKED_EXAMPLE, registry="Ours")
    audit.load(WORKED_EXAMPLE, registry="Theirs", db="other.duckdb")
    (tmp_path / "words.txt").write_text("Not for the pages")
    paths = dict.fromkeys(("rates", "logo", "foreword", "config", "templates"), "words.txt")
    paths |= {"db": "other.duckdb", "output": "written.html"}

    page = visitor.open("/registry?" + "&".join(map("=".join, paths.items())))
    assert page.texts("//h1") == ["Ours"] and "a ratio of 0.99" in page.text
    made = visitor.submit(visitor.open("/report"), form="html", **paths)
    report = visitor.open(made.link("Download")).text
    assert "Ours" in report and "Not for the pages" not in report
    assert not (tmp_path / "written.html").exists()
    for field in ("language", "form", "paper"):
        assert visitor.submit(made, **{field: "words.txt"}).status == 400
    for path in ("/static/../../../pyproject.toml", "/static/..%2fbase.html"):
        assert visitor.open(path).status == 404


def test_a_name_stays_text(visitor):
    name = '<script>alert(1)</script> & {{ 7*7 }} "quoted"'
    audit.load(WORKED_EXAMPLE, registry=name)
    audit.load(WORKED_EXAMPLE, registry="Other")
    for path in ("/", "/registry", "/compare", "/report"):
        page = visitor.open(path)
        assert name in page.text and page.tree.xpath("//script[not(@src)]") == []
