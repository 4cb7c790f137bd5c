# The Hierwatch server. docs/containers.md explains the variables.
services:
  server:
    build: .
    restart: unless-stopped
    ports:
      - "${HIERWATCH_PUBLISH:-127.0.0.1:7780}:7780"
    environment:
      HIERWATCH_PUBLIC_URL: "${HIERWATCH_PUBLIC_URL:-}"
      HIERWATCH_TRUST_PROXY: "${HIERWATCH_TRUST_PROXY:-}"
      HIERWATCH_DATABASE_URL: "${HIERWATCH_DATABASE_URL:-}"
      PGPASSWORD: "${HIERWATCH_DATABASE_PASSWORD:-}"
    volumes:
      - data:/var/lib/hierwatch-server
      - "${HIERWATCH_PACKAGES:-packages}:/usr/share/hierwatch/packages:ro"
    read_only: true
    # SQLite keeps large sorts in temporary files.
    tmpfs:
      - /tmp
    cap_drop:
      - ALL
    security_opt:
      - no-new-privileges:true

  postgres:
    profiles:
      - postgres
    image: postgres:15-bookworm
    restart: unless-stopped
    environment:
      POSTGRES_USER: hierwatch
      POSTGRES_PASSWORD: "${HIERWATCH_DATABASE_PASSWORD:-}"
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: ["CMD", "pg_isready", "--host=localhost", "--username=hierwatch"]
    shm_size: 256m
    user: postgres
    cap_drop:
      - ALL
    security_opt:
      - no-new-privileges:true

volumes:
  data:
  postgres:
  packages:
