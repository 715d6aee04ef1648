# Reads its settings from .env; see docs/operations.md.
x-cfpnet: &cfpnet
  build: .
  init: true
  restart: unless-stopped
  env_file: .env
  environment:
    CFPNET_BASE_URL: ${CFPNET_BASE_URL:?the public address, such as https://carbon.example.com}
    CFPNET_SECRET_KEY: ${CFPNET_SECRET_KEY:?50 or more random characters}
    CFPNET_PROXIES: ${CFPNET_PROXIES:-1}
    CFPNET_LOG_FORMAT: json
    DATABASE_URL: postgresql://cfpnet:${POSTGRES_PASSWORD:?random letters and digits}@postgres/cfpnet
    REDIS_URL: redis://redis/0
  volumes: [data:/data]
  depends_on:
    migrate: { condition: service_completed_successfully }
    redis: { condition: service_healthy }

x-worker: &worker
  <<: *cfpnet
  stop_grace_period: 1m
  healthcheck:
    test: [CMD-SHELL, "celery --app=config.celery:app inspect ping --timeout=5 | grep -q @$$(hostname)"]
    interval: 1m
    timeout: 30s

services:
  migrate:
    <<: *cfpnet
    command: [cfpnet, manage, migrate, --no-input]
    restart: "no"
    depends_on:
      postgres: { condition: service_healthy }
  web:
    <<: *cfpnet
    command: [cfpnet, run, web, --host=0.0.0.0]
    ports: ["127.0.0.1:8000:8000"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/healthz')"]
      start_period: 30s
  worker:
    <<: *worker
    command: [cfpnet, run, worker, default]
    deploy: { replicas: 2 }
  worker-bulk:
    <<: *worker
    command: [cfpnet, run, worker, bulk]
  worker-outgoing:
    <<: *worker
    command: [cfpnet, run, worker, outgoing]
  beat:
    <<: *cfpnet
    command: [cfpnet, run, beat]
    healthcheck:
      # While it sends tasks, it writes its schedule every three minutes.
      test: [CMD-SHELL, "find $${TMPDIR:-/tmp}/cfpnet-beat-* -type f -mmin -10 | grep -q ."]
      interval: 1m
  postgres:
    image: postgres:18
    restart: unless-stopped
    command: [postgres, --max_connections=200]
    environment:
      POSTGRES_USER: cfpnet
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?random letters and digits}
    volumes: [postgres:/var/lib/postgresql]
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=cfpnet]
      interval: 5s
  redis:
    image: redis:7
    restart: unless-stopped
    # It only carries the ids of jobs, so it needs no volume.
    command: [redis-server, --save, ""]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

volumes:
  data:
  postgres:
