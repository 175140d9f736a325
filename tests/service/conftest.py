from contextlib import closing

import pytest

from app.store.database import Database
from app.store.migrate import migrate
from tests.support.service import Server
from tests.support.stack import Stack


@pytest.fixture(scope="package")
def embedded(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("embedded")) as server:
        yield server


@pytest.fixture(scope="package")
def on_celery(tmp_path_factory):
    with Stack(tmp_path_factory.mktemp("celery"), unix_sockets=True) as stack:
        yield stack.server


@pytest.fixture(params=["embedded", "on_celery"])
def server(request):
    return request.getfixturevalue(request.param)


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
