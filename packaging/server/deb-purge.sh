if dpkg-statoverride --list /etc/hierwatch/server.toml >/dev/null; then
  dpkg-statoverride --remove /etc/hierwatch/server.toml
fi
# The audit history cannot be made again, so only an admin deletes it.
if [ -d /var/lib/hierwatch-server ]; then
  echo "The audit history is kept in /var/lib/hierwatch-server, and so is the user hierwatch-server, who owns it."
fi
