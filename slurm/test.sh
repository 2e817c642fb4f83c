#!/bin/bash
# Runs the sweep example as a real job array, on a one-node Slurm cluster that this script starts
# on 127.0.0.1, and checks that the merge equals a run on one machine, byte for byte.
#
# Needs Debian's slurmctld, slurmd and slurm-client. The cluster has no authentication, so while it
# runs any local user could submit to it: use a machine of your own.
# SLURM_TEST_PORT sets the first of its two ports.
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
port=${SLURM_TEST_PORT:-26817}
customers=2000
PATH=$PATH:/usr/sbin

fail() {
    echo "slurm/test.sh: $1" >&2
    tail -n 20 ./*.log ./*.out >&2 2>/dev/null || true
    exit 1
}

for tool in slurmctld slurmd sbatch sinfo; do
    command -v "$tool" >/dev/null || fail "no $tool; install slurmctld, slurmd and slurm-client"
done
cargo build --quiet --manifest-path "$root/Cargo.toml" --example sweep
sweep=$(realpath "${CARGO_TARGET_DIR:-$root/target}/debug/examples/sweep")

work=$(mktemp -d)
daemons=()
stop() {
    [ ${#daemons[@]} -eq 0 ] || kill "${daemons[@]}" 2>/dev/null || true
    wait
    rm -rf "$work"
}
trap stop EXIT
cd "$work"
mkdir state spool

export SLURM_CONF=$work/slurm.conf
cat >"$SLURM_CONF" <<CONF
ClusterName=simstep
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthType=auth/none
CredType=cred/none
ProctrackType=proctrack/pgid
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4
PartitionName=test Nodes=localhost Default=YES State=UP
CONF

# Both daemons listen on the address of the host's name, so that must be a loopback address.
getent ahostsv4 "$(hostname)" | grep -q '^127\.' || fail "$(hostname) is not a name for loopback"
slurmctld -D >slurmctld.log 2>&1 &
daemons+=($!)
slurmd -D -N localhost >slurmd.log 2>&1 &
daemons+=($!)
is_up() { [ "$(sinfo --noheader --format=%T 2>/dev/null)" = idle ]; }
for _ in $(seq 60); do
    is_up && break
    sleep 0.5
done
is_up || fail "the cluster did not start"

# submit RESULTS [SBATCH OPTION...] waits for the job, and has its exit status.
submit() {
    timeout 300 sbatch --quiet --wait "${@:2}" "$root/slurm/experiment.sbatch" \
        study.jsonl "$sweep" "$customers" "$1" >/dev/null
}

"$sweep" "$customers" alone.json >/dev/null
submit shard.json --array=0-3 || fail "the array failed"
[ ! -e shard.json ] || fail "a shard passed its part off as the results"
[ "$(cat study.jsonl.shard-?-of-4 | grep -c '"trial"')" -eq 100 ] || fail "not 100 trials in all"

submit merged.json || fail "the merge failed"
cmp alone.json merged.json || fail "the merge differs from the run on one machine"
echo "ok: four shards merge to the results of one machine"

# As if task 2 had been killed while it wrote its last trial.
lost=$(tail -n 1 study.jsonl.shard-2-of-4 | sed 's/^{"trial":\([0-9]*\).*/\1/')
truncate --size=-10 study.jsonl.shard-2-of-4
! submit partial.json --output=partial.out || fail "a merge with a missing trial succeeded"
grep -q "lack 1 trial: $lost\$" partial.out || fail "the merge did not name trial $lost"
echo "ok: a merge names the missing trial"

SHARDS=4 submit shard.json --array=2 --output=again.out || fail "the repeated task failed"
grep -q '(1 new, 0 failed)' again.out || fail "the repeated task did not resume"
submit mended.json || fail "the second merge failed"
cmp alone.json mended.json || fail "the second merge differs from the run on one machine"
echo "ok: the task resumes, and the merge is whole again"
