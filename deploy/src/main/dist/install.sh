#!/bin/sh
# Installs or upgrades one service on a host without dpkg. Configuration and data are kept.
set -eu

case ${1:-} in
probe | aggregator) service=stallwatch-$1 ;;
*)
    echo "usage: install.sh probe|aggregator" >&2
    exit 2
    ;;
esac
if [ "$(id -u)" != 0 ]; then
    echo "install.sh: run this as root" >&2
    exit 2
fi

from=$(cd "$(dirname "$0")" && pwd)
home=/usr/lib/$service
"$from/bin/stallwatch" --version

# The new files are complete before the old ones go.
rm -rf "$home.new"
install -d -m 755 "$home.new/bin" "$home.new/lib" /etc/stallwatch /usr/local/bin /usr/local/share/man/man1
install -m 755 "$from/bin/stallwatch" "$home.new/bin"
install -m 644 "$from"/lib/*.jar "$home.new/lib"
if [ "$1" = aggregator ]; then
    install -D -m 644 -t "$home.new/lib/server" "$from"/lib/server/*.jar
fi
rm -rf "$home"
mv "$home.new" "$home"

# The aggregator's copy has every command, so it wins.
if [ "$1" = aggregator ] || [ ! -d /usr/lib/stallwatch-aggregator ]; then
    ln -sf "$home/bin/stallwatch" /usr/local/bin/stallwatch
fi
install -m 644 "$from/share/stallwatch.1.gz" /usr/local/share/man/man1
install -D -m 644 "$from/share/stallwatch.bash" /usr/local/share/bash-completion/completions/stallwatch
install -d -m 700 /etc/stallwatch/credentials
[ -e "/etc/stallwatch/$1.yaml" ] || install -m 644 "$from/etc/$1.yaml" /etc/stallwatch
install -m 644 "$from/systemd/$service.service" /etc/systemd/system

systemctl daemon-reload
systemctl enable --quiet "$service"
systemctl restart "$service"
echo "$service is running. Its configuration is /etc/stallwatch/$1.yaml."
