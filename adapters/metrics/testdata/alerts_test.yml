# For each alert, a series that fires it after half an hour, and one that just does not.
rule_files: [../../../docs/alerts.yml]
tests:
  - interval: 1m
    input_series: [{ series: 'up{job="devolve"}', values: 0x60 }]
    alert_rule_test:
      - { eval_time: 30m, alertname: DevolveDown, exp_alerts: [{ exp_labels: { severity: critical, job: devolve }, exp_annotations: { summary: "A copy does not answer." } }] }
  - interval: 1m
    input_series: [{ series: 'up{job="devolve"}', values: 1x60 }]
    alert_rule_test: [{ eval_time: 30m, alertname: DevolveDown }]
  - interval: 1m
    input_series: [{ series: 'devolve_store_up{store="postgres"}', values: 0x60 }]
    alert_rule_test:
      - { eval_time: 30m, alertname: DevolvePostgresDoesNotCommit, exp_alerts: [{ exp_labels: { severity: critical, store: postgres }, exp_annotations: { summary: "PostgreSQL does not commit." } }] }
  - interval: 1m
    input_series: [{ series: 'devolve_store_up{store="postgres"}', values: 1x60 }]
    alert_rule_test: [{ eval_time: 30m, alertname: DevolvePostgresDoesNotCommit }]
  - interval: 1m
    input_series: [{ series: 'devolve_store_up{store="redis"}', values: 0x60 }]
    alert_rule_test:
      - { eval_time: 30m, alertname: DevolveRedisTakesNoWrites, exp_alerts: [{ exp_labels: { severity: critical, store: redis }, exp_annotations: { summary: "Redis takes no writes, so no queued step runs." } }] }
  - interval: 1m
    input_series: [{ series: 'devolve_store_up{store="redis"}', values: 1x60 }]
    alert_rule_test: [{ eval_time: 30m, alertname: DevolveRedisTakesNoWrites }]
  - interval: 1m
    input_series: [{ series: 'devolve_queue_paused{queue="operations"}', values: 1x60 }]
    alert_rule_test:
      - { eval_time: 30m, alertname: DevolveQueuePaused, exp_alerts: [{ exp_labels: { severity: critical, queue: operations }, exp_annotations: { summary: "A queue is paused, so none of its steps runs." } }] }
  - interval: 1m
    input_series: [{ series: 'devolve_queue_paused{queue="operations"}', values: 0x28 1x1 }]
    alert_rule_test: [{ eval_time: 30m, alertname: DevolveQueuePaused }]
  - interval: 1m
    input_series: [{ series: 'devolve_attention_operations{reason="CLEARING_REFUSED"}', values: 1x60 }]
    alert_rule_test:
      - { eval_time: 30m, alertname: DevolveNeedsAttention, exp_alerts: [{ exp_labels: { severity: warning, reason: CLEARING_REFUSED }, exp_annotations: { summary: "An operation needs a person." } }] }
  - interval: 1m
    input_series: [{ series: 'devolve_attention_operations{reason="CLEARING_REFUSED"}', values: 0x27 1x3 }]
    alert_rule_test: [{ eval_time: 30m, alertname: DevolveNeedsAttention }]
  - interval: 1m
    input_series: [{ series: 'devolve_attention_operations{reason="RECONCILIATION_DIFFERS"}', values: 1x60 }]
    alert_rule_test:
      - { eval_time: 30m, alertname: DevolveBooksDiffer, exp_alerts: [{ exp_labels: { severity: critical, reason: RECONCILIATION_DIFFERS }, exp_annotations: { summary: "Our books differ from Midaz or BTG." } }] }
  - interval: 1m
    input_series: [{ series: 'devolve_attention_operations{reason="RECONCILIATION_DIFFERS"}', values: 0x60 }]
    alert_rule_test: [{ eval_time: 30m, alertname: DevolveBooksDiffer }]
  - interval: 1m
    input_series: [{ series: 'devolve_oldest_unfinished_seconds{kind="refund"}', values: 0+60x60 }]
    alert_rule_test:
      - { eval_time: 30m, alertname: DevolveMoneyStuck, exp_alerts: [{ exp_labels: { severity: critical, kind: refund }, exp_annotations: { summary: "A payment has been under way for over five minutes." } }] }
  - interval: 1m
    input_series: [{ series: 'devolve_oldest_unfinished_seconds{kind="refund"}', values: 290x60 }]
    alert_rule_test: [{ eval_time: 30m, alertname: DevolveMoneyStuck }]
  - interval: 1m
    input_series: [{ series: 'devolve_remote_calls_total{service="btg",outcome="unknown"}', values: 0+12x60 }]
    alert_rule_test:
      - { eval_time: 30m, alertname: DevolveRemoteFailing, exp_alerts: [{ exp_labels: { severity: critical, service: btg }, exp_annotations: { summary: "Midaz or BTG is failing." } }] }
  - interval: 1m
    input_series: [{ series: 'devolve_remote_calls_total{service="btg",outcome="unknown"}', values: 0+3x60 }]
    alert_rule_test: [{ eval_time: 30m, alertname: DevolveRemoteFailing }]
  - interval: 1m
    input_series: [{ series: 'devolve_http_requests_total{status="503"}', values: 0+12x60 }]
    alert_rule_test:
      - { eval_time: 30m, alertname: DevolveRequestsFailing, exp_alerts: [{ exp_labels: { severity: critical }, exp_annotations: { summary: "Requests are answered with 5xx." } }] }
  - interval: 1m
    input_series: [{ series: 'devolve_http_requests_total{status="503"}', values: 0+3x60 }]
    alert_rule_test: [{ eval_time: 30m, alertname: DevolveRequestsFailing }]
  - interval: 1m
    input_series: [{ series: 'devolve_failed_logins_total{route="/oauth/token"}', values: 0+5x60 }]
    alert_rule_test:
      - { eval_time: 30m, alertname: DevolveFailedLogins, exp_alerts: [{ exp_labels: { severity: warning, route: /oauth/token }, exp_annotations: { summary: "Someone keeps giving a wrong secret." } }] }
  - interval: 1m
    input_series: [{ series: 'devolve_failed_logins_total{route="/oauth/token"}', values: 0+1x60 }]
    alert_rule_test: [{ eval_time: 30m, alertname: DevolveFailedLogins }]
  - interval: 1m
    input_series: [{ series: 'devolve_trck002_lag_p99_seconds', values: 250x60 }]
    alert_rule_test:
      - { eval_time: 30m, alertname: DevolveReportsLate, exp_alerts: [{ exp_labels: { severity: warning }, exp_annotations: { summary: "TRCK002 reports are nearing the 300 s limit." } }] }
  - interval: 1m
    input_series: [{ series: 'devolve_trck002_lag_p99_seconds', values: 230x60 }]
    alert_rule_test: [{ eval_time: 30m, alertname: DevolveReportsLate }]
  - interval: 1m
    input_series: [{ series: 'devolve_med_next_deadline_seconds{kind="refund_request"}', values: 8000-60x60 }]
    alert_rule_test:
      - { eval_time: 30m, alertname: DevolveRefundRequestDue, exp_alerts: [{ exp_labels: { severity: critical }, exp_annotations: { summary: "A MED refund request will be accepted automatically within the hour." } }] }
  - interval: 1m
    input_series: [{ series: 'devolve_med_next_deadline_seconds{kind="refund_request"}', values: 9500-60x60 }]
    alert_rule_test: [{ eval_time: 30m, alertname: DevolveRefundRequestDue }]
  - interval: 1m
    input_series: [{ series: 'devolve_med_next_deadline_seconds{kind="infraction_report"}', values: 173000-60x60 }]
    alert_rule_test:
      - { eval_time: 30m, alertname: DevolveInfractionReportDue, exp_alerts: [{ exp_labels: { severity: warning }, exp_annotations: { summary: "An infraction report will be agreed automatically within a day." } }] }
  - interval: 1m
    input_series: [{ series: 'devolve_med_next_deadline_seconds{kind="infraction_report"}', values: 180000-60x60 }]
    alert_rule_test: [{ eval_time: 30m, alertname: DevolveInfractionReportDue }]
  - interval: 1m
    input_series: [{ series: 'devolve_med_automatic_markers', values: 1x60 }]
    alert_rule_test:
      - { eval_time: 30m, alertname: DevolveUnanalysedMarker, exp_alerts: [{ exp_labels: { severity: warning }, exp_annotations: { summary: "A customer is cut off from Pix over a report that nobody analysed." } }] }
  - interval: 1m
    input_series: [{ series: 'devolve_med_automatic_markers', values: 0x60 }]
    alert_rule_test: [{ eval_time: 30m, alertname: DevolveUnanalysedMarker }]
  - interval: 1m
    input_series: [{ series: 'devolve_med_payment_p99_seconds', values: 22000x60 }]
    alert_rule_test:
      - { eval_time: 30m, alertname: DevolveFraudPaidLate, exp_alerts: [{ exp_labels: { severity: warning }, exp_annotations: { summary: "Fraud requests are paid later than the 6 h that the regulator allows." } }] }
  - interval: 1m
    input_series: [{ series: 'devolve_med_payment_p99_seconds', values: 21000x60 }]
    alert_rule_test: [{ eval_time: 30m, alertname: DevolveFraudPaidLate }]
  - interval: 1m
    input_series: [{ series: 'devolve_webhook_backlog', values: 1500x60 }]
    alert_rule_test:
      - { eval_time: 30m, alertname: DevolveWebhooksPileUp, exp_alerts: [{ exp_labels: { severity: warning }, exp_annotations: { summary: "A webhook endpoint is down." } }] }
  - interval: 1m
    input_series: [{ series: 'devolve_webhook_backlog', values: 0x20 1500x10 }]
    alert_rule_test: [{ eval_time: 30m, alertname: DevolveWebhooksPileUp }]
