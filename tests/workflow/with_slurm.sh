#!/usr/bin/env bash
# Usage: with_slurm.sh FOLDER COMMAND...
#
# Runs the command beside a one-node Slurm whose partition starts down, so that jobs wait. Call it
# through `unshare --net --pid --fork --kill-child --mount-proc`: then nothing listens beyond a
# private loopback, and the daemons end with the command.
set -euo pipefail
folder=$1
shift

ip link set lo up
ip address replace 127.0.0.2/8 dev lo # Slurm's name look-ups want an address beside 127.0.0.1
mkdir -p "$folder"/{state,spool}
# In place of SLURM_CONF, which the executor drops before it calls srun.
mount --bind "$folder" /etc/slurm
cd /etc/slurm

host=$(hostname -s)
cat >slurm.conf <<END
ClusterName=test
SlurmctldHost=$host(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$PWD/munge.sock
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
ReturnToService=2
StateSaveLocation=$PWD/state
SlurmdSpoolDir=$PWD/spool
SlurmctldPidFile=$PWD/slurmctld.pid
SlurmdPidFile=$PWD/slurmd.pid
SlurmctldLogFile=$PWD/slurmctld.log
SlurmdLogFile=$PWD/slurmd.log
NodeName=$host NodeAddr=127.0.0.1 CPUs=4 RealMemory=8000
PartitionName=test Nodes=ALL Default=YES State=DOWN
END

mungekey --create --force --keyfile "$PWD/munge.key"
munged --force --key-file "$PWD/munge.key" --socket "$PWD/munge.sock" \
    --pid-file "$PWD/munged.pid" --log-file "$PWD/munged.log" --seed-file "$PWD/munge.seed"
slurmctld
slurmd
timeout 60 bash -c 'until [[ $(sinfo --noheader --format %T) == idle ]]; do sleep 0.2; done'
cd - >/dev/null
"$@"
