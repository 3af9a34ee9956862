#!/usr/bin/env bash
# Runs a private one-node Slurm on loopback, for the campaign tests.
#
#   settings=$(scripts/slurm-local.sh start) && eval "$settings"
#   scripts/slurm-local.sh stop
#
# It needs Debian's slurmctld, slurmd, slurm-client and munge, and python3. Its key, settings
# and state are in a new temporary folder, and nothing under /etc is read or changed.
set -euo pipefail
PATH=$PATH:/usr/sbin:/sbin

fail() {
	echo "slurm-local: $*" >&2
	exit 1
}

# Slurm listens on the address of the host's name, so that name must mean loopback.
choose_launcher() {
	launcher=(env)
	if getent ahostsv4 "$(hostname)" | awk '$1 !~ /^127\./ { exit 1 }'; then
		address=$(getent ahostsv4 "$(hostname)" | awk 'NR == 1 { print $1 }')
		host=$(hostname -s)
	elif unshare --uts true 2>/dev/null; then
		launcher=(unshare --uts sh -c 'hostname localhost && exec "$@"' sh)
		address=127.0.0.1 host=localhost
	else
		fail "this host's name is not a loopback address, and only root can give Slurm another"
	fi
}

write_settings() {
	local ports
	read -ra ports < <(python3 -c '
import socket
held = [socket.create_server(("127.0.0.1", 0)) for _ in range(2)]
print(*(s.getsockname()[1] for s in held))')
	cat >"$SLURM_CONF" <<-EOF
		ClusterName=bilevel
		SlurmctldHost=$host($address)
		SlurmctldPort=${ports[0]}
		SlurmdPort=${ports[1]}
		CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
		SlurmUser=$(id -un)
		SlurmdUser=$(id -un)
		AuthType=auth/munge
		AuthInfo=socket=$dir/munge.socket
		StateSaveLocation=$dir/state
		SlurmdSpoolDir=$dir/spool
		SlurmctldPidFile=$dir/slurmctld.pid
		SlurmdPidFile=$dir/slurmd.pid
		SlurmctldLogFile=$dir/slurmctld.log
		SlurmdLogFile=$dir/slurmd.log
		ProctrackType=proctrack/linuxproc
		TaskPlugin=task/none
		MpiDefault=none
		MailProg=/bin/true
		SelectType=select/cons_tres
		SelectTypeParameters=CR_CPU
		SchedulerParameters=batch_sched_delay=0,sched_interval=1
		SlurmdParameters=config_overrides
		ReturnToService=2
		NodeName=node NodeHostname=$host NodeAddr=$address CPUs=2 RealMemory=16384
		PartitionName=local Nodes=node Default=YES State=UP
	EOF
}

start() {
	for tool in munged mungekey slurmctld slurmd sbatch python3; do
		command -v "$tool" >/dev/null || fail "$tool is missing: apt-get install slurmctld slurmd slurm-client munge python3"
	done
	choose_launcher
	dir=$(mktemp -d /tmp/bilevel-slurm.XXXXXX)
	export SLURM_CONF=$dir/slurm.conf
	trap 'tail "$dir"/*.log >&2 || true; stop' EXIT
	chmod 711 "$dir" # munge wants everyone to reach its socket
	mkdir "$dir/state" "$dir/spool"
	write_settings
	{
		mungekey --create --keyfile="$dir/munge.key"
		munged --key-file="$dir/munge.key" --socket="$dir/munge.socket" --pid-file="$dir/munged.pid" \
			--log-file="$dir/munged.log" --seed-file="$dir/munge.seed"
		"${launcher[@]}" slurmctld
		"${launcher[@]}" slurmd -N node
	} >&2 </dev/null
	for _ in $(seq 150); do
		if [[ $(sinfo --noheader --format=%t 2>/dev/null) == idle ]]; then
			trap - EXIT
			printf 'export SLURM_CONF=%q BILEVEL_TEST_SLURM=1\n' "$SLURM_CONF"
			return
		fi
		sleep 0.2
	done
	fail "the node did not come up"
}

stop() {
	[[ ${SLURM_CONF:-} == /tmp/bilevel-slurm.??????/slurm.conf ]] || fail "SLURM_CONF is not one that start printed"
	dir=$(dirname "$SLURM_CONF")
	[[ -O $dir ]] || return 0
	if [[ -s $dir/slurmctld.pid ]]; then
		timeout 10 scancel --partition=local || true
		for _ in $(seq 50); do
			[[ -n $(timeout 2 squeue --noheader 2>/dev/null) ]] || break
			sleep 0.2
		done
	fi
	for daemon in slurmd slurmctld munged; do
		pid=$(cat "$dir/$daemon.pid" 2>/dev/null) || continue
		for _ in $(seq 100); do
			# The name guards against a reused process id; Z is a process that has ended.
			[[ $(cat "/proc/$pid/stat" 2>/dev/null) == *"($daemon) "[^Z]* ]] || break
			kill "$pid" || true
			sleep 0.1
		done
	done
	rm -rf "$dir"
}

case ${1:-} in
start | stop) "$1" ;;
*) fail "usage: $0 start|stop" ;;
esac
