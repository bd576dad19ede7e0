#!/usr/bin/env bash
# Fails if a program written against a release would no longer compile.
set -euo pipefail
cd "$(dirname "$0")/.."
releases=(61bef0b 70d8928)

stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
GOBIN=$stage go install golang.org/x/exp/cmd/apidiff@v0.0.0-20261121134650-e1094eeca1b5

for release in "${releases[@]}"; do
  if ! git cat-file -e "$release^{commit}" 2>/dev/null; then
    echo "the release, commit $release, is not in this clone; run: git fetch --unshallow" >&2
    exit 1
  fi
  mkdir "$stage/$release"
  git archive "$release" | tar -x -C "$stage/$release"
  (cd "$stage/$release" && "$stage/apidiff" -m -w "$stage/$release.api" relayproof)

  # apidiff exits 0 whatever it finds, so its output is the verdict.
  breaks=$("$stage/apidiff" -m -incompatible "$stage/$release.api" relayproof 2>"$stage/log") || {
    cat "$stage/log" >&2
    exit 1
  }
  if [ -n "$breaks" ]; then
    printf 'the public API breaks with release %s:\n%s\n' "$release" "$breaks" >&2
    exit 1
  fi
done
