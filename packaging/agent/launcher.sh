#!/bin/sh
@ENVIRONMENT@

exec /usr/lib/hierwatch-agent/node /usr/lib/hierwatch-agent/bin/hierwatch-agent.js "$@"
