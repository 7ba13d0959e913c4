# An example, which has NOT BEEN RUN. See docs/containers.md.
# Put the two secrets' files in secrets/, beside this file. User 10001 must be able to read them.
#
#   REINFER_ENDPOINT=... COMMIT=$(git rev-parse HEAD) docker compose up --build
#   REINFER_ENDPOINT=... docker compose run --rm gateway backup /backup
name: audit-gateway
services:
  gateway:
    image: audit-graphql-gateway
    build:
      context: ..
      args: [COMMIT]
    environment:
      REINFER_ENDPOINT: ${REINFER_ENDPOINT:?}
      AUDIT_INDEX_PATH: /var/lib/audit-gateway/index
    secrets: [REINFER_TOKEN, audit.access.tokens]
    ports: ["127.0.0.1:8080:8080"]
    volumes: ["index:/var/lib/audit-gateway", "backup:/backup"]
    read_only: true
    tmpfs: [/tmp]
    mem_limit: 1g # The heap gets a quarter.
    stop_grace_period: 40s # Queries get audit.limits.timeout to finish.
    restart: unless-stopped

secrets:
  REINFER_TOKEN: { file: secrets/REINFER_TOKEN }
  audit.access.tokens: { file: secrets/audit.access.tokens }

volumes:
  index:
  backup:
