# promtool test rules ops/prometheus/alerts_test.yml
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: a busy, healthy service raises nothing
    interval: 1m
    input_series:
      - {series: 'up{job="warraq", instance="a"}', values: 1x70}
      - {series: 'warraq_redis_up', values: 1x70}
      - {series: 'warraq_store_up', values: 1x70}
      - {series: 'warraq_sweeper_up', values: 1x70}
      - {series: 'warraq_worker_processes{queue="ocr"}', values: 2x70}
      - {series: 'warraq_backlog_oldest_seconds', values: 900x70}
      - {series: 'warraq_pages_total', values: 0+100x70}
      - {series: 'warraq_queue_oldest_seconds{queue="ocr"}', values: 30x70}
      - {series: 'warraq_submissions_total{outcome="backlog"}', values: 3x70}
      - {series: 'warraq_submissions_total{outcome="unreadable"}', values: 0+1x70}
      - {series: 'warraq_store_free_bytes', values: 5000000000x70}
      - {series: 'warraq_page_failures_total{cause="input"}', values: 0+2x70}
      - {series: 'warraq_jobs_total{outcome="failed"}', values: 0x70}
      - {series: 'warraq_page_confidence_sum', values: 0+90x70}
      - {series: 'warraq_page_confidence_count', values: 0+100x70}
    promql_expr_test:
      - {expr: 'count_over_time(ALERTS[1h])', eval_time: 65m, exp_samples: []}

  - interval: 1m
    input_series:
      - {series: 'warraq_redis_up', values: 1 stale}
    alert_rule_test:
      - {alertname: WarraqDown, eval_time: 1m, exp_alerts: []}
      - alertname: WarraqDown
        eval_time: 5m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: "No API can be scraped, so scanners cannot send. Check that it runs, and the token."

  - interval: 1m
    input_series:
      - {series: 'up{job="warraq", instance="a"}', values: 0x10}
    alert_rule_test:
      - {alertname: WarraqTargetDown, eval_time: 4m, exp_alerts: []}
      - alertname: WarraqTargetDown
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning, job: warraq, instance: a}
            exp_annotations:
              summary: "a cannot be scraped. Check its log."

  - interval: 1m
    input_series:
      - {series: 'warraq_redis_up', values: 1 0x5}
    alert_rule_test:
      - {alertname: WarraqRedisDown, eval_time: 1m, exp_alerts: []}
      - alertname: WarraqRedisDown
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: "Redis does not answer. Documents are stored, and read once it is back."

  - interval: 1m
    input_series:
      - {series: 'warraq_store_up', values: 1 0x5}
    alert_rule_test:
      - {alertname: WarraqStoreDown, eval_time: 1m, exp_alerts: []}
      - alertname: WarraqStoreDown
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: "The store does not answer, so documents are refused. Check its mount or bucket."

  - interval: 1m
    input_series:
      - {series: 'warraq_sweeper_up', values: 1 0x5}
    alert_rule_test:
      - {alertname: WarraqNoSweeper, eval_time: 1m, exp_alerts: []}
      - alertname: WarraqNoSweeper
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: "No sweeper is at work, so no page enters the queues. Check its log."

  - interval: 1m
    input_series:
      - {series: 'warraq_worker_processes{queue="ocr"}', values: 2 0x5}
      - {series: 'warraq_worker_processes{queue="vote"}', values: 2x6}
    alert_rule_test:
      - {alertname: WarraqNoWorkers, eval_time: 2m, exp_alerts: []}
      - alertname: WarraqNoWorkers
        eval_time: 4m
        exp_alerts:
          - exp_labels: {severity: critical, queue: ocr}
            exp_annotations:
              summary: "The ocr queue has no worker. Start one."

  - interval: 1m
    input_series:
      - {series: 'warraq_backlog_oldest_seconds', values: 0+60x20}
      - {series: 'warraq_pages_total', values: 7x20}
    alert_rule_test:
      - {alertname: WarraqStalled, eval_time: 12m, exp_alerts: []}
      - alertname: WarraqStalled
        eval_time: 18m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: "Documents wait, but no page is being read. Check the sweeper's and workers' logs."

  - interval: 1m
    input_series:
      - {series: 'warraq_queue_oldest_seconds{queue="ocr"}', values: 400x15}
    alert_rule_test:
      - {alertname: WarraqQueueSlow, eval_time: 9m, exp_alerts: []}
      - alertname: WarraqQueueSlow
        eval_time: 12m
        exp_alerts:
          - exp_labels: {severity: warning, queue: ocr}
            exp_annotations:
              summary: "Messages wait over five minutes in the ocr queue. Add workers to it."

  - interval: 1m
    input_series:
      - {series: 'warraq_submissions_total{outcome="backlog"}', values: 0+5x10}
    alert_rule_test:
      - {alertname: WarraqRefusing, eval_time: 4m, exp_alerts: []}
      - alertname: WarraqRefusing
        eval_time: 8m
        exp_alerts:
          - exp_labels: {severity: warning, outcome: backlog}
            exp_annotations:
              summary: "Documents are refused because of the backlog. Add workers or disk."

  - interval: 1m
    input_series:
      - {series: 'warraq_store_free_bytes', values: 1000000000x10}
    alert_rule_test:
      - {alertname: WarraqStoreNearlyFull, eval_time: 4m, exp_alerts: []}
      - alertname: WarraqStoreNearlyFull
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: "The store has under 2 GB free. Add disk or delete documents."

  - interval: 1m
    input_series:
      - {series: 'warraq_page_failures_total{cause="crash"}', values: 0+10x15}
      - {series: 'warraq_pages_total', values: 0+100x15}
    alert_rule_test:
      - {alertname: WarraqPagesFailing, eval_time: 9m, exp_alerts: []}
      - alertname: WarraqPagesFailing
        eval_time: 13m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: "Over one page in twenty fails. See the failures by cause."

  - interval: 1m
    input_series:
      - {series: 'warraq_jobs_total{outcome="failed"}', values: 0+1x10}
    alert_rule_test:
      - {alertname: WarraqReaderFailing, eval_time: 4m, exp_alerts: []}
      - alertname: WarraqReaderFailing
        eval_time: 8m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: "An OCR worker cannot use a reader, which costs accuracy. Run warraq doctor on each."

  - interval: 1m
    input_series:
      - {series: 'warraq_page_confidence_sum', values: 0+50x35}
      - {series: 'warraq_page_confidence_count', values: 0+100x35}
    alert_rule_test:
      - {alertname: WarraqLowConfidence, eval_time: 29m, exp_alerts: []}
      - alertname: WarraqLowConfidence
        eval_time: 33m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: "Mean confidence is under 0.7. Look at recent scans, and at the scanner's settings."
