"""A URL that the drivers would misread, and then quote, is refused at start; every sound one is read as before."""

from urllib.parse import quote

import pytest
from kombu import Connection
from sqlalchemy import make_url

from app.settings import Settings, SettingsError, load_settings

PASSWORDS = [f"{head}{mark}tail" for head in ("head", "1234", "") for mark in "/@?#;[]:%&= "]
PASSWORDS += ["head@a/tail", "head@a?tail", "1234?tail=x", "head;redis://tail"]


def password_as_read(name, url):
    if name == "database_url":
        return make_url(url).password
    with Connection(url) as connection:
        return connection.password or make_url(connection.hostname).password


@pytest.mark.parametrize(
    ("name", "form"),
    [
        ("database_url", "postgresql://me:{}@localhost:5432/dueline"),
        ("broker_url", "redis://:{}@localhost:6379/0"),
        ("broker_url", "rediss://me:{}@localhost"),
    ],
)
def test_a_password_is_read_whole_or_refused_unseen(monkeypatch, name, form):
    def read(text):
        monkeypatch.setenv(f"DUELINE_{name.upper()}", form.format(text))
        try:
            return password_as_read(name, getattr(load_settings(), name)), ""
        except SettingsError as refused:
            return None, str(refused)

    for password in PASSWORDS:
        assert read(quote(password, safe="")) == (password, "")
        as_read, refusal = read(password)
        assert as_read == password or refusal.startswith(f"DUELINE_{name.upper()}"), password
        assert not any(part in refusal for part in ("head", "1234", "tail"))


@pytest.mark.parametrize(
    ("name", "url"),
    [
        ("database_url", "postgresql://me@server:a/b@localhost/dueline"),
        ("database_url", "postgresql://me:pw@/dueline?host=/run/postgresql&application_name=a@b"),
        ("database_url", "postgresql://me:pw@[::1]:5432/dueline?options=-csearch_path%3Dplans"),
        ("broker_url", "redis://"),
        ("broker_url", "redis://:6379/0"),
        ("broker_url", "redis://[::1]/3;redis://127.0.0.1:6380/3"),
        ("broker_url", "rediss://localhost/0?ssl_cert_reqs=CERT_NONE"),
        ("broker_url", "redis+socket://:pw@/run/redis.sock?virtual_host=2"),
    ],
)
def test_a_sound_url_is_left_as_it_is(name, url):
    assert getattr(Settings(**{name: url}), name) == url


@pytest.mark.parametrize(
    ("name", "url", "advice"),
    [
        ("DATABASE_URL", "sqlite://dueline.db", "SQLite needs a file"),
        ("BROKER_URL", "redis://localhost/dueline", "redis://host:6379/0"),
        ("BROKER_URL", "redis+socket://:a/b@/run/redis.sock", "%2F"),
        ("BROKER_URL", "redis+socket:///run/redis.sock?db=three", "a number"),
        ("BROKER_URL", "redis+socket:///run/redis.sock?db=3&virtual_host=4", "database is given twice"),
        ("BROKER_URL", "redis://:one@localhost?password=other", "password is given twice"),
        ("BROKER_URL", "redis+socket:///run/redis.sock?socket_timeout=5", "not known"),
        ("BROKER_URL", "rediss://localhost/0?ssl_ca_cert=ca.pem", "not known"),
        ("BROKER_URL", "rediss://localhost/0?ssl_cert_reqs=no", "`required`, or `none`"),
        ("BROKER_URL", "rediss://localhost/0?ssl_ca_certs=/nowhere/ca.pem", "ssl_ca_certs cannot be read"),
    ],
)
def test_a_url_that_would_crash_the_worker_is_refused(monkeypatch, name, url, advice):
    monkeypatch.setenv(f"DUELINE_{name}", url)
    with pytest.raises(SettingsError, match=advice):
        load_settings()
