# Redis, workers and Flower on one machine. README.md beside this file says how to start it.
name: precast

x-broker: &broker
  PRECAST_BROKER_URL: redis://redis:6379/0
  PRECAST_BROKER_PASSWORD: ${PRECAST_BROKER_PASSWORD:?set it in deploy/.env}

x-precast: &precast
  image: precast-workers:1.2.0
  # The image is built here. A registry's image of the same name would be someone else's.
  pull_policy: never
  init: true
  restart: unless-stopped
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  depends_on:
    redis:
      condition: service_healthy

services:
  redis:
    image: redis:7.4
    user: redis
    restart: unless-stopped
    environment:
      REDISCLI_AUTH: ${PRECAST_BROKER_PASSWORD:?set it in deploy/.env}
    # Settings go in by standard input, which keeps the password out of the process list.
    # config/redis.conf explains them.
    command:
      - sh
      - -c
      - |
        exec redis-server - <<END
        bind 0.0.0.0
        port 6379
        requirepass "$${REDISCLI_AUTH:?}"
        dir /data
        appendonly yes
        maxmemory 2gb
        maxmemory-policy noeviction
        save 3600 1
        END
    volumes: ["jobs:/data"]
    ports: ["127.0.0.1:6379:6379"]
    healthcheck:
      test: [CMD, sh, -c, "redis-cli -p 6379 ping | grep -qx PONG"]
      interval: 5s
      timeout: 5s
      start_period: 5m
    stop_grace_period: 1m

  worker:
    <<: *precast
    command: [worker]
    environment:
      <<: *broker
      PRECAST_CONCURRENCY: ${PRECAST_CONCURRENCY:-2}
    healthcheck:
      test: [CMD, precast, worker, --check]
      interval: 1m
      timeout: 20s
      start_period: 3m
    # On SIGTERM a worker finishes its running slices.
    stop_grace_period: 1m

  flower:
    <<: *precast
    command: [flower]
    environment:
      <<: *broker
      PRECAST_FLOWER_ADDRESS: 0.0.0.0
      PRECAST_FLOWER_PORT: "5555"
      PRECAST_FLOWER_BASIC_AUTH: ${PRECAST_FLOWER_BASIC_AUTH:?set it in deploy/.env, as USER:PASSWORD}
    ports: ["127.0.0.1:5555:5555"]
    healthcheck:
      # An opener without proxies, since Docker passes http_proxy on to containers.
      test:
        - CMD
        - python
        - -c
        - import urllib.request as web; web.build_opener(web.ProxyHandler({})).open('http://127.0.0.1:5555/healthcheck')
      interval: 30s
      timeout: 10s
      start_period: 1m

volumes:
  jobs:
