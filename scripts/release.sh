#!/usr/bin/env bash
# Builds an archive for each platform in dist/, or in the folder given.
set -euo pipefail
out=$(mkdir -p "${1:-dist}" && cd "${1:-dist}" && pwd)
cd "$(dirname "$0")/.."
version=$(go run ./cmd/verify --version | cut -d' ' -f3)
commit=$(git describe --always --abbrev=40 --exclude='*' --dirty=-modified)
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT

for target in linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64; do
  name=relayproof-$version-${target/\//-}
  CGO_ENABLED=0 GOOS=${target%/*} GOARCH=${target#*/} \
    go build -trimpath -ldflags "-s -X relayproof/cmd/verify/internal/cli.commit=$commit" -o "$stage/$name/" ./cmd/verify
  cp -R README.md VERIFY.md docs "$stage/$name/"
  mkdir "$stage/$name/examples"
  cp examples/*.slot "$stage/$name/examples/"
  tar -C "$stage" -czf "$stage/$name.tar.gz" "$name"
  mv "$stage/$name.tar.gz" "$out/"
  echo "$out/$name.tar.gz"
done
