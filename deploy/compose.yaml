# In this folder, put POSTGRES_PASSWORD and TRENDWATCH_TOKEN in .env (openssl rand -hex 24), and then:
#   sudo install --directory --owner 10001 --group "$(id -g)" --mode 2770 \
#     inbox inbox/main inbox/main/archive inbox/main/rejected
#   docker compose up --detach
#
# Copy releases into inbox/main. The container runs as user 10001, so they must be readable by all (mode 644).
# The folders keep other users out. Make those of any further inbox in the same way.

services:
  trendwatch:
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    environment:
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
      TRENDWATCH_TOKEN: ${TRENDWATCH_TOKEN:?set it in .env}
    ports:
      - "127.0.0.1:8420:8420"
    volumes:
      - ./trendwatch.toml:/etc/trendwatch/trendwatch.toml:ro
      - ./inbox:/var/lib/trendwatch/inbox
      - cache:/var/cache/trendwatch
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    stop_grace_period: 2m
    restart: unless-stopped
    depends_on:
      postgres:
        condition: service_healthy

  postgres:
    image: postgres:15
    environment:
      POSTGRES_USER: trendwatch
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - store:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, trendwatch]
      interval: 5s
    restart: unless-stopped

volumes:
  cache:
  store:
