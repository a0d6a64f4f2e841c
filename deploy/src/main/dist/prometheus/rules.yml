# Example alert rules for Stallwatch's /metrics. They expect the scrape job to be named "stallwatch".
# Test them with: promtool test rules rules-test.yml
groups:
  - name: stallwatch
    rules:
      # The series of an instance and cause is born with its first stall, which increase() cannot see. The first
      # branch counts such a series whole, if the aggregator was scraped before it appeared.
      - record: redis_instance_cause:stallwatch_stalled_seconds:increase5m
        expr: |
          sum by (redis_instance, cause) (
            (
              (stallwatch_stalled_seconds_total unless stallwatch_stalled_seconds_total offset 5m)
              and on (job, instance) (stallwatch_aggregator_ready offset 5m)
            )
            or increase(stallwatch_stalled_seconds_total[5m])
          )
      - alert: RedisStalled
        expr: redis_instance_cause:stallwatch_stalled_seconds:increase5m >= 0.5
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.redis_instance }} lost {{ $value | humanizeDuration }} to {{ $labels.cause }} in 5 minutes."
      - alert: RedisSlowForClients
        expr: histogram_quantile(0.99, sum by (redis_instance, le) (rate(stallwatch_ping_duration_seconds_bucket[5m]))) > 0.01
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "More than 1% of PINGs to {{ $labels.redis_instance }} wait over 10 ms."
      - alert: RedisNotUp
        expr: max by (redis_instance, state) (stallwatch_instance_state{state=~"down|refused|failing|silent"})
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.redis_instance }} is {{ $labels.state }}."
      - alert: RedisAofFsyncDelayed
        expr: sum by (redis_instance) (increase(stallwatch_aof_delayed_fsyncs_total[10m])) > 0
        labels: {severity: warning}
        annotations:
          summary: "The disk under the append-only file of {{ $labels.redis_instance }} cannot keep up."
      - alert: StallwatchNotReady
        expr: up{job="stallwatch"} == 0 or stallwatch_aggregator_ready == 0 or stallwatch_aggregator_store_readable == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "The aggregator at {{ $labels.instance }} is down or cannot use its store."
      - alert: StallwatchNotificationsStuck
        expr: stallwatch_aggregator_pending_notifications > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "Notifications for {{ $labels.receiver }} have waited for 15 minutes."
