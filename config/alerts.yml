# Example alert rules for Prometheus. They assume that the gateways are scraped by a job named rtugate.
groups:
  - name: rtugate
    rules:
      - alert: GatewayDown
        expr: up{job="rtugate"} == 0
        for: 2m
        annotations: {summary: "{{ $labels.instance }} does not answer"}
      - alert: SerialPortMissing
        expr: rtugate_line_up == 0
        for: 1m
        annotations: {summary: "Line {{ $labels.line }} of {{ $labels.instance }} has no port"}
      - alert: DeviceOffline
        # Only named devices, since a scan also leaves unnamed units offline.
        expr: rtugate_device_up{device!=""} == 0 and on (instance, line) rtugate_line_up == 1
        for: 2m
        annotations: {summary: "{{ $labels.device }} on {{ $labels.instance }} is offline"}
      - alert: DeviceUnreliable
        expr: rate(rtugate_device_timeouts_total[15m]) > 0.02 * rate(rtugate_device_replies_total[15m]) and rtugate_device_up == 1
        for: 15m
        annotations: {summary: "Unit {{ $labels.unit }} on {{ $labels.instance }} misses frames"}
      - alert: LineOverloaded
        expr: rate(rtugate_line_busy_refusals_total[10m]) > 0
        for: 10m
        annotations: {summary: "Requests wait too long on line {{ $labels.line }} of {{ $labels.instance }}"}
      - alert: SecondMaster
        expr: increase(rtugate_line_other_master_frames_total[10m]) > 0
        annotations: {summary: "Another master talks on line {{ $labels.line }} of {{ $labels.instance }}"}
      - alert: WatchdogTripped
        expr: rtugate_watchdog_tripped == 1
        annotations: {summary: "The client of watchdog {{ $labels.watchdog }} on {{ $labels.instance }} is silent"}
      - alert: HistoryNotWritten
        expr: rtugate_history_up == 0
        for: 10m
        annotations: {summary: "{{ $labels.instance }} cannot write its history"}
      - alert: CertificateExpiring
        expr: rtugate_tls_expiry_timestamp_seconds{file!="crl"} - time() < 30 * 86400
        annotations: {summary: "The TLS {{ $labels.file }} of {{ $labels.instance }} has less than 30 days left"}
      - alert: RevocationListOutOfDate
        expr: rtugate_tls_expiry_timestamp_seconds{file="crl"} < time()
        annotations: {summary: "The revocation list of {{ $labels.instance }} is out of date"}
