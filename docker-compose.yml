# export WARRAQ_TOKEN=$(openssl rand -hex 24) REDIS_PASSWORD=$(openssl rand -hex 24) GRAFANA_PASSWORD=...
# With Compose 2.6 or later:
# docker compose up --detach --scale ocr=4
name: warraq

x-environment: &environment
  WARRAQ_REDIS: redis://:${REDIS_PASSWORD:?set it to letters and digits}@redis:6379/0
  WARRAQ_TOKEN: ${WARRAQ_TOKEN:?set it to 16 or more characters}
  WARRAQ_JOBS: ${WARRAQ_JOBS:-2}

x-warraq: &warraq
  build:
    context: .
    dockerfile: ops/Dockerfile
  environment: *environment
  init: true
  restart: unless-stopped
  stop_grace_period: 45s
  cap_drop: [ALL]
  depends_on:
    redis:
      condition: service_healthy

services:
  redis:
    image: redis:7.2-alpine
    command: [redis-server, --requirepass, "${REDIS_PASSWORD}", --appendonly, "no", --save, "", --maxmemory-policy, noeviction]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD}
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]
      interval: 5s
    restart: unless-stopped

  api:
    <<: *warraq
    command: [warraq, serve, --only, "api,sweeper"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as web; web.urlopen('http://127.0.0.1:8420/healthz')"]
      interval: 10s
      start_period: 30s
    ports: ["127.0.0.1:8420:8420"]
    volumes: [store:/srv/warraq]

  segment:
    <<: *warraq
    command: [warraq, worker, --queue, segment, --metrics-port, "9420"]
    volumes: [store:/srv/warraq]

  ocr:
    <<: *warraq
    command: [warraq, worker, --queue, ocr, --metrics-port, "9420"]

  vote:
    <<: *warraq
    command: [warraq, worker, --queue, vote, --metrics-port, "9420"]
    volumes: [store:/srv/warraq]

  prometheus:
    image: prom/prometheus:v2.53.4
    command: [--config.file=/etc/prometheus/prometheus.yml]
    ports: ["127.0.0.1:9090:9090"]
    restart: unless-stopped
    secrets: [token]
    volumes:
      - ./ops/prometheus:/etc/prometheus:ro
      - prometheus:/prometheus

  grafana:
    image: grafana/grafana:11.6.0
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?set it for the user admin}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/warraq.json
      # Each of these makes Grafana, or the browser that shows it, call a server on the internet.
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
      GF_ANALYTICS_CHECK_FOR_PLUGIN_UPDATES: "false"
      GF_NEWS_NEWS_FEED_ENABLED: "false"
      GF_PLUGINS_PREINSTALL_DISABLED: "true"
      GF_PLUGINS_PUBLIC_KEY_RETRIEVAL_DISABLED: "true"
      GF_SECURITY_DISABLE_GRAVATAR: "true"
    ports: ["127.0.0.1:3000:3000"]
    restart: unless-stopped
    volumes:
      - ./ops/grafana/provisioning:/etc/grafana/provisioning:ro
      - ./ops/grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana

secrets:
  token:
    environment: WARRAQ_TOKEN

volumes:
  grafana:
  prometheus:
  store:
