global:
  scrape_interval: 10s
  evaluation_interval: 10s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: warraq
    authorization:
      credentials_file: /run/secrets/token
    # Compose's DNS gives one address for each container of a service, so scaled workers are found.
    dns_sd_configs:
      - {names: [api], type: A, port: 8420, refresh_interval: 10s}
      - {names: [segment, ocr, vote], type: A, port: 9420, refresh_interval: 10s}
    relabel_configs:
      - source_labels: [__meta_dns_name]
        target_label: service
