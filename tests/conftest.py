import os
import shutil
import sys
from typing import NamedTuple

import pytest
from hypothesis import settings
from hypothesis.internal.conjecture import providers
from hypothesis.internal.constants_ast import Constants

from spatfall.pipeline.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")
# Hypothesis also draws on the constants in whichever of our modules are imported. Its examples
# would then depend on which tests a worker has run before.
providers._get_local_constants = Constants


def pytest_make_parametrize_id(val, argname):
    """Bytes never name a case: gzip and zip stamp the time, so workers would disagree on it."""
    return argname if isinstance(val, bytes) else None


class Finished(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def spatfall(monkeypatch, capsys, tmp_path):
    """The command line, run in this process from an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["spatfall", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return Finished(ended.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def program():
    """Find a program by one of its names or paths. Without it a test skips; in CI it fails."""

    def find(*names):
        found = next(filter(None, map(shutil.which, names)), None)
        if found is None:
            give_up = pytest.fail if os.environ.get("SPATFALL_NO_SKIPS") else pytest.skip
            give_up(f"{names[0]} is not installed")
        return found

    return find


@pytest.fixture(scope="module")
def browser(program):
    """The system's Chromium. Playwright's event loop is stopped before other modules run."""
    path = program("chromium", "chromium-browser", "google-chrome")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path)
        yield chromium
        chromium.close()


@pytest.fixture
def page(browser):
    """A fresh tab at a laptop's size. An error in a script fails the test."""
    context = browser.new_context(viewport={"width": 1280, "height": 800})
    tab, errors = context.new_page(), []
    tab.on("pageerror", lambda error: errors.append(str(error)))
    yield tab
    context.close()
    assert not errors
