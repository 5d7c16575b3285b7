# shellcheck shell=bash
# Shared by the scripts in this folder. Source it.
set -euo pipefail

# shellcheck disable=SC2034 # The scripts use it.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# Tools are fetched or built once, and kept outside the checkout.
tools=${XDG_CACHE_HOME:-$HOME/.cache}/reblock-dev
mkdir -p "$tools"

die() {
	echo "$(basename "$0"): $*" >&2
	exit 1
}

need() {
	command -v "$1" >/dev/null || die "$1 is not installed: $2"
}

# free_ports N prints N different loopback ports that nothing listens on.
free_ports() {
	python3 -c '
import socket, sys
held = [socket.create_server(("127.0.0.1", 0)) for _ in range(int(sys.argv[1]))]
print(*(s.getsockname()[1] for s in held))' "$1"
}

# await_port PORT PID waits until the process PID listens on PORT.
await_port() {
	for _ in $(seq 1200); do
		(exec 3<>"/dev/tcp/127.0.0.1/$1") 2>/dev/null && return
		kill -0 "$2" 2>/dev/null || return 1
		sleep 0.1
	done
	return 1
}

# stop_jobs ends what this shell left running in the background.
stop_jobs() {
	local pid
	for pid in $(jobs -p); do
		# Under `set -m` a job is a process group, and its children go with it.
		kill -9 -- "-$pid" 2>/dev/null || kill -9 "$pid" 2>/dev/null || true
	done
	wait 2>/dev/null
}
