# docs/monitoring.md says how to use this and dashboard.json.
scrape_configs:
  - job_name: dxex
    scrape_interval: 1s # runs are short, and a scrape does not slow one
    static_configs:
      - targets: ["127.0.0.1:9464"] # one for each run or rank
