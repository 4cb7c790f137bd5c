if ! getent passwd hierwatch-server >/dev/null; then
  adduser --system --group --quiet --no-create-home --home /var/lib/hierwatch-server hierwatch-server
fi
if [ ! -e /var/lib/hierwatch-server ]; then
  install -d -m 700 -o hierwatch-server -g hierwatch-server /var/lib/hierwatch-server
fi
# The settings may come to hold secrets.
if ! dpkg-statoverride --list /etc/hierwatch/server.toml >/dev/null; then
  dpkg-statoverride --update --add root hierwatch-server 0640 /etc/hierwatch/server.toml
fi
