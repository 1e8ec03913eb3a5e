#!/usr/bin/env bash
# Run a command against a one-node SLURM of its own: one-node-slurm.sh COMMAND...
# Needs root and Debian's slurm-wlm, munge and iproute2. The daemons live in a network namespace
# that has nothing but loopback, and end with the command.
set -euo pipefail
if [ -z "${CARDLAB_IN_NAMESPACE:-}" ]; then
    CARDLAB_IN_NAMESPACE=1 exec unshare --net --uts --mount bash "$0" "$@"
fi
hostname localhost
ip link set lo up
# With 127.0.0.1 alone, glibc reports no IPv4 at all, and SLURM cannot resolve its own name.
ip address add 127.0.0.2/8 dev lo

state=$(mktemp -d /tmp/cardlab-slurm.XXXXXX)
chmod 755 "$state"
daemons=()
finish() {
    kill "${daemons[@]}" 2>/dev/null || true
    wait
    rm -rf "$state"
}
trap finish EXIT

# Snakemake's job step drops SLURM_CONF, so the file must be in its usual place. The mount is ours alone.
mkdir "$state/etc"
mount --bind "$state/etc" /etc/slurm
cat >/etc/slurm/slurm.conf <<CONF
ClusterName=cardlab
SlurmctldHost=localhost
SlurmUser=root
AuthInfo=socket=$state/munge.socket
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
MinJobAge=43200
NodeName=localhost CPUs=2 RealMemory=16000
PartitionName=main Nodes=localhost Default=YES MaxTime=INFINITE State=UP
CONF
mkdir "$state/controller" "$state/node"
mungekey --create --keyfile "$state/munge.key"
munged --foreground --force --key-file "$state/munge.key" --socket "$state/munge.socket" \
    --pid-file "$state/munged.pid" --seed-file "$state/munged.seed" >"$state/munged.log" 2>&1 &
daemons+=($!)
sleep 1
for daemon in slurmctld slurmd; do
    "$daemon" -D >"$state/$daemon.log" 2>&1 &
    daemons+=($!)
done

for _ in $(seq 30); do
    if [ "$(sinfo --noheader --format %T 2>/dev/null)" = idle ]; then
        "$@"
        exit
    fi
    sleep 1
done
tail -n 20 "$state"/*.log >&2
echo "SLURM did not start" >&2
exit 1
