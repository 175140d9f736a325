"""Checks the database's and the broker's URLs at start.

A password with an unescaped delimiter is misread as a host or a path, which the drivers then quote in their errors.
So such a URL is refused here, and no message repeats any part of one.
"""

import os
import re
from urllib.parse import SplitResult, parse_qsl, quote, unquote, urlencode, urlsplit

_DATABASE_SCHEMES = ("sqlite", "sqlite+pysqlite", "postgres", "postgresql", "postgresql+psycopg")
_BROKER_FORMS = "use redis://host:6379/0, rediss://host:6379/0 or redis+socket:///path/to/socket"
_ESCAPING = "In a password, write / as %2F, @ as %40, ? as %3F, # as %23, ; as %3B, [ as %5B, ] as %5D and % as %25"

_TLS_FILES = ("ssl_ca_certs", "ssl_ca_path", "ssl_certfile", "ssl_keyfile")
_TLS_OPTIONS = ("ssl_cert_reqs", "ssl_check_hostname", *_TLS_FILES, "ssl_password", "ssl_ca_data", "ssl_ciphers")
_KOMBU_OPTIONS = ("connect_timeout", "credential_provider", "heartbeat")
_SOCKET_OPTIONS = (
    "client_name",
    "credential_provider",
    "protocol",
    "retry_on_timeout",
    "socket_connect_timeout",
    "socket_keepalive",
)
"""Kombu hands a socket's options to redis-py as text, which crashes on others."""
_ADDRESS_OPTIONS = ("db", "virtual_host", "username", "password")
_CERTIFICATE_RULES = ("required", "optional", "none", "CERT_REQUIRED", "CERT_OPTIONAL", "CERT_NONE")


def checked_database_url(url: str) -> str:
    scheme, _, rest = url.partition("://")
    if scheme not in _DATABASE_SCHEMES:
        raise ValueError("use postgresql://user:password@host/database or sqlite:///path/to/file.db")
    if scheme.startswith("sqlite"):
        if not rest.startswith("/") or rest in ("/", "/:memory:"):
            raise ValueError("SQLite needs a file, which the API and its worker share: sqlite:///path/to/file.db")
    elif not _is_sound_postgres_url(url):
        raise ValueError(f"this is not of the form postgresql://user:password@host:5432/database. {_ESCAPING}")
    return url


def _is_sound_postgres_url(url: str) -> bool:
    # Slow to import, and on SQLite the workers are started before it is needed.
    from sqlalchemy import exc, make_url

    try:
        make_url(url)
    except (exc.ArgumentError, ValueError):
        return False
    # SQLAlchemy ends a password at its first @. A later one is in order only in an option's value.
    after_password = re.match(r"[^/]+//[^:/]*:[^@]*@([^?]*)(.*)", url, re.DOTALL)
    return not after_password or "@" not in after_password[1] + re.sub("=[^&]*", "", after_password[2])


def checked_broker_url(url: str) -> str:
    """The URL as kombu needs it. It reads several, parted by semicolons, as servers to try in turn."""
    first, *others = url.split(";")
    if not all("://" in other for other in others):
        raise ValueError(f"a semicolon parts one URL from the next. {_ESCAPING}")
    return ";".join(map(_one_broker_url, (first, *others)))


def _one_broker_url(url: str) -> str:
    scheme = url.partition("://")[0]
    if scheme not in ("redis", "rediss", "redis+socket", "unix"):
        raise ValueError(_BROKER_FORMS)
    is_socket = scheme in ("redis+socket", "unix")
    parts = _split_redis_url(url, is_socket=is_socket)
    if parts is None:
        raise ValueError(f"{_BROKER_FORMS}. {_ESCAPING}")
    options = parse_qsl(parts.query, keep_blank_values=True)
    login, _, host = parts.netloc.rpartition("@")
    user, _, password = map(unquote, login.partition(":"))
    # Kombu takes each of these from one place only, and overwrites what redis-py's users write as an option.
    user = _given_once("the user", user, options, "username")
    password = _given_once("the password", password, options, "password")
    number = _given_once("the database", "" if is_socket else parts.path.lstrip("/"), options, "db", "virtual_host")
    if not re.fullmatch("/?[0-9]*", number):
        raise ValueError("the database is a number, as in ?db=3")
    number = number.lstrip("/")
    others = {name: value for name, value in options if name not in _ADDRESS_OPTIONS}
    _check_redis_options(others, is_socket=is_socket)

    if scheme == "rediss":
        # Left to itself, kombu accepts any certificate.
        others["ssl_cert_reqs"] = others.get("ssl_cert_reqs") or "required"
    if is_socket:
        scheme, path, others["virtual_host"] = "redis+socket", parts.path, number
    else:
        path = number and f"/{number}"
    login = f"{quote(user, safe='')}:{quote(password, safe='')}@" if user or password else ""
    query = urlencode({name: value for name, value in others.items() if value}, safe="/")
    return f"{scheme}://{login}{host}{path}{query and '?'}{query}"


def _given_once(what: str, in_address: str, options: list[tuple[str, str]], *names: str) -> str:
    values = {in_address, *(value for name, value in options if name in names)} - {""}
    if len(values) > 1:
        raise ValueError(f"{what} is given twice, in two ways that differ")
    return values.pop() if values else ""


def _split_redis_url(url: str, *, is_socket: bool) -> SplitResult | None:
    try:
        parts = urlsplit(url)
        _ = parts.port
    except ValueError:
        return None
    if "#" in url or "@" in re.sub("=[^&]*", "", parts.query):
        return None
    if is_socket:
        return parts if parts.path and ":" not in parts.netloc.rpartition("@")[2] else None
    return parts if re.fullmatch("/*[0-9]*", parts.path) else None


def _check_redis_options(options: dict[str, str], *, is_socket: bool) -> None:
    known = _SOCKET_OPTIONS if is_socket else (*_TLS_OPTIONS, *_KOMBU_OPTIONS)
    if not options.keys() <= set(known):
        raise ValueError(f"an option after the ? is not known; there are {', '.join((*_ADDRESS_OPTIONS, *known))}")
    if (options.get("ssl_cert_reqs") or "required") not in _CERTIFICATE_RULES:
        raise ValueError("ssl_cert_reqs is `required`, or `none` to accept any certificate")
    for name in _TLS_FILES:
        if options.get(name) and not os.access(options[name], os.R_OK):
            raise ValueError(f"the path in {name} cannot be read")
