# Prometheus rules for Devolve, scraped as the job "devolve". runbook.md says what to do about each, under Alerts.
groups:
  - name: devolve
    rules:
      - alert: DevolveDown
        expr: up{job="devolve"} == 0
        for: 2m
        labels: { severity: critical }
        annotations: { summary: "A copy does not answer." }
      - alert: DevolvePostgresDoesNotCommit
        expr: devolve_store_up{store="postgres"} == 0
        for: 1m
        labels: { severity: critical }
        annotations: { summary: "PostgreSQL does not commit." }
      - alert: DevolveRedisTakesNoWrites
        expr: devolve_store_up{store="redis"} == 0
        for: 1m
        labels: { severity: critical }
        annotations: { summary: "Redis takes no writes, so no queued step runs." }
      - alert: DevolveQueuePaused
        expr: max by (queue) (devolve_queue_paused) > 0
        for: 2m
        labels: { severity: critical }
        annotations: { summary: "A queue is paused, so none of its steps runs." }
      - alert: DevolveNeedsAttention
        expr: max by (reason) (devolve_attention_operations) > 0
        for: 5m
        labels: { severity: warning }
        annotations: { summary: "An operation needs a person." }
      - alert: DevolveBooksDiffer
        expr: max by (reason) (devolve_attention_operations{reason=~"RECONCILIATION_DIFFERS|CONFIRMED_AFTER_RELEASE|LEDGER_CONTRADICTS|MED_MONEY_MISSING"}) > 0
        for: 5m
        labels: { severity: critical }
        annotations: { summary: "Our books differ from Midaz or BTG." }
      - alert: DevolveMoneyStuck
        expr: max by (kind) (devolve_oldest_unfinished_seconds{kind=~"cashin|cashout|refund"}) > 300
        for: 1m
        labels: { severity: critical }
        annotations: { summary: "A payment has been under way for over five minutes." }
      - alert: DevolveRemoteFailing
        expr: sum by (service) (rate(devolve_remote_calls_total{service!="webhook",outcome=~"unknown|not_sent"}[5m])) > 0.1
        for: 2m
        labels: { severity: critical }
        annotations: { summary: "Midaz or BTG is failing." }
      - alert: DevolveRequestsFailing
        expr: sum(rate(devolve_http_requests_total{status=~"5.."}[5m])) > 0.1
        for: 2m
        labels: { severity: critical }
        annotations: { summary: "Requests are answered with 5xx." }
      - alert: DevolveFailedLogins
        expr: sum by (route) (increase(devolve_failed_logins_total[10m])) > 20
        for: 1m
        labels: { severity: warning }
        annotations: { summary: "Someone keeps giving a wrong secret." }
      - alert: DevolveReportsLate
        expr: max(devolve_trck002_lag_p99_seconds) > 240
        for: 5m
        labels: { severity: warning }
        annotations: { summary: "TRCK002 reports are nearing the 300 s limit." }
      - alert: DevolveRefundRequestDue
        expr: min(devolve_med_next_deadline_seconds{kind="refund_request"}) < 7200
        for: 1m
        labels: { severity: critical }
        annotations: { summary: "A MED refund request will be accepted automatically within the hour." }
      - alert: DevolveInfractionReportDue
        expr: min(devolve_med_next_deadline_seconds{kind="infraction_report"}) < 172800
        for: 1m
        labels: { severity: warning }
        annotations: { summary: "An infraction report will be agreed automatically within a day." }
      - alert: DevolveUnanalysedMarker
        expr: max(devolve_med_automatic_markers) > 0
        for: 5m
        labels: { severity: warning }
        annotations: { summary: "A customer is cut off from Pix over a report that nobody analysed." }
      - alert: DevolveFraudPaidLate
        expr: max(devolve_med_payment_p99_seconds) > 21600
        for: 15m
        labels: { severity: warning }
        annotations: { summary: "Fraud requests are paid later than the 6 h that the regulator allows." }
      - alert: DevolveWebhooksPileUp
        expr: max(devolve_webhook_backlog) > 1000
        for: 15m
        labels: { severity: warning }
        annotations: { summary: "A webhook endpoint is down." }
