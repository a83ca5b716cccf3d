"""A portal started as a user would start it, and someone who fills in its forms over HTTP."""

import os
import re
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from html.parser import HTMLParser
from http.cookiejar import CookieJar
from pathlib import Path
from typing import NamedTuple
from urllib.error import HTTPError
from urllib.parse import urlencode, urljoin
from urllib.request import HTTPCookieProcessor, ProxyHandler, Request, build_opener

PASSWORD = "only on this made-up portal"
SPATFALL = [sys.executable, "-m", "spatfall.pipeline.cli"]


class Site(NamedTuple):
    """A running portal: its address and its process."""

    address: str
    process: subprocess.Popen

    def first_link(self) -> str:
        """Read the link that creates the manager from the server's output."""
        return self.process.stdout.readline().split()[-1]


def environment(database_url: str = "") -> dict[str, str]:
    """Return this process's variables, without the settings of any real portal."""
    inherited = {k: v for k, v in os.environ.items() if not k.startswith("SPATFALL_PORTAL_")}
    return inherited | {"DATABASE_URL": database_url}


@contextmanager
def serving(data: Path, *options: str, database_url: str = "") -> Iterator[Site]:
    """Run `spatfall serve` on a free port for as long as the block lasts."""
    command = [*SPATFALL, "serve", "--port", "0", "--data", str(data), *options]
    env = environment(database_url)
    with subprocess.Popen(command, env=env, stdout=subprocess.PIPE, text=True) as process:
        try:
            started = re.search(r"http\S+", process.stdout.readline())
            if not started:
                raise RuntimeError("the portal did not start")
            yield Site(started[0], process)
        finally:
            process.terminate()


class _Fields(HTMLParser):
    """Collects the values that a page's forms would send."""

    def __init__(self) -> None:
        super().__init__()
        self.values: dict[str, list[str]] = {}
        self.select = self.area = ""

    def handle_starttag(self, tag: str, attributes: list) -> None:
        """Record a field's value, or the start of a list or text area."""
        given = dict(attributes)
        name = given.get("name")
        if tag == "select":
            self.select = name
        elif tag == "option" and ("selected" in given or self.select not in self.values):
            self.values[self.select] = [given["value"]]
        elif tag == "textarea":
            self.area, self.values[name] = name, [""]
        elif tag == "input" and name and given.get("type") != "file":
            if given.get("type") != "checkbox":
                self.values[name] = [given.get("value") or ""]
            elif "checked" in given:
                self.values.setdefault(name, []).append(given.get("value", "on"))

    def handle_data(self, text: str) -> None:
        """Record a text area's contents."""
        if self.area:
            self.values[self.area], self.area = [text.removeprefix("\n")], ""


def filled(html: str, typed: dict) -> dict[str, list[str]]:
    """Return what a browser would send from a page after typing this. None unticks a box."""
    fields = _Fields()
    fields.feed(html)
    own = {name: value if isinstance(value, list) else [value] for name, value in typed.items()}
    return {name: list(map(str, v)) for name, v in (fields.values | own).items() if v != [None]}


class Page(NamedTuple):
    """A response: its status, its address after any redirects, and its text."""

    status: int
    url: str
    text: str


class Visitor:
    """One person's browser session, with its own cookies."""

    def __init__(self, site: Site) -> None:
        self.address = site.address
        self.opener = build_opener(ProxyHandler({}), HTTPCookieProcessor(CookieJar()))

    def get(self, path: str) -> Page:
        """Fetch a page."""
        return self._open(Request(urljoin(self.address, path)))

    def send(self, page: Page, **typed: object) -> Page:
        """Submit a page's form, with these values typed in."""
        return self._open(Request(page.url, urlencode(filled(page.text, typed), True).encode()))

    def accept(self, link: str, **typed: object) -> Page:
        """Use a one-time link, and set the password."""
        passwords = ("password1", "password2") if typed else ("new_password1", "new_password2")
        return self.send(self.get(link), **dict.fromkeys(passwords, PASSWORD), **typed)

    def upload(self, path: Path, region: int) -> Page:
        """Upload a file for a region, and return its preview."""
        page, edge = self.get("/uploads"), "edge-of-a-part"
        head = f"--{edge}\r\nContent-Disposition: form-data; name="
        fields = filled(page.text, {"region": region})
        text = "".join(f'{head}"{name}"\r\n\r\n{value}\r\n' for name, [value] in fields.items())
        text += f'{head}"file"; filename="{path.name}"\r\n\r\n'
        body = text.encode() + path.read_bytes() + f"\r\n--{edge}--\r\n".encode()
        kind = {"Content-Type": f"multipart/form-data; boundary={edge}"}
        return self._open(Request(page.url, body, kind))

    def _open(self, request: Request) -> Page:
        try:
            response = self.opener.open(request, timeout=120)
        except HTTPError as refusal:
            response = refusal
        with response:
            return Page(response.status, response.url, response.read().decode(errors="replace"))
