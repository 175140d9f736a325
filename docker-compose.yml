# `docker compose up` serves on http://127.0.0.1:8000. Settings come from the shell or from a .env file beside this one.

x-dueline: &dueline
  build: .
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  # A worker takes up to 8 s to hand its schedule back.
  stop_grace_period: 15s

x-settings: &settings
  DUELINE_DATABASE_URL: postgresql://dueline@postgres:5432/dueline
  # Apart from the URL, where some characters would need escaping.
  PGPASSWORD: ${POSTGRES_PASSWORD:-dueline}
  DUELINE_BROKER_URL: redis://redis:6379/0
  DUELINE_WORKERS: ${DUELINE_WORKERS:-}
  DUELINE_THREADS: ${DUELINE_THREADS:-}
  DUELINE_MAX_TIME_LIMIT_SECONDS: ${DUELINE_MAX_TIME_LIMIT_SECONDS:-}
  DUELINE_MAX_QUEUED: ${DUELINE_MAX_QUEUED:-}
  DUELINE_RETENTION_DAYS: ${DUELINE_RETENTION_DAYS:-}
  DUELINE_HEARTBEAT_SECONDS: ${DUELINE_HEARTBEAT_SECONDS:-}
  DUELINE_STALE_SECONDS: ${DUELINE_STALE_SECONDS:-}
  DUELINE_SWEEP_SECONDS: ${DUELINE_SWEEP_SECONDS:-}
  DUELINE_DATABASE_TIMEOUT_SECONDS: ${DUELINE_DATABASE_TIMEOUT_SECONDS:-}
  DUELINE_LOG_FORMAT: ${DUELINE_LOG_FORMAT:-}
  DUELINE_LOG_LEVEL: ${DUELINE_LOG_LEVEL:-}

x-after-migration: &after-migration
  migrate:
    condition: service_completed_successfully
  redis:
    condition: service_healthy

services:
  postgres:
    image: postgres:18
    restart: unless-stopped
    environment:
      POSTGRES_USER: dueline
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-dueline}
      POSTGRES_DB: dueline
    volumes:
      - postgres:/var/lib/postgresql
    healthcheck:
      # Over TCP: while the image sets up a new database, a temporary server answers on the socket.
      test: [CMD, pg_isready, --host=127.0.0.1, --port=5432, --username=dueline, --dbname=dueline]
      interval: 3s
      timeout: 5s
      retries: 40

  redis:
    image: redis:8-alpine
    restart: unless-stopped
    command: [redis-server, --appendonly, "yes"]
    volumes:
      - redis:/data
    healthcheck:
      test: [CMD, redis-cli, -p, "6379", ping]
      interval: 3s
      timeout: 5s
      retries: 20

  migrate:
    <<: *dueline
    command: [dueline, migrate]
    environment: *settings
    depends_on:
      postgres:
        condition: service_healthy
    healthcheck:
      disable: true

  api:
    # Its health check is the image's, on /readyz.
    <<: *dueline
    restart: unless-stopped
    command: [dueline, serve, --host, 0.0.0.0, --port, "8000"]
    environment:
      <<: *settings
      DUELINE_API_KEYS: ${DUELINE_API_KEYS:-}
      DUELINE_READ_KEYS: ${DUELINE_READ_KEYS:-}
      # The port is published on loopback, which keeps the local network out only on Docker Engine 28 or later.
      # On an older one, set DUELINE_API_KEYS: keys, once set, are required all the same.
      DUELINE_ALLOW_UNAUTHENTICATED: "true"
      DUELINE_ALLOWED_HOSTS: api,${DUELINE_ALLOWED_HOSTS:-}
      DUELINE_ALLOWED_ORIGINS: ${DUELINE_ALLOWED_ORIGINS:-}
      DUELINE_ROOT_PATH: ${DUELINE_ROOT_PATH:-}
      DUELINE_WEBHOOK_URL: ${DUELINE_WEBHOOK_URL:-}
      DUELINE_WEBHOOK_SECRET: ${DUELINE_WEBHOOK_SECRET:-}
    ports:
      - "127.0.0.1:${DUELINE_PORT:-8000}:8000"
    depends_on: *after-migration

  worker:
    <<: *dueline
    restart: unless-stopped
    command: [dueline, worker]
    environment: *settings
    depends_on: *after-migration
    healthcheck:
      test: [CMD, dueline, worker, --check]
      interval: 30s
      timeout: 20s
      start_period: 30s

volumes:
  postgres:
  redis:
