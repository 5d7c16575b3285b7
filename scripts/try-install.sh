#!/usr/bin/env bash
# Tries each way to install reblock as a new user would: outside the checkout,
# with an empty home folder. Run `make dist` first.
# shellcheck source=scripts/lib.sh
. "$(dirname "$0")/lib.sh"

module=github.com/reblock/reblock
os=$(go env GOOS) arch=$(go env GOARCH)
work=$(mktemp -d)
trap 'stop_jobs; rm -rf "$work"' EXIT
cd "$work"

# new_user NAME PROGRAM makes ${reblock[@]} run PROGRAM with nothing set but an empty home.
new_user() {
	echo "-- $1"
	reblock=(env -i "HOME=$(mktemp -d "$work/home-XXXX")" PATH=/usr/bin:/bin "$2")
}

# says PATTERN COMMAND... requires that COMMAND succeeds and prints PATTERN.
says() {
	local out
	out=$("${@:2}" 2>&1) || die "${*:2} failed: $out"
	grep -Eq -e "$1" <<<"$out" || die "${*:2} did not print '$1' but: ${out:0:2000}"
}

solves_and_serves() {
	"${reblock[@]}" generate --trips 200 >city.json
	"${reblock[@]}" solve city.json --json --shifts=0 >schedule.json
	"${reblock[@]}" check city.json schedule.json >/dev/null
	says __start_reblock "${reblock[@]}" completion bash
	local port
	port=$(free_ports 1)
	"${reblock[@]}" serve --demo --listen "127.0.0.1:$port" >serve.log 2>&1 &
	await_port "$port" $! || die "serve --demo did not start: $(cat serve.log)"
	says '"pull_out"' curl -fsS --max-time 120 "http://127.0.0.1:$port/v1/timetables/example/schedule?min_revision=1&settled=true"
	kill $!
	wait $! || die "serve --demo did not stop cleanly: $(cat serve.log)"
}

# has_highs FOLDER requires that the library in FOLDER is the one found, and that it works.
has_highs() {
	says "HiGHS [0-9.]+ .*$1" "${reblock[@]}" version
	says '"shift": ?-?2' "${reblock[@]}" solve "$work/example.json" --json --shifts=-2,0,2
}

lacks_highs() {
	says 'reblock highs install' "${reblock[@]}" version
	says 'reblock highs install' "${reblock[@]}" solve "$work/example.json" --shifts=-2,0,2
}

"$root/bin/reblock" generate >example.json
(cd "$root/dist" && shasum -a 256 --check --quiet SHA256SUMS)

mkdir tarball
tar -xzf "$root"/dist/reblock-*-"$os-$arch".tar.gz -C tarball --strip-components 1
says MIT cat tarball/LICENSE
says HiGHS cat tarball/LICENSE.highs
ln -s "$work/tarball/reblock" link
new_user "the tarball, through a link" "$work/link"
has_highs "$work/tarball"
solves_and_serves

if command -v dpkg-deb >/dev/null; then
	dpkg-deb --extract "$root"/dist/reblock_*_"$arch".deb deb
	new_user "the Debian package, unpacked" "$work/deb/usr/bin/reblock"
	has_highs "$work/deb/usr/lib/reblock"
	solves_and_serves
fi

# go gets an empty home too. It keeps only the build cache, and takes modules
# from this machine's module cache, so that nothing is fetched or compiled twice.
git clone -q "$root" clone
git -C clone branch -q trial
(cd clone && go mod download)
go_install=(
	env "HOME=$work/go-home" "GOPATH=$work/go-home/go" GOMODCACHE= "GOCACHE=$(go env GOCACHE)" CGO_ENABLED=0
	"GOPROXY=file://$(go env GOMODCACHE)/cache/download" GOSUMDB=off "GOPRIVATE=$module" 'GOFLAGS=-trimpath -modcacherw'
	GIT_CONFIG_COUNT=1 "GIT_CONFIG_KEY_0=url.file://$work/clone.insteadOf" "GIT_CONFIG_VALUE_0=https://$module"
	GIT_ALLOW_PROTOCOL=file go install
)
installed=$work/go-home/go/bin/reblock

(cd clone && says '' "${go_install[@]}" ./cmd/reblock)
new_user "go install from a clone" "$installed"
lacks_highs
solves_and_serves

rm "$installed"
says '' "${go_install[@]}" "$module/cmd/reblock@trial"
new_user "go install from a git URL" "$installed"
says "reblock v[0-9]" "${reblock[@]}" version
lacks_highs
solves_and_serves

echo "-- reblock highs install"
# This step keeps the environment, which holds the path and settings of pip.
reblock=(env -u REBLOCK_HIGHS -u XDG_CACHE_HOME "HOME=$(mktemp -d "$work/home-XXXX")" "$installed")
says libhighs "${reblock[@]}" highs install
has_highs "$work/home-"
