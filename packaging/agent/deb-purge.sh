rm -rf /var/lib/hierwatch-agent /run/hierwatch-agent /etc/hierwatch/agent.toml.d
rm -f /etc/hierwatch/enrol-token /etc/hierwatch/server-ca.pem
