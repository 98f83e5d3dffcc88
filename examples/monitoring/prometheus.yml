# dxex run phold --protocol=optimistic --until=1e9 --metrics-addr=127.0.0.1:9464
# prometheus --config.file=prometheus.yml --web.listen-address=127.0.0.1:9090
scrape_configs:
  - job_name: dxex
    scrape_interval: 1s # runs are short, and a scrape does not slow one
    static_configs:
      - targets: ["127.0.0.1:9464"]
