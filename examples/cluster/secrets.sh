#!/bin/sh
# Makes the passwords once, and puts the servers' configuration in their volume.
set -eu
umask 077

make_passwords() {
  # The letter keeps NATS from reading one as a number.
  secret() { echo "p$(od -An -N24 -tx1 /dev/urandom | tr -d ' \n')"; }
  route=$(secret) ledger=$(secret) service=$(secret)

  echo "ledger:$ledger" >/secrets/ledger
  echo "service:$service" >/secrets/service
  chown 65532 /secrets/ledger /secrets/service

  cat >/etc/nats/passwords.new <<END
LEDGER_PASSWORD: "$ledger"
SERVICE_PASSWORD: "$service"
PAYROLL_PASSWORD: "$(secret)"
ROUTE_PASSWORD: "$route"
ROUTE1: "nats://route:$route@nats1:6222"
ROUTE2: "nats://route:$route@nats2:6222"
ROUTE3: "nats://route:$route@nats3:6222"
END
  sync
  mv /etc/nats/passwords.new /etc/nats/passwords.conf
}

# The nodes keep their signing key here. Once it exists, none of them founds another ledger.
chown 65532 /keys
chmod 700 /keys

[ -f /etc/nats/passwords.conf ] || make_passwords
# NATS doesn't carry variables into an included file.
cat /etc/nats/passwords.conf /cluster/nats.conf /cluster/accounts.conf >/etc/nats/nats.conf
