import os
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.live import chromium
from tests.live.server import Server


def skip(reason):
    (pytest.fail if os.getenv("TEST_SKIP_NOTHING") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def migrated(tmp_path_factory):
    """An empty database. Copying it is much quicker than migrating another."""
    server = Server(tmp_path_factory.mktemp("migrated"))
    assert server.run("manage", "migrate").returncode == 0
    return server.folder


@pytest.fixture
def server(tmp_path, migrated):
    server = Server(shutil.copytree(migrated, tmp_path / "data"))
    yield server.start()
    server.kill()


@pytest.fixture(scope="session")
def browser_path():
    return chromium.find() or skip(chromium.HOW_TO_GET_IT)


@contextmanager
def watched_page(server):
    """Fails on any script error, or anything that the security policy blocks."""
    expect.set_options(timeout=90_000)
    with sync_playwright() as playwright:
        page, errors = chromium.open_page(playwright, server), []
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("console", lambda line: line.type == "error" and errors.append(line.text))
        yield page
    assert [error for error in errors if "409" not in error] == []


@pytest.fixture
def page(browser_path, server):
    with watched_page(server) as page:
        yield page
