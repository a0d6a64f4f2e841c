# The Stallwatch aggregator. Every line that is commented out shows a default or an example.
# Check this file with "stallwatch config check FILE"; apply it with "systemctl reload stallwatch-aggregator".

# The one port for probes, queries and HTTP. A change takes a restart.
listen: 127.0.0.1:7390
# insecure: false        # True allows plain text on an address other than loopback.
# data_dir: /var/lib/stallwatch-aggregator

# retention:
#   seconds: 2d
#   minutes: 30d
#   hours: 400d
#   stalls: 400d
#   max_size: 50GiB      # Unset, there is no limit.

# A receiver is told of stalls of 100 ms or more, CRITICAL findings, servers that are down and probes that are silent.
# The manual's page on alerts has routes and further rules.
# alerts:
#   receivers:
#     - name: on-call
#       type: webhook    # Or slack, pagerduty, alertmanager.
#       url: https://alerts.example.com/stallwatch
#       secret_file: ${CREDENTIALS_DIRECTORY}/webhook.secret    # Root puts it in /etc/stallwatch/credentials.
