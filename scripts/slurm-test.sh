#!/usr/bin/env bash
# Tests `runner submit` against a real one-node Slurm on loopback, and stops all that it starts.
#
#     scripts/slurm-test.sh PATH/TO/runner
#
# Needs root, and Debian's slurmctld, slurmd, slurm-client and munge.
set -euo pipefail

runner=$(realpath "$1")
experiment=$(realpath "$(dirname "$0")/../examples/first-sweep.toml")
home=$(mktemp -d)
chmod 755 "$home"
export SLURM_CONF=$home/slurm.conf
daemons=()

finish() {
    local status=$?
    [ "$status" -eq 0 ] || find "$home" -name '*.log' -exec tail -n 15 {} + >&2
    timeout 10 scancel --user=root 2>/dev/null || true
    kill "${daemons[@]}" 2>/dev/null || true
    wait
    rm -rf "$home"
}
trap finish EXIT

# Waits up to two minutes for a command to succeed.
await() {
    local deadline=$((SECONDS + 120))
    until "$@"; do
        [ "$SECONDS" -lt "$deadline" ] || { echo "gave up waiting for: $*" >&2; return 1; }
        sleep 0.1
    done
}
node_is_idle() { [ "$(sinfo --noheader --format=%T 2>/dev/null)" = idle ]; }
queue_is_empty() { [ -z "$(squeue --noheader)" ]; }
has_chunks() { [ -n "$(find "$1" -path "*/slurm/*/$2/*" -name '*.bin' -size +0)" ]; }
refuses() {
    local words=$1 said
    shift
    if said=$("$@" 2>&1); then echo "not refused: $*" >&2; return 1; fi
    grep -q "$words" <<<"$said" || { echo "$said" >&2; return 1; }
}

mkdir "$home"/{state,spool}
host=$(hostname -s)
cat >"$SLURM_CONF" <<EOF
ClusterName=test
SlurmctldHost=$host(127.0.0.1)
NodeName=localhost NodeAddr=127.0.0.1 NodeHostname=$host CPUs=2
PartitionName=test Nodes=localhost State=UP
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmctldPort=16817
SlurmdPort=16818
AuthInfo=socket=$home/munge.socket
SlurmUser=root
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/spool
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd.pid
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=sched_interval=1,batch_sched_delay=0
ReturnToService=2
MailProg=/bin/true
EOF
(umask 077 && head -c 128 /dev/urandom >"$home/munge.key")
munged --foreground --force --key-file="$home/munge.key" --socket="$home/munge.socket" \
    --pid-file="$home/munge.pid" --seed-file="$home/munge.seed" >"$home/munge.log" 2>&1 &
daemons+=($!)
await test -S "$home/munge.socket"
slurmctld -D >"$home/slurmctld.log" 2>&1 &
daemons+=($!)
slurmd -D -N localhost >"$home/slurmd.log" 2>&1 &
daemons+=($!)
await node_is_idle

mkdir "$home/a \"quoted\" folder"
cd "$home/a \"quoted\" folder"
name="it's \$HOME; 100%"
out="my results"
settings=("$experiment" --set "name=$name" --reps 150000)
slurm=(--out "$out" --partition test --time 5 --cpus 1)
submit() { "$runner" submit "${settings[@]}" "${slurm[@]}" --shards 3; }

job=$(submit | sed -E 's/.* shards as job ([0-9]+),.*/\1/')
await has_chunks "$out" 1
scancel "${job}_1"
refuses "still in the queue" submit
await queue_is_empty
grep -q -- '--shard 1/3' "$out/$name"/slurm/*/merge.log
grep -q '"complete": false' "$out/$name/manifest.json"

submit | grep 'submitted 1 of 3 shards'
await queue_is_empty
"$runner" run "${settings[@]}" --out straight >/dev/null
cmp "$out/$name/cells.csv" "straight/$name/cells.csv"
echo "Slurm: a run with a cancelled task was completed, and equals a straight run"

# A job that Slurm has forgotten is not queued, and the last request leads, here as a printed script.
echo 999999 >"$out/$name/slurm/jobs.txt"
settings=("$experiment" --set "name=$name" --reps 1100 --force)
"$runner" submit "${settings[@]}" "${slurm[@]}" --shards 2 --print | sh >/dev/null
await queue_is_empty
"$runner" run "${settings[@]}" --out straight >/dev/null
cmp "$out/$name/cells.csv" "straight/$name/cells.csv"
echo "Slurm: a smaller request on fewer shards replaced it"

refuses MaxArraySize "$runner" submit "$experiment" "${slurm[@]}" --reps 1000000 --shards 5000
echo "Slurm: an array that is too large is explained"
