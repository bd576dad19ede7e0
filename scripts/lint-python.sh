#!/usr/bin/env bash
# Lints and type-checks check.py. If ruff or mypy is missing, micromamba installs both from conda-forge.
set -euo pipefail
cd "$(dirname "$0")/../slot/internal/portable"

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
if ! command -v ruff >/dev/null || ! command -v mypy >/dev/null; then
  if ! command -v micromamba >/dev/null; then
    echo "install ruff and mypy, or micromamba" >&2
    exit 1
  fi
  micromamba create --yes --quiet --prefix "$scratch/tools" --channel conda-forge ruff=0.16 mypy=2.3
  PATH="$scratch/tools/bin:$PATH"
fi

ruff check --no-cache check.py
ruff format --no-cache --diff check.py
mypy --strict --cache-dir "$scratch/cache" check.py
