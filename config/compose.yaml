# HAProxy, three kmpd replicas and PostgreSQL on one machine. See docs/deploying.md.
#   printf 'KMPD_AUTH_TOKEN=%s\nPOSTGRES_PASSWORD=%s\n' $(openssl rand -hex 32) $(openssl rand -hex 32) > config/.env
#   docker compose -p kmpd -f config/compose.yaml up --build
services:
  haproxy:
    image: haproxy:2.6
    depends_on: [kmpd]
    ports: ["127.0.0.1:8080:8080"]
    environment:
      KMPD_FRONT: ":8080"
      KMPD_SERVICE: kmpd:8080
      # Docker's own name server, which gives every replica's address.
      KMPD_DNS: 127.0.0.11:53
    volumes: ["./haproxy.cfg:/usr/local/etc/haproxy/haproxy.cfg:ro"]
    ulimits: {nofile: 20000}
    restart: unless-stopped

  kmpd:
    build: ..
    depends_on:
      postgres: {condition: service_healthy}
    deploy:
      replicas: 3
      resources:
        # kmpd takes its threads and its limits on memory from these.
        limits: {cpus: "2", memory: 2G}
    environment:
      KMPD_AUTH_TOKEN: ${KMPD_AUTH_TOKEN:?set it in config/.env}
      KMPD_STORE: postgresql://kmpd@/kmpd
      PGHOST: postgres
      PGPASSWORD: ${POSTGRES_PASSWORD:?set it in config/.env}
      KMPD_SPOOL_DIR: /var/tmp
      KMPD_GRACE_PERIOD: "25"
    stop_grace_period: 30s
    # These have no names, so each replica gets its own.
    volumes: [/var/lib/kmpd, /var/tmp]
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped

  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: kmpd
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in config/.env}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      # By TCP, since the server that sets a new database up listens on its Unix socket alone.
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, kmpd]
      interval: 2s
      retries: 30
    restart: unless-stopped

volumes:
  database:
