#!/usr/bin/env bash
# Start a one-node SLURM cluster, run an experiment on it, and compare the scores with a local run.
# Needs root and Debian's slurmctld, slurmd, slurm-client, munge and iproute2. The cluster lives in
# namespaces of its own, so it touches no real SLURM configuration and ends with this script.
set -euo pipefail
checkout=$(realpath "$(dirname "$0")/../..")
export PATH="$checkout/.venv/bin:$PATH:/usr/sbin"

if [ "${1:-}" != inside ]; then
  scratch=$(mktemp -d)
  trap 'rm -rf "$scratch"' EXIT
  unshare --net --mount --uts --pid --fork --kill-child --mount-proc "$0" inside "$scratch"
  exit
fi
cd "$2"

# SLURM will not resolve 127.0.0.1 while only loopback is up, so the node gets a veth address.
hostname node
ip link set lo up
ip link add eth0 type veth peer name eth1
ip address add 192.0.2.1/24 dev eth0
ip link set eth0 up
ip link set eth1 up
printf '127.0.0.1 localhost\n192.0.2.1 node\n' >hosts
mount --bind hosts /etc/hosts

mkdir etc state spool munge local cluster
cat >etc/slurm.conf <<CONF
ClusterName=test
SlurmctldHost=node
SlurmUser=root
AuthInfo=socket=$PWD/munge/socket
StateSaveLocation=$PWD/state
SlurmdSpoolDir=$PWD/spool
SlurmctldPidFile=$PWD/slurmctld.pid
SlurmdPidFile=$PWD/slurmd.pid
SlurmctldLogFile=$PWD/slurmctld.log
SlurmdLogFile=$PWD/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SlurmdParameters=config_overrides
MinJobAge=3600
NodeName=node CPUs=8 RealMemory=16000
PartitionName=main Nodes=node Default=YES MaxTime=INFINITE State=UP
CONF
mount --bind etc /etc/slurm # job steps lose SLURM_CONF and look here

mungekey --create --keyfile munge/key
munged --force --key-file munge/key --socket "$PWD/munge/socket" --pid-file munge/pid \
  --log-file munge/log --seed-file munge/seed 2>/dev/null
slurmctld
slurmd
for _ in $(seq 60); do
  [ "$(sinfo --noheader --format %t 2>/dev/null)" = idle ] && break
  sleep 0.5
done

cat >config.yaml <<'CONF'
datasets:
  tiny: {source: simulated, n_subjects: 2, n_trials: 12}
methods:
  tuned: {extends: safe_sselm, grid: {C: [0.1, 10]}}
  brief: {extends: progressive_eegnet, params: {steps_per_epoch: 1}}
experiments:
  small: {datasets: [tiny], methods: [csp_lda, gss_bls, tuned, brief], ratios: [0.5], repeats: 2}
CONF
run() {
  semibci run results/small/scores.csv --configfile "$PWD/config.yaml" --directory "$@" >"$1.log" 2>&1 ||
    { tail -n 60 "$1.log" slurmctld.log; find "$1" -path '*slurm_logs*' -type f -exec tail -n 30 {} +; exit 1; }
}
run local --cores 1 --verbose
run cluster --profile slurm --retries 0 --slurm-no-account --slurm-status-command squeue \
  --slurm-init-seconds-before-status-checks 2 --seconds-between-status-checks 2

cmp {local,cluster}/results/small/scores.csv
diff --recursive {local,cluster}/results/small/tiny
submitted=$(squeue --noheader --states COMPLETED | wc -l)
steps=$(awk '$1 == "total" {print $2; exit}' local.log)
[ "$submitted" -gt 0 ] && [ "$submitted" -lt $((steps / 2)) ] || { echo "$steps steps took $submitted SLURM jobs."; exit 1; }
echo "SLURM: $steps steps in $submitted jobs, with scores and predictions identical to a local run."
