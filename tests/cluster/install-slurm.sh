#!/usr/bin/env bash
# Installs Debian's SLURM where it is missing, and lets none of its daemons start, now or at boot.
set -euo pipefail
PATH=$PATH:/usr/sbin:/sbin

if [ "$(id -u)" != 0 ] || ! command -v apt-get >/dev/null; then
    echo "The cluster test needs root on Debian or Ubuntu, to install SLURM and to isolate it." >&2
    exit 1
fi

missing=()
for package in slurmctld slurmd slurm-client munge iproute2; do
    [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] ||
        missing+=("$package")
done
[ ${#missing[@]} -gt 0 ] || exit 0

# Packages ask this script before they start a service. A machine's own policy is left to decide.
policy=/usr/sbin/policy-rc.d
if [ ! -e $policy ]; then
    trap 'rm -f $policy' EXIT
    printf '#!/bin/sh\nexit 101\n' >$policy
    chmod +x $policy
fi

echo "Installing ${missing[*]}"
apt-get update -qq
DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
for package in "${missing[@]}"; do
    if [ -e "/etc/init.d/$package" ]; then
        update-rc.d "$package" disable
    fi
done
