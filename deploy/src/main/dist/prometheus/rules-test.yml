rule_files: [rules.yml]
evaluation_interval: 1m
tests:
  - name: the first stall of a cause alerts, though its series is new, and old stalls do not
    interval: 1m
    input_series:
      - {series: 'stallwatch_aggregator_ready{job="stallwatch",instance="a"}', values: 1x30}
      - series: 'stallwatch_stalled_seconds_total{job="stallwatch",instance="a",redis_instance="c:1",cause="fork"}'
        values: _x10 0.8x20
      - series: 'stallwatch_stalled_seconds_total{job="stallwatch",instance="a",redis_instance="c:2",cause="swap"}'
        values: 90x24 92x5
    alert_rule_test:
      - {eval_time: 2m, alertname: RedisStalled}
      - eval_time: 12m
        alertname: RedisStalled
        exp_alerts:
          - exp_labels: {severity: warning, redis_instance: "c:1", cause: fork}
            exp_annotations: {summary: "c:1 lost 800ms to fork in 5 minutes."}
      - {eval_time: 20m, alertname: RedisStalled}
    promql_expr_test:
      - expr: redis_instance_cause:stallwatch_stalled_seconds:increase5m > bool 1.9
        eval_time: 26m
        exp_samples:
          - {labels: '{redis_instance="c:1",cause="fork"}', value: 0}
          - {labels: '{redis_instance="c:2",cause="swap"}', value: 1}
  - name: lasting trouble alerts once it has lasted
    interval: 1m
    input_series:
      - {series: 'stallwatch_ping_duration_seconds_bucket{redis_instance="c:1",le="0.01"}', values: 0+5800x30}
      - {series: 'stallwatch_ping_duration_seconds_bucket{redis_instance="c:1",le="0.1"}', values: 0+6000x30}
      - {series: 'stallwatch_ping_duration_seconds_bucket{redis_instance="c:1",le="+Inf"}', values: 0+6000x30}
      - {series: 'stallwatch_instance_state{redis_instance="c:1",state="up"}', values: 1x30}
      - {series: 'stallwatch_instance_state{redis_instance="c:2",state="down"}', values: 1x30}
      - {series: 'stallwatch_aof_delayed_fsyncs_total{redis_instance="c:1"}', values: 4x15 5x15}
      - {series: 'stallwatch_aggregator_ready{job="stallwatch",instance="a"}', values: 1x15 0x15}
      - {series: 'stallwatch_aggregator_pending_notifications{receiver="pager"}', values: 2x30}
    alert_rule_test:
      - {eval_time: 0m, alertname: RedisNotUp}
      - {eval_time: 5m, alertname: RedisSlowForClients}
      - {eval_time: 5m, alertname: RedisAofFsyncDelayed}
      - {eval_time: 5m, alertname: StallwatchNotReady}
      - {eval_time: 5m, alertname: StallwatchNotificationsStuck}
      - eval_time: 20m
        alertname: RedisSlowForClients
        exp_alerts:
          - exp_labels: {severity: warning, redis_instance: "c:1"}
            exp_annotations: {summary: "More than 1% of PINGs to c:1 wait over 10 ms."}
      - eval_time: 20m
        alertname: RedisNotUp
        exp_alerts:
          - exp_labels: {severity: critical, redis_instance: "c:2", state: down}
            exp_annotations: {summary: "c:2 is down."}
      - eval_time: 20m
        alertname: RedisAofFsyncDelayed
        exp_alerts:
          - exp_labels: {severity: warning, redis_instance: "c:1"}
            exp_annotations: {summary: "The disk under the append-only file of c:1 cannot keep up."}
      - eval_time: 20m
        alertname: StallwatchNotReady
        exp_alerts:
          - exp_labels: {severity: critical, job: stallwatch, instance: a}
            exp_annotations: {summary: "The aggregator at a is down or cannot use its store."}
      - eval_time: 20m
        alertname: StallwatchNotificationsStuck
        exp_alerts:
          - exp_labels: {severity: warning, receiver: pager}
            exp_annotations: {summary: "Notifications for pager have waited for 15 minutes."}
