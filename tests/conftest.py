"""Fixtures for every test: one Postgres and one Redis for the run, and no way to the user's own data."""

import os
from contextlib import closing

import pytest

from app.store.database import Database
from app.store.migrate import migrate
from tests.support.servers import Postgres, Redis

KEPT_SETTINGS = ("DUELINE_CACHE_DIR", "DUELINE_TEST_")
SLOWEST = ("test_large_shops.py", "test_openapi.py", "test_faults_celery.py", "test_installed.py")


def pytest_collection_modifyitems(items):
    """The slowest files go first, so that no process is left to finish one alone."""
    items.sort(key=lambda item: SLOWEST.index(item.path.name) if item.path.name in SLOWEST else len(SLOWEST))


@pytest.fixture(scope="session", autouse=True)
def _own_environment(tmp_path_factory):
    """The cache folder stays, so that kernels are compiled only once."""
    with pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if name.startswith("DUELINE_") and not name.startswith(KEPT_SETTINGS):
                patch.delenv(name)
        # Or each of the many processes that the tests start would compile all its libraries again.
        patch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
        patch.setenv("XDG_DATA_HOME", str(tmp_path_factory.mktemp("user-data")))
        yield


@pytest.fixture(scope="session")
def postgres():
    with Postgres() as server:
        yield server


@pytest.fixture(scope="session")
def redis_server():
    with Redis() as server:
        yield server


@pytest.fixture
def postgres_url(postgres):
    """An empty database. The server is brought back first, in case an earlier test left it down or frozen."""
    return postgres.start().fresh_database()


@pytest.fixture
def redis_url(redis_server):
    return redis_server.start().fresh_database()


@pytest.fixture(params=["sqlite", "postgres"])
def database_url(request, tmp_path):
    """An empty database."""
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path}/new folder/dueline.db"
    return request.getfixturevalue("postgres_url")


@pytest.fixture
def database(database_url):
    with closing(Database(database_url)) as database:
        migrate(database)
        yield database
