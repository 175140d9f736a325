"""Posts the outbox's events to the operator's receiver. Every `dueline serve` that has the address runs one sender."""

import logging
import threading
from contextlib import suppress
from datetime import UTC, datetime

import httpx
from standardwebhooks import Webhook

from app.logs import Outage
from app.store import outbox
from app.store.database import Database, DatabaseUnavailableError

logger = logging.getLogger(__name__)

_POLL_SECONDS = 0.2
_ANSWER_SECONDS = 15
_LONGEST_PAUSE_SECONDS = 300


class WebhookSender:
    def __init__(self, database: Database, url: str, secret: str, lease_seconds: float) -> None:
        self._database = database
        self._url = url
        self._signer = Webhook(secret)
        self._lease_seconds = lease_seconds
        self._outage = Outage(logger, "The webhook's receiver")

    def send_until(self, stopping: threading.Event) -> None:
        with httpx.Client(timeout=_ANSWER_SECONDS) as client:
            while not stopping.is_set():
                try:
                    # The sweeper logs the database's outages.
                    with suppress(DatabaseUnavailableError):
                        while not stopping.is_set() and (
                            message := outbox.take_next(self._database, self._lease_seconds)
                        ):
                            self._deliver(client, message)
                except Exception:
                    logger.exception("Sending a webhook failed")
                stopping.wait(_POLL_SECONDS)

    def _deliver(self, client: httpx.Client, message: outbox.Message) -> None:
        if (failure := self._post(client, message)) is None:
            outbox.mark_delivered(self._database, message)
            self._outage.passed()
        else:
            outbox.retry_later(self._database, message, pause_after(message.attempts))
            self._outage.failed(ConnectionError(failure), failure)

    def _post(self, client: httpx.Client, message: outbox.Message) -> str | None:
        """Says what went wrong, if anything, without the address, which may hold a secret."""
        now = datetime.now(UTC)
        headers = {
            "content-type": "application/json",
            "webhook-id": message.id,
            "webhook-timestamp": str(int(now.timestamp())),
            "webhook-signature": self._signer.sign(message.id, now, message.body),
        }
        try:
            # Streaming leaves the answer's body unread, however large it is.
            with client.stream("POST", self._url, content=message.body, headers=headers) as answer:
                return None if answer.is_success else f"It answered {answer.status_code}."
        except httpx.HTTPError as error:
            return f"{type(error).__name__}: {error}"


def pause_after(attempts: int) -> int:
    """One second after the first failure, and twice as long after each further one, up to a ceiling."""
    return min(1 << (attempts - 1), _LONGEST_PAUSE_SECONDS)
