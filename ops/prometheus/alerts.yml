groups:
  - name: warraq
    rules:
      - alert: WarraqDown
        expr: absent(warraq_redis_up)
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "No API can be scraped, so scanners cannot send. Check that it runs, and the token."

      - alert: WarraqTargetDown
        expr: up{job="warraq"} == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot be scraped. Check its log."

      - alert: WarraqRedisDown
        expr: min(warraq_redis_up) == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "Redis does not answer. Documents are stored, and read once it is back."

      - alert: WarraqStoreDown
        expr: min(warraq_store_up) == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "The store does not answer, so documents are refused. Check its mount or bucket."

      - alert: WarraqNoSweeper
        expr: max(warraq_sweeper_up) == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "No sweeper is at work, so no page enters the queues. Check its log."

      - alert: WarraqNoWorkers
        expr: max by (queue) (warraq_worker_processes) == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "The {{ $labels.queue }} queue has no worker. Start one."

      - alert: WarraqStalled
        expr: max(warraq_backlog_oldest_seconds) > 600 and sum(rate(warraq_pages_total[10m])) == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "Documents wait, but no page is being read. Check the sweeper's and workers' logs."

      - alert: WarraqQueueSlow
        expr: max by (queue) (warraq_queue_oldest_seconds) > 300
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Messages wait over five minutes in the {{ $labels.queue }} queue. Add workers to it."

      - alert: WarraqRefusing
        expr: sum by (outcome) (rate(warraq_submissions_total{outcome=~"backlog|store"}[5m])) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Documents are refused because of the {{ $labels.outcome }}. Add workers or disk."

      - alert: WarraqStoreNearlyFull
        expr: min(warraq_store_free_bytes) < 2e9
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The store has under 2 GB free. Add disk or delete documents."

      - alert: WarraqPagesFailing
        expr: sum(rate(warraq_page_failures_total[15m])) > 0.05 * sum(rate(warraq_pages_total[15m]))
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Over one page in twenty fails. See the failures by cause."

      - alert: WarraqReaderFailing
        expr: sum(rate(warraq_jobs_total{outcome="failed"}[10m])) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "An OCR worker cannot use a reader, which costs accuracy. Run warraq doctor on each."

      - alert: WarraqLowConfidence
        expr: sum(rate(warraq_page_confidence_sum[30m])) / sum(rate(warraq_page_confidence_count[30m])) < 0.7
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "Mean confidence is under 0.7. Look at recent scans, and at the scanner's settings."
