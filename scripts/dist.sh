#!/usr/bin/env bash
# Usage: dist.sh VERSION [OS/ARCH...]
# Builds a tarball for each platform, and a Debian package for each Linux one, in dist/.
# shellcheck source=scripts/lib.sh
. "$(dirname "$0")/lib.sh"
cd "$root"
umask 022

version=$1
shift
(($#)) || set -- linux/amd64 linux/arm64 darwin/amd64 darwin/arm64
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
rm -rf dist
mkdir dist

# The licences of the Go code that is linked into the binary.
go_licences() {
	{
		echo "Go $(go env GOROOT)"
		go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' ./cmd/reblock | sort -u
	} | while read -r module dir; do
		printf '\n==== %s\n\n' "$module"
		find "$dir/" -maxdepth 1 -type f \( -iname 'licen[cs]e*' -o -iname 'copying*' -o -iname 'notice*' \) -exec cat {} +
	done
}

# tarball OS ARCH also leaves the unpacked files in $tree.
tarball() {
	local name=reblock-$version-$1-$2 library
	tree=$stage/$name
	mkdir -p "$tree/completions"
	CGO_ENABLED=0 GOOS=$1 GOARCH=$2 go build -trimpath -ldflags "-s -w -X main.version=$version" -o "$tree/reblock" ./cmd/reblock
	library=$(bin/reblock highs install --platform "$1/$2" --dir "$tools/highs-$1-$2")
	cp -R "$library" "$(dirname "$library")/LICENSE.highs" LICENSE README.md docs "$tree"
	CGO_ENABLED=0 GOOS=$1 GOARCH=$2 go_licences >"$tree/LICENSE.modules"
	bin/reblock completion bash >"$tree/completions/reblock"
	bin/reblock completion zsh >"$tree/completions/_reblock"
	bin/reblock completion fish >"$tree/completions/reblock.fish"
	tar --owner=0 --group=0 --numeric-owner -C "$stage" -czf "dist/$name.tar.gz" "$name"
}

# debian ARCH packs $tree.
debian() {
	local deb=$stage/deb-$1 number=${version#v}
	# A Debian version starts with a number, and an untagged build sorts before any release.
	[[ $number =~ ^[0-9]+\. ]] || number=0~$number
	install -D "$tree/reblock" "$deb/usr/bin/reblock"
	install -Dm644 -t "$deb/usr/lib/reblock" "$tree/libhighs.so"
	install -Dm644 -t "$deb/usr/lib/systemd/system" packaging/reblock.service
	install -Dm600 packaging/reblock.env "$deb/etc/default/reblock"
	install -Dm644 -t "$deb/usr/share/bash-completion/completions" "$tree/completions/reblock"
	install -Dm644 -t "$deb/usr/share/zsh/vendor-completions" "$tree/completions/_reblock"
	install -Dm644 -t "$deb/usr/share/fish/vendor_completions.d" "$tree/completions/reblock.fish"
	install -Dm644 -t "$deb/usr/share/doc/reblock" README.md
	cp -R docs "$deb/usr/share/doc/reblock"
	(cd "$tree" && tail -n +1 LICENSE*) >"$deb/usr/share/doc/reblock/copyright"
	install -D -t "$deb/DEBIAN" packaging/debian/{postinst,prerm}
	install -m644 packaging/debian/conffiles "$deb/DEBIAN"
	sed "s/@VERSION@/$number/; s/@ARCH@/$1/; s/@SIZE@/$(du -sk "$deb" | cut -f1)/" packaging/debian/control >"$deb/DEBIAN/control"
	dpkg-deb --root-owner-group -Zgzip --build "$deb" dist >/dev/null
}

for platform; do
	tarball "${platform%/*}" "${platform#*/}"
	if [[ $platform != linux/* ]]; then
		continue
	elif command -v dpkg-deb >/dev/null; then
		debian "${platform#*/}"
	else
		echo "dpkg-deb is not installed, so there is no Debian package for $platform" >&2
	fi
done
(cd dist && shasum -a 256 reblock* >SHA256SUMS)
ls dist/*
