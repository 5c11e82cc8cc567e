# Its settings come from deploy/.env. Put a proxy that does HTTPS in front of port 8000.
x-meterbook: &meterbook
  build: {context: .., dockerfile: deploy/Dockerfile}
  restart: unless-stopped
  init: true
  env_file: .env
  environment:
    METERBOOK_SECRET_KEY: ${METERBOOK_SECRET_KEY:?set it in deploy/.env}
    DATABASE_URL: postgresql://meterbook:${POSTGRES_PASSWORD:?set it in deploy/.env}@database/meterbook
    REDIS_URL: redis://broker
  depends_on:
    database: {condition: service_healthy}
    broker: {condition: service_started}

services:
  site:
    <<: *meterbook
    ports: ["127.0.0.1:8000:8000"]
  worker:
    <<: *meterbook
    command: [worker]
  database:
    image: postgres:17
    restart: unless-stopped
    shm_size: 256mb
    environment: {POSTGRES_USER: meterbook, POSTGRES_PASSWORD: "${POSTGRES_PASSWORD}"}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck: {test: [CMD, pg_isready, --host=127.0.0.1], interval: 3s}
  broker:
    image: valkey/valkey:8
    restart: unless-stopped

volumes:
  database:
