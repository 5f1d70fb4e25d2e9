# Three NATS servers and two ledger nodes on one machine. docs/reference/operations.md is the manual.
x-nats: &nats
  image: ${NATS_IMAGE:-nats:2.15-alpine}
  restart: unless-stopped
  entrypoint: [nats-server, --config, /etc/nats/nats.conf]
  depends_on:
    secrets: {condition: service_completed_successfully}
  healthcheck:
    test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8222/healthz"]
    interval: 2s
    retries: 30

x-ledger: &ledger
  pull_policy: build
  build:
    context: .
    args:
      GO_IMAGE: ${GO_IMAGE:-golang:1.26}
      BASE_IMAGE: ${BASE_IMAGE:-scratch}
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 30s
  # Plain HTTP is safe only because the ports below are on loopback.
  command: >-
    serve --init /plan.toml --listen :8470 --allow-plaintext --publish /data/published
    --clients-nats-creds /secrets/service --trust-subjects
  environment:
    FUNDLEDGER_NATS: nats://nats1:4222,nats://nats2:4222,nats://nats3:4222
    FUNDLEDGER_NATS_CREDS: /secrets/ledger
    FUNDLEDGER_SIGNING_KEY: /keys/signing.key
    FUNDLEDGER_PAYEE_KEY: /keys/payee.key
    FUNDLEDGER_NATS_MONITOR: http://nats1:8222,http://nats2:8222,http://nats3:8222
  depends_on:
    nats1: {condition: service_healthy}
    nats2: {condition: service_healthy}
    nats3: {condition: service_healthy}
  healthcheck:
    test: [CMD, fundledger, ready]
    interval: 3s
    timeout: 10s
    start_period: 1m

services:
  # Makes the passwords on the first start. They stay in the volumes.
  secrets:
    image: ${NATS_IMAGE:-nats:2.15-alpine}
    entrypoint: [sh, /cluster/secrets.sh]
    network_mode: none
    volumes: ["./examples/cluster:/cluster:ro", "nats-config:/etc/nats", "ledger-secrets:/secrets", "ledger-keys:/keys"]

  nats1:
    <<: *nats
    command: [--name, nats1]
    ports: ["127.0.0.1:${NATS1_PORT:-4222}:4222"]
    volumes: ["nats-config:/etc/nats:ro", "nats1:/data"]

  nats2:
    <<: *nats
    command: [--name, nats2]
    ports: ["127.0.0.1:${NATS2_PORT:-4223}:4222"]
    volumes: ["nats-config:/etc/nats:ro", "nats2:/data"]

  nats3:
    <<: *nats
    command: [--name, nats3]
    ports: ["127.0.0.1:${NATS3_PORT:-4224}:4222"]
    volumes: ["nats-config:/etc/nats:ro", "nats3:/data"]

  ledger1:
    <<: *ledger
    # Each node has its own image name, since Compose builds both at once.
    image: ${LEDGER_IMAGE:-fundledger}
    ports: ["127.0.0.1:${LEDGER1_PORT:-8471}:8470"]
    volumes: ["${PLAN:-./examples/plan.toml}:/plan.toml:ro", "ledger-secrets:/secrets:ro", "ledger-keys:/keys", "ledger1:/data"]

  ledger2:
    <<: *ledger
    image: ${LEDGER_IMAGE:-fundledger}-2
    ports: ["127.0.0.1:${LEDGER2_PORT:-8472}:8470"]
    volumes: ["${PLAN:-./examples/plan.toml}:/plan.toml:ro", "ledger-secrets:/secrets:ro", "ledger-keys:/keys", "ledger2:/data"]

volumes:
  nats-config:
  ledger-secrets:
  ledger-keys:
  nats1:
  nats2:
  nats3:
  ledger1:
  ledger2:
