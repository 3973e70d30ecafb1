"""A real server on a thread of the test, and a visitor who fills in its forms without scripts."""

import http.client
import threading
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

import lxml.html
from werkzeug.datastructures import FileStorage, MultiDict
from werkzeug.test import encode_multipart

from audit.web.server import opened_server
from tests.support import ROOT

EXAMPLES = ROOT / "docs" / "examples"
_MOST_HOPS = 100


@contextmanager
def running(db=None):
    with opened_server(db) as server:
        thread = threading.Thread(target=server.run)
        thread.start()
        try:
            yield server
        finally:
            server.stop()
            thread.join()


class Page(NamedTuple):
    path: str
    status: int
    headers: http.client.HTTPMessage
    content: bytes

    @property
    def tree(self):
        return lxml.html.fromstring(self.content.decode())

    @property
    def text(self):
        return " ".join(self.tree.text_content().split())

    def texts(self, xpath):
        return [" ".join(found.text_content().split()) for found in self.tree.xpath(xpath)]

    @property
    def commands(self):
        return self.texts("//p[@class='command']")

    def link(self, words):
        return self.tree.xpath("//a[contains(., $words)]/@href", words=words)[0]

    def error_beside(self, field):
        described = self.tree.get_element_by_id(field).get("aria-describedby").split()
        assert f"{field}-error" in described
        return self.texts(f"//*[@id='{field}-error']")[0]


class Visitor:
    """Has the cookie once it has opened the address."""

    def __init__(self, address):
        self.address, self.cookie = urlsplit(address), None

    def enter(self):
        welcome = self.request("GET", f"/?{self.address.query}")
        self.cookie = welcome.headers["Set-Cookie"].partition(";")[0]
        return self

    def request(self, method, path, body=None, **headers):
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        if self.cookie:
            headers.setdefault("Cookie", self.cookie)
        connection = http.client.HTTPConnection(self.address.netloc, timeout=120)
        try:
            connection.request(method, path, body, headers)
            answer = connection.getresponse()
            return Page(path, answer.status, answer.headers, answer.read())
        finally:
            connection.close()

    def open(self, path, **headers):
        return self.settled(self.request("GET", path, **headers), **headers)

    def settled(self, page, **headers):
        """Past any redirects and pages of progress."""
        for _ in range(_MOST_HOPS):
            if page.status not in (202, 303):
                return page
            onward = page.headers.get("Location", page.path).partition("#")[0]
            page = self.request("GET", onward, **headers)
        raise AssertionError(f"{page.path} never settles")

    def post(self, path, values, **headers):
        boundary, body = encode_multipart(MultiDict(values))
        kind = f"multipart/form-data; boundary={boundary}"
        return self.request("POST", path, body, Content_Type=kind, **headers)

    def send(self, page, **changes):
        """The page's form as a browser would send it, with these fields changed."""
        [form] = page.tree.xpath("//form[@method='post']")
        values = MultiDict(form.form_values())
        for name, value in changes.items():
            values.setlist(name, list(map(_sent, value if isinstance(value, list) else [value])))
        return self.post(form.action.partition("#")[0], values)

    def submit(self, page, **changes):
        return self.settled(self.send(page, **changes))

    def upload(self, *files):
        return self.submit(self.open("/"), files=list(files))


def _sent(value):
    """A path, or a name and content, is a file."""
    if isinstance(value, Path):
        value = value.name, value.read_bytes()
    return FileStorage(BytesIO(value[1]), value[0]) if isinstance(value, tuple) else str(value)


def uploaded_files(folder):
    return [file for file in folder.glob("*/**/*") if file.is_file()]
