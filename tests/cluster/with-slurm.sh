#!/usr/bin/env bash
# Usage: with-slurm.sh COMMAND [ARGUMENT...]
#
# Runs a command beside a one-node SLURM, in network, mount and process namespaces of their own.
# Only loopback exists there, the machine's SLURM settings stay as they are, and the kernel ends
# every daemon and job when this script ends, however it ends.
set -euo pipefail
PATH=$PATH:/usr/sbin:/sbin

if [ $$ != 1 ]; then
    # unshare ignores SIGTERM, so it is tied to the life of this shell instead.
    setpriv --pdeathsig KILL unshare --net --mount --pid --mount-proc --kill-child "$0" "$@"
    exit
fi
# The first process of a namespace ignores the signals it has no handler for.
trap 'exit 130' INT TERM

ip link set lo up
# Name resolution fails for as long as 127.0.0.1 is the only address.
ip address add 127.0.0.2/8 dev lo

# Job steps lose SLURM_CONF, so the file must be in its default place. The state goes there too,
# and vanishes with the mount.
state=/etc/slurm
mount -t tmpfs -o mode=755 slurm $state
mkdir $state/{controller,node,munge}
host=$(hostname -s)
cat >$state/slurm.conf <<END
ClusterName=mirlink
SlurmctldHost=$host(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$state/munge/socket
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/controller.pid
SlurmdPidFile=$state/node.pid
SlurmctldLogFile=$state/controller.log
SlurmdLogFile=$state/node.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
MinJobAge=86400
NodeName=$host NodeAddr=127.0.0.1 CPUs=$(OMP_NUM_THREADS='' nproc) RealMemory=16000
PartitionName=main Nodes=ALL Default=YES State=UP
END

mungekey --create --keyfile $state/munge/key
munged --key-file $state/munge/key --socket $state/munge/socket --pid-file $state/munge/pid \
    --log-file $state/munge/log --seed-file $state/munge/seed
slurmctld
slurmd

until [ "$(sinfo --noheader --format %T 2>/dev/null)" = idle ]; do
    if [ $SECONDS -gt 60 ]; then
        echo "The SLURM node did not come up." >&2
        tail $state/*.log >&2
        exit 1
    fi
    sleep 0.2
done

# In the background, so that a signal need not wait for the command.
MIRLINK_TEST_SLURM=1 "$@" &
wait $!
