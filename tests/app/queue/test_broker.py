"""Connecting to a real Redis with a password, over TLS, TCP and a socket."""

import pytest
import trustme

from app.queue.broker import Broker
from app.queue.celery_app import QUEUE
from app.settings import Settings
from tests.support.servers import Redis, free_port
from tests.support.service import until


@pytest.fixture(scope="module")
def secured(tmp_path_factory):
    """The TLS port, and the file of the private authority that vouches for the name `localhost`."""
    folder, authority, port = tmp_path_factory.mktemp("tls"), trustme.CA(), free_port()
    authority.cert_pem.write_to_path(folder / "ca.pem")
    authority.issue_cert("localhost").private_key_and_cert_chain_pem.write_to_path(folder / "server.pem")
    options = ["--tls-port", str(port), "--tls-auth-clients", "no", "--user", "me", "on", ">se/cret", "~*", "+@all"]
    with Redis(*options, "--tls-cert-file", folder / "server.pem", "--tls-key-file", folder / "server.pem"):
        yield port, folder / "ca.pem"


@pytest.mark.parametrize(
    ("url", "refusal"),
    [
        ("rediss://me:se%2Fcret@localhost:{port}/0", "certificate verify failed"),
        ("rediss://me:se%2Fcret@localhost:{port}/0?ssl_check_hostname=false", "certificate verify failed"),
        ("rediss://me:se%2Fcret@127.0.0.1:{port}/0?ssl_ca_certs={ca}", "mismatch"),
        ("rediss://me:wrong-cret@localhost:{port}/0?ssl_ca_certs={ca}", "invalid username-password"),
        ("rediss://me:se%2Fcret@localhost:{port}/0?ssl_ca_certs={ca}", None),
        ("rediss://me:se%2Fcret@127.0.0.1:{port}/0?ssl_ca_certs={ca}&ssl_check_hostname=false", None),
        ("rediss://me:se%2Fcret@127.0.0.1:{port}/0?ssl_cert_reqs=none", None),
    ],
)
def test_the_certificate_is_checked_unless_the_url_opts_out(secured, caplog, url, refusal):
    port, ca = secured
    broker = Broker(Settings(broker_url=url.format(port=port, ca=ca)).broker_url)
    broker.start()
    broker.wait_for_first_try()
    broker.stop()
    logged = str([vars(record) for record in caplog.records])
    assert broker.reachable == (refusal is None), logged
    assert (refusal or "") in logged
    assert "cret" not in logged


@pytest.mark.parametrize(
    "url",
    [
        "redis+socket://{socket}?db=3&username=me&password=se%2Fcret",
        "redis+socket://me:se%2Fcret@{socket}?virtual_host=3&client_name=dueline&protocol=2",
        "unix://me@{socket}?password=se/cret&db=3",
        "redis://127.0.0.1:{port}?db=3&username=me&password=se%2Fcret",
    ],
)
def test_the_database_and_the_login_are_used_wherever_the_url_has_them(url):
    # Anyone else may only look, so a message shows that the login was used.
    users = ["--user", "me", "on", ">se/cret", "~*", "+@all", "--user", "default", "on", "nopass", "~*", "+@read"]
    with Redis(*users, "+@connection") as redis, redis.client(3) as client:
        broker = Broker(Settings(broker_url=url.format(socket=redis.folder / "redis.sock", port=redis.port)).broker_url)
        broker.start()
        broker.publish("an id")
        try:
            until(lambda: client.llen(QUEUE), what="the message in database 3")
        finally:
            broker.stop()
