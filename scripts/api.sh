#!/usr/bin/env bash
# Usage: api.sh COMMIT
# Fails if a program written against that commit's exported Go names might no longer build.
# shellcheck source=scripts/lib.sh
. "$(dirname "$0")/lib.sh"

[[ $# == 1 ]] || die "usage: api.sh COMMIT"
apidiff=$("$root/scripts/tool.sh" apidiff)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

cd "$root"
module=$(go list -m)
git archive "$1" | tar -x -C "$scratch" || die "the clone lacks the released commit $1: fetch the whole history"
(cd "$scratch" && "$apidiff" -m -w released.api "$module" 2>log) || die "$(cat "$scratch/log")"
breaks=$("$apidiff" -m -incompatible "$scratch/released.api" "$module" 2>"$scratch/log") || die "$(cat "$scratch/log")"
[[ -z $breaks ]] || die "these changes break programs written against $1:"$'\n'"$breaks"
echo "The exported names of $1 still hold."
