#!/usr/bin/env bash
# Fails if the module in the working directory breaks the exported API that it had at a commit.
# Internal packages are not compared.
#
#   scripts/check-api.sh FULL-COMMIT-HASH
set -euo pipefail

version=v0.0.0-20261121134650-e1094eeca1b5
tools=$(cd "$(dirname "$0")/.." && pwd)/.tools/apidiff-$version
commit=${1:?usage: $0 FULL-COMMIT-HASH}
released=$PWD/.tools/api/$commit-$version

fail() {
	echo "check-api: $*" >&2
	exit 1
}

# A shallow clone lacks the commit. It is then fetched into a scratch repository, to leave the clone as it is.
unpack() {
	local repository=.
	if ! git cat-file -e "$commit^{commit}" 2>/dev/null; then
		repository=$scratch/repository
		git init --quiet --bare "$repository"
		git --git-dir="$repository" fetch --quiet --depth=1 "$(git remote get-url origin)" "$commit" ||
			fail "neither this clone nor its origin has the released commit $commit"
	fi
	git -C "$repository" archive "$commit" | tar -x -C "$1"
}

if [[ ! -e .git && -z ${CI:-} ]]; then
	echo "Skipping the comparison with the released API: this is no Git checkout."
	exit
fi
[[ -x $tools/apidiff ]] || GOBIN=$tools go install "golang.org/x/exp/cmd/apidiff@$version"
module=$(go list -m)
if [[ ! -s $released ]]; then
	scratch=$(mktemp -d)
	trap 'rm -rf "$scratch"' EXIT
	mkdir -p "$scratch/tree" "$(dirname "$released")"
	unpack "$scratch/tree"
	(cd "$scratch/tree" && "$tools/apidiff" -m -w "$released.$$" "$module")
	mv "$released.$$" "$released"
fi

# The exit status of apidiff does not tell whether it found a change.
changes=$("$tools/apidiff" -m -incompatible "$released" "$module" 2> >(grep -v '^Ignoring internal package' >&2))
[[ -z $changes ]] || fail "these changes break programs written against ${commit:0:7}:"$'\n'"$changes"
echo "The exported API is compatible with ${commit:0:7}."
