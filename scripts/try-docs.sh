#!/usr/bin/env bash
# Usage: try-docs.sh PAGE...
# Runs the ```sh blocks of each page, in order, in a fresh clone with reblock on the path.
# shellcheck source=scripts/lib.sh
. "$(dirname "$0")/lib.sh"

# The pages are written for a person with several terminals. These two stand in
# for that person: what runs until it is stopped goes to the background.
serving() {
	# Each page starts its own daemon, and may start it again with other flags.
	[[ -z ${daemon:-} ]] || { kill -- "-$daemon" && wait "$daemon"; } || true
	"$@" &
	daemon=$!
	await_port 8080 $daemon
	command curl -fs -o /dev/null --retry 60 --retry-delay 1 http://127.0.0.1:8080/readyz
}

reblock() {
	case " $* " in
	" serve "*) serving "$root/bin/reblock" "$@" ;;
	*" --watch "*) "$root/bin/reblock" "$@" & watcher=$! && sleep 2 ;;
	*) "$root/bin/reblock" "$@" ;;
	esac
}

make() {
	case $1 in
	run) serving command make "$@" ;;
	# CI runs these by themselves, or they take too long: here they need only exist.
	*) command make --dry-run "$@" >/dev/null ;;
	esac
}

# An HTTP error must fail the page, whatever flags it gives.
curl() { command curl --fail-with-body --max-time 300 "$@"; }

await_port 8080 none && die "the pages use port 8080, and something else listens there"

# The pages share this shell's variables, so the name is one that they will not use.
trial_dir=$(mktemp -d)
trap 'rm -rf "$trial_dir"' EXIT
for page; do
	echo "-- $page"
	clone=$(mktemp -d "$trial_dir/XXXX")
	git clone -q "$root" "$clone"
	awk '/^```/ { keep = ($0 == "```sh"); next } keep' "$root/$page" >"$trial_dir/commands"
	[[ -s $trial_dir/commands ]] || die "$page has no sh block"
	(
		cd "$clone"
		export GOBIN=$trial_dir/bin TMPDIR=$trial_dir
		trap 'status=$?; stop_jobs; ((status == 0)) || tail -n 40 "$trial_dir/output" >&3' EXIT
		set -mv
		# shellcheck source=/dev/null
		. "$trial_dir/commands"
		# What was left running must have lived through the page's last commands.
		sleep 2
		for pid in ${daemon:-} ${watcher:-}; do kill -0 "$pid"; done
	) 3>&2 >"$trial_dir/output" 2>&1
done
