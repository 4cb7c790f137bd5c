# Nothing that the caller has set up for Node.js, and nothing in the caller's directory, decides what code runs.
export PATH=/usr/sbin:/usr/bin:/sbin:/bin
unset LD_PRELOAD LD_LIBRARY_PATH LD_AUDIT OPENSSL_CONF OPENSSL_MODULES OPENSSL_ENGINES
for name in $(env | LC_ALL=C sed -n 's/^\(NODE_[A-Za-z0-9_]*\)=.*/\1/p'); do
  [ "$name" = NODE_EXTRA_CA_CERTS ] || unset "$name"
done
# These reach child processes too. The first rules out ~/.node_modules.
export NODE_OPTIONS=--no-global-search-paths NODE_USE_SYSTEM_CA=1
