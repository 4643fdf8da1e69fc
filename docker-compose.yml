# Set POSTGRES_PASSWORD and RABBITMQ_PASSWORD first. They stand in URLs, so use letters and digits:
#   export POSTGRES_PASSWORD=$(openssl rand -hex 24) RABBITMQ_PASSWORD=$(openssl rand -hex 24)
x-marktgate: &marktgate
  build: .
  restart: unless-stopped
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  mem_limit: 1g
  stop_grace_period: 30s
  environment:
    MARKTGATE_CONFIG: /etc/marktgate/config.yaml
    MARKTGATE_DATABASE: postgresql://marktgate:${POSTGRES_PASSWORD:?}@postgres/marktgate
    MARKTGATE_BROKER: amqp://marktgate:${RABBITMQ_PASSWORD:?}@rabbitmq/
  env_file:
    - {path: partners.env, required: false}  # the variables that `secret_env` names
  volumes:
    - ${MARKTGATE_CONFIG_FILE:-./samples/demo.yaml}:/etc/marktgate/config.yaml:ro
    - data:/data
  healthcheck:
    test:
      - CMD
      - python
      - -c
      - import os, urllib.request as r; r.urlopen('http://127.0.0.1:' + os.environ['MARKTGATE_PORT'] + '/ready', timeout=5)
    interval: 10s
    timeout: 8s
    start_period: 30s
  depends_on:
    postgres: {condition: service_healthy}
    rabbitmq: {condition: service_healthy}

services:
  gateway:
    <<: *marktgate
    command: [serve, --no-workers]
    ports: ["127.0.0.1:8000:8000"]

  worker:
    <<: *marktgate
    command: [worker]
    deploy: {replicas: 2}

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: marktgate
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=marktgate]
      interval: 5s
      retries: 12

  rabbitmq:
    image: rabbitmq:3.13
    hostname: rabbitmq  # its data folder is named after the host
    restart: unless-stopped
    environment:
      RABBITMQ_DEFAULT_USER: marktgate
      RABBITMQ_DEFAULT_PASS: ${RABBITMQ_PASSWORD:?}
    volumes: ["rabbitmq:/var/lib/rabbitmq"]
    healthcheck:
      # As its own user: a check by root that came first would leave a cookie that the broker cannot read.
      test: [CMD, gosu, rabbitmq, rabbitmq-diagnostics, --quiet, check_port_connectivity]
      interval: 10s
      timeout: 10s
      retries: 12

volumes:
  data:
  postgres:
  rabbitmq:
