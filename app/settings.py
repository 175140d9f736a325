"""Every setting, read from DUELINE_* environment variables."""

import base64
import re
from typing import Annotated, Literal, Self

from platformdirs import user_data_path
from pydantic import AnyHttpUrl, BeforeValidator, Field, SecretStr, ValidationError, field_validator, model_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from app.urls import checked_broker_url, checked_database_url


class SettingsError(Exception):
    """A setting cannot be used. The message names it and never repeats its value, which may be a secret."""


def _split(value: object) -> object:
    return [part.strip() for part in value.split(",") if part.strip()] if isinstance(value, str) else value


def _default_database_url() -> str:
    return f"sqlite:///{user_data_path('dueline', appauthor=False) / 'dueline.db'}"


Seconds = Annotated[float, Field(gt=0, le=86_400)]


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="DUELINE_", env_ignore_empty=True, frozen=True)

    database_url: str = Field(default_factory=_default_database_url, repr=False)
    broker_url: str | None = Field(default=None, repr=False)

    api_keys: Annotated[list[SecretStr], NoDecode, BeforeValidator(_split)] = []
    read_keys: Annotated[list[SecretStr], NoDecode, BeforeValidator(_split)] = []
    allow_unauthenticated: bool = False
    allowed_hosts: Annotated[list[str], NoDecode, BeforeValidator(_split)] = []
    allowed_origins: Annotated[list[str], NoDecode, BeforeValidator(_split)] = []
    root_path: str = ""

    webhook_url: str | None = Field(default=None, repr=False)
    webhook_secret: SecretStr | None = None

    workers: int = Field(default=1, ge=1, le=256)
    threads: int | None = Field(default=None, ge=1, le=256)
    max_time_limit_seconds: float | None = Field(default=None, gt=0, allow_inf_nan=False)
    max_queued: int = Field(default=10_000, ge=1)
    retention_days: float | None = Field(default=None, gt=0, allow_inf_nan=False)

    heartbeat_seconds: Seconds = 2
    stale_seconds: Seconds = 20
    sweep_seconds: Seconds = 2
    database_timeout_seconds: Seconds = 5

    log_format: Literal["auto", "json", "text"] = "auto"
    log_level: Annotated[Literal["debug", "info", "warning", "error"], BeforeValidator(str.lower)] = "info"

    @field_validator("database_url")
    @classmethod
    def _known_database(cls, url: str) -> str:
        return checked_database_url(url)

    @field_validator("broker_url")
    @classmethod
    def _known_broker(cls, url: str | None) -> str | None:
        return url and checked_broker_url(url)

    @field_validator("root_path")
    @classmethod
    def _plain_path(cls, path: str) -> str:
        path = f"/{path.strip('/')}".rstrip("/")
        if not re.fullmatch(r"(/[\w~-][\w.~-]*)*", path, re.ASCII):
            raise ValueError("give only the path, such as /dueline, in letters, digits and . _ ~ -")
        return path

    @field_validator("webhook_url")
    @classmethod
    def _web_address(cls, url: str | None) -> str | None:
        try:
            return url and str(AnyHttpUrl(url))
        except ValidationError:
            raise ValueError("give the whole address, beginning with https:// or http://") from None

    @field_validator("webhook_secret")
    @classmethod
    def _signing_key(cls, secret: SecretStr | None) -> SecretStr | None:
        if secret is None:
            return None
        text = secret.get_secret_value().strip().removeprefix("whsec_").rstrip("=")
        try:
            key = base64.b64decode(text + "=" * (-len(text) % 4), validate=True)
        except ValueError:
            key = b""
        if not key:
            raise ValueError('give whsec_ and a key in base64, as this prints: echo "whsec_$(openssl rand -base64 32)"')
        return SecretStr(f"whsec_{base64.b64encode(key).decode()}")

    @field_validator("api_keys", "read_keys", mode="before")
    @classmethod
    def _some_key(cls, keys: object) -> object:
        # "$OLD,$NEW" with both unset must not open the service by accident.
        if keys and not _split(keys):
            raise ValueError("it is set but holds no key")
        return keys

    @model_validator(mode="after")
    def _read_keys_restrict(self) -> Self:
        if self.read_keys and not self.api_keys:
            raise ValueError("DUELINE_READ_KEYS needs DUELINE_API_KEYS too, or callers with no key could do everything")
        if set(self.read_keys) & set(self.api_keys):
            raise ValueError("A key is in both DUELINE_READ_KEYS and DUELINE_API_KEYS, so it could do more than read")
        return self

    @model_validator(mode="after")
    def _webhooks_are_signed(self) -> Self:
        if self.webhook_url is not None and self.webhook_secret is None:
            raise ValueError("DUELINE_WEBHOOK_URL needs DUELINE_WEBHOOK_SECRET, with which each event is signed")
        return self

    @model_validator(mode="after")
    def _stale_outlasts_heartbeats(self) -> Self:
        if self.stale_seconds < 3 * self.heartbeat_seconds:
            raise ValueError("DUELINE_STALE_SECONDS must be at least three times DUELINE_HEARTBEAT_SECONDS")
        return self


def load_settings() -> Settings:
    try:
        return Settings()
    except ValidationError as invalid:
        lines = []
        for error in invalid.errors():
            name = f"DUELINE_{str(error['loc'][0]).upper()}: " if error["loc"] else ""
            lines.append(name + error["msg"].removeprefix("Value error, "))
        raise SettingsError("\n".join(lines)) from None
