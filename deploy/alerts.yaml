# Prometheus's rules for Congrua. They expect a scrape job named congrua.
groups:
  - name: congrua
    rules:
      - alert: CongruaFinalCheckLate
        expr: congrua_gate_lateness_seconds{market_job="final-check"} > 10
        labels: {severity: critical}
        annotations:
          summary: A final check is {{ $value | humanizeDuration }} late. See the admin's board.

      # An auction may take 30 minutes.
      - alert: CongruaRunLate
        expr: congrua_gate_lateness_seconds{market_job!="final-check"} > 1800
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.market_job }} is {{ $value | humanizeDuration }} late. See the admin's board."

      - alert: CongruaNoTick
        expr: congrua_tick_age_seconds > 30
        labels: {severity: critical}
        annotations:
          summary: No worker ticks, so no gate runs. Check Redis, then restart beat and gates.

      - alert: CongruaRunFailed
        expr: congrua_failed_runs > 0
        labels: {severity: critical}
        annotations:
          summary: A run has failed three times, and waits for staff on the admin's board.

      - alert: CongruaCannotStore
        expr: congrua_can_store == 0
        labels: {severity: critical}
        annotations:
          summary: A disk is full or read-only, so documents are refused. /health/ says which it is.

      - alert: CongruaMailStuck
        expr: congrua_mail_backlog > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: E-mails have been waiting for 15 minutes. Check the mail server and background.

      - alert: CongruaNoStream
        expr: congrua_stream_up == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Open pages poll, which loads the web processes. Check stream and Redis.

      # All the rules above are silent while there are no metrics.
      - alert: CongruaUnwatched
        expr: absent(up{job="congrua"} == 1)
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: /metrics/ doesn't answer. Check web, the database and the scrape's token.
