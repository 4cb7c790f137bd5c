install -d -m 700 /var/lib/hierwatch-agent
