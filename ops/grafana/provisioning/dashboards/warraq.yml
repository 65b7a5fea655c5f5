apiVersion: 1
providers:
  - name: warraq
    type: file
    options:
      path: /etc/grafana/dashboards
