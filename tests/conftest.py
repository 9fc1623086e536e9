import os

import pytest
from django.contrib.contenttypes.management import create_contenttypes
from django.db.models.signals import post_migrate
from hypothesis import HealthCheck, settings

from planner.models import Role
from planner.solving import queue, running
from planner.weeks import advancing
from tests.rows import person

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.getenv("TEST_EXAMPLES", "10")),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# Roles stand in for Django's permissions. Making those anew after each test took a tenth of it.
post_migrate.disconnect(dispatch_uid="django.contrib.auth.management.create_permissions")
post_migrate.disconnect(create_contenttypes)

# Files that search, or tell long stories. `python run.py test --quick` leaves them out.
SLOW = {"access", "against_brute_force", "books", "coil_slitting", "floor", "importing", "papers"}
SLOW |= {"planted", "properties", "releasing", "search", "solving", "two_stage_search", "weeks"}


def pytest_itemcollected(item):
    if item.path.stem.removeprefix("test_") in SLOW:
        item.add_marker(pytest.mark.slow)


@pytest.fixture
def planner(transactional_db):
    return person("planner", Role.PLANNER)


@pytest.fixture
def web(client, planner, monkeypatch):
    """A signed-in planner, whose solves and weeks have ended by the time that a request returns."""
    monkeypatch.setattr(queue, "send", running.run)
    monkeypatch.setattr(advancing, "wake", advancing.look)
    client.force_login(planner)
    return client


@pytest.fixture
def admin(web):
    web.force_login(person("administrator", Role.ADMINISTRATOR))
    return web
