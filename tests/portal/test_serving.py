"""The portal as its administrator meets it: started, proxied, under load, backed up, restored."""

import json
import socket
import subprocess
import sys
import zipfile
from http.client import HTTPConnection
from urllib.parse import urlencode, urlsplit

import pytest
from django.core.management import call_command

from speed.portal_load import invited, load_test
from speed.portal_site import PASSWORD, SPATFALL, Visitor, environment, filled, serving

PUBLIC = "oysters.invalid"


def command(*arguments, database_url=""):
    given = [*SPATFALL, *map(str, arguments)]
    return subprocess.run(given, env=environment(database_url), capture_output=True, text=True)


def contents(backup):
    with zipfile.ZipFile(backup) as archive:
        return {name: json.loads(archive.read(name)) for name in archive.namelist()}


def test_the_migrations_match_the_models(db):
    call_command("makemigrations", "portal", check=True, dry_run=True, verbosity=0)


def test_people_at_once_lose_no_write_and_a_backup_keeps_it_all(new_database, tmp_path):

    url, first, second = new_database(), tmp_path / "first.zip", tmp_path / "second.zip"
    with serving(tmp_path / "old", "--demo", database_url=url) as site:
        manager = Visitor(site)
        manager.accept(site.first_link(), username="manager")
        outcome = load_test(invited(site, manager, 4), rounds=2, setup={})
        assert (outcome.errors, outcome.lost, outcome.writes) == (0, 0, 24)
        assert outcome.conflicts
        deletion = manager.send(manager.get("/delete/station/2")).url
        survey = manager.get("/surveys/1").text.split("<main")[1]
        done = command("portal", "backup", first, "--data", tmp_path / "old", database_url=url)
        assert "20 surveys" in done.stdout and "8 runs, 5 accounts" in done.stdout
    assert first.stat().st_mode & 0o077 == 0

    url, new = new_database(), ["--data", tmp_path / "new"]
    assert "8 runs" in command("portal", "restore", first, *new, database_url=url).stdout
    command("portal", "backup", second, *new, database_url=url)
    assert contents(second) | {"manifest.json": 0} == contents(first) | {"manifest.json": 0}
    again = command("portal", "restore", first, *new, database_url=url)
    assert again.returncode == 2 and "already holds data" in again.stderr

    with serving(tmp_path / "new", database_url=url) as site:
        manager = Visitor(site)
        manager.send(manager.get("/sign-in"), username="manager", password=PASSWORD)
        assert manager.get("/surveys/1").text.split("<main")[1] == survey
        page = manager.get(urlsplit(deletion).path)
        assert "Restored" in manager.send(page._replace(url=f"{page.url}/undo")).text
        assert "Saved New" in manager.send(manager.get("/regions/new"), name="New").text


def test_behind_a_proxy_it_is_clean_secure_and_throttles_each_address_apart(tmp_path):
    with serving(tmp_path, "--url", f"https://{PUBLIC}") as site:

        def ask(path, fields=None, **more):
            headers = {"Host": PUBLIC, "X-Forwarded-Proto": "https", "X-Forwarded-For": "192.0.2.1"}
            headers |= {"Origin": f"https://{PUBLIC}"}
            headers |= {"Content-Type": "application/x-www-form-urlencoded"}
            headers |= {name.replace("_", "-"): value for name, value in more.items()}
            proxy = HTTPConnection(urlsplit(site.address).netloc)
            proxy.request("POST" if fields else "GET", path, urlencode(fields or {}, True), headers)
            answer = proxy.getresponse()
            answer.text = answer.read().decode()
            proxy.close()
            return answer

        def send(path, address, **typed):
            page = ask(path)
            cookie = page.headers["Set-Cookie"]
            assert "Secure" in cookie and page.headers["Strict-Transport-Security"]
            sent = {"Cookie": cookie.split(";")[0], "X_Forwarded_For": address}
            return ask(path, filled(page.text, typed), **sent).status

        link = urlsplit(site.first_link())
        assert (link.scheme, link.netloc) == ("https", PUBLIC)
        assert ask("/", X_Forwarded_Proto="http").headers["Location"] == f"https://{PUBLIC}/"
        assert ask("/sign-in", Host="other.invalid").status == 400
        passwords = {"password1": PASSWORD, "password2": PASSWORD}
        assert send(link.path, "192.0.2.1", username="manager", **passwords) == 302
        tries = [send("/sign-in", "192.0.2.2", username="manager", password="no") for _ in range(5)]
        assert tries == [200] * 4 + [429]
        assert send("/sign-in", "192.0.2.1", username="manager", password=PASSWORD) == 302

        path = command("portal", "link", "manager", "--data", tmp_path).stdout.split()[-1]
        assert "A password for manager" in ask(path).text

    own = {"SPATFALL_PORTAL_DATA": str(tmp_path), "SPATFALL_PORTAL_URL": f"https://{PUBLIC}"}
    check = [sys.executable, "-m", "django", "check", "--deploy", "--fail-level", "DEBUG"]
    check += ["--settings", "spatfall.portal.settings"]
    said = subprocess.check_output(check, env=environment() | own, text=True)
    assert "no issues (0 silenced)" in said


@pytest.mark.parametrize(
    ("arguments", "database_url", "said"),
    [
        ("serve --port {port} --data {new}", "", "choose another with --port"),
        ("serve --url http://plain.invalid --data {new}", "", "Give https://"),
        ("serve --data {new}", "mysql://me:hidden@localhost/db", "not the address of a PostgreSQL"),
        ("serve --port 0 --data {new}", "postgresql://me:hidden@{socket}/db", "cannot be used"),
        ("portal backup {new}.zip --data {new}", "", "there is no portal here"),
        ("portal restore {file} --data {new}", "", "not a whole backup"),
    ],
)
def test_a_wrong_start_gets_one_error(tmp_path, arguments, database_url, said):
    (file := tmp_path / "notes.txt").write_text("No backup.")
    with socket.create_server(("127.0.0.1", 0)) as held:
        places = {"port": held.getsockname()[1], "new": tmp_path / "new", "file": file}
        url = database_url.format(socket=str(tmp_path).replace("/", "%2F"))
        done = command(*(each.format(**places) for each in arguments.split()), database_url=url)
    assert (done.returncode, done.stdout, len(done.stderr.splitlines())) == (2, "", 1)
    assert said in done.stderr
    assert "hidden" not in done.stderr
