"""The Celery configuration that the publisher and the workers share. A message carries only a schedule's id."""

from celery import Celery  # type: ignore[import-untyped]

QUEUE = "dueline"
TASK = "dueline.run_schedule"
TIMEOUT_SECONDS = 2


def create_celery(broker_url: str) -> Celery:
    celery = Celery("dueline", set_as_current=False, fixups=[])
    celery.conf.update(
        # Celery lets CELERY_BROKER_URL override broker_url, but these two win over that.
        broker_read_url=broker_url,
        broker_write_url=broker_url,
        broker_connection_timeout=TIMEOUT_SECONDS,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_transport_options={
            # Without both timeouts, a Redis that accepts but does not answer blocks its caller for good.
            "socket_timeout": TIMEOUT_SECONDS,
            "socket_connect_timeout": TIMEOUT_SECONDS,
            "max_retries": 0,
            # An acknowledgement that Redis does not answer would hold the worker's one prefetch slot for good.
            # This keeps them inside the worker; it is the sweeper that replaces a lost message.
            "ack_emulation": False,
        },
        task_default_queue=QUEUE,
        task_ignore_result=True,
        task_acks_late=True,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        worker_cancel_long_running_tasks_on_connection_loss=False,
    )
    return celery
