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
	curl -fs -o /dev/null --retry 300 --retry-delay 1 --retry-all-errors http://127.0.0.1:8080/readyz
}

reblock() {
	case " $* " in
	" serve "*) serving "$root/bin/reblock" "$@" ;;
	*" --watch "*) "$root/bin/reblock" "$@" & sleep 2 && kill -0 $! ;;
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

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
for page; do
	echo "-- $page"
	clone=$(mktemp -d "$work/XXXX")
	git clone -q "$root" "$clone"
	awk '/^```/ { keep = ($0 == "```sh"); next } keep' "$root/$page" >"$work/commands"
	[[ -s $work/commands ]] || die "$page has no sh block"
	(
		cd "$clone"
		export GOBIN=$work/bin
		trap 'status=$?; stop_jobs; ((status == 0)) || tail -n 40 "$work/output" >&3' EXIT
		set -mv
		# shellcheck source=/dev/null
		. "$work/commands"
	) 3>&2 >"$work/output" 2>&1
done
