# docs/operations.md says how to fill in .env, beside this file.
name: congrua

x-congrua: &congrua
  image: congrua
  # `migrate` builds it for all. A registry's image of that name would be a stranger's.
  pull_policy: never
  environment:
    DJANGO_SETTINGS_MODULE: config.settings.production
    CONGRUA_SECRET_KEY: ${CONGRUA_SECRET_KEY:?Set CONGRUA_SECRET_KEY}
    CONGRUA_SITE_URL: ${CONGRUA_SITE_URL:?Set CONGRUA_SITE_URL}
    CONGRUA_DATABASE_URL: postgresql://congrua:${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD}@postgres/congrua
    CONGRUA_REDIS_URL: redis://redis/0
    CONGRUA_SMTP_HOST: ${CONGRUA_SMTP_HOST:?Set CONGRUA_SMTP_HOST}
    CONGRUA_SMTP_PORT:
    CONGRUA_SMTP_USER:
    CONGRUA_SMTP_PASSWORD:
    CONGRUA_MAIL_FROM:
    CONGRUA_SANDBOX:
    CONGRUA_WEB_PROCESSES:
    CONGRUA_STREAM_SOCKET: /run/congrua/stream.sock
    CONGRUA_MOST_STREAMS:
  restart: unless-stopped
  depends_on:
    migrate:
      condition: service_completed_successfully
    redis:
      condition: service_healthy

services:
  migrate:
    <<: *congrua
    build:
      context: ..
      dockerfile: deploy/Containerfile
    pull_policy: build
    command: [start, migrate]
    restart: "no"
    depends_on:
      postgres:
        condition: service_healthy

  # nginx, and gunicorn behind it: they share a clock and a private socket.
  web:
    <<: *congrua
    command: [start, web]
    volumes: ["sockets:/run/congrua"]
    # To answer what nginx has taken in.
    stop_grace_period: 40s
    # For the proxy that holds the TLS certificate.
    ports: ["127.0.0.1:8000:8000"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://localhost:8000/health/')"]

  # Server-sent events, behind web's nginx. While it is away, pages poll.
  stream:
    <<: *congrua
    command: [start, stream]
    volumes: ["sockets:/run/congrua"]

  gates:
    <<: *congrua
    command: [start, gates]

  solver:
    <<: *congrua
    command: [start, solver]
    cpu_shares: 256

  background:
    <<: *congrua
    command: [start, background]
    cpu_shares: 256

  beat:
    <<: *congrua
    command: [start, beat]

  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: congrua
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD}
    volumes: ["database:/var/lib/postgresql/data"]
    restart: unless-stopped
    healthcheck:
      test: [CMD, pg_isready, --host, localhost, --username, congrua]
      interval: 2s
      retries: 30

  # It holds nothing that must survive: the database knows what ran.
  redis:
    image: redis:7
    command: [redis-server, --save, ""]
    restart: unless-stopped
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 2s
      retries: 30

volumes:
  database:
  sockets:
