#!/bin/sh
# Records the ledger into traces/demo.arrow, or into the file named by $1. Run `npm run build` first.
set -eu
root=$(cd "$(dirname "$0")/../.." && pwd)
output=$(realpath "${1:-$root/traces/demo.arrow}")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Built and run under relative names, so that the trace holds no local path.
(cd "$root" && cc -O2 -g -fdebug-prefix-map="$root"=. examples/ledger/ledger.c -o "$work/ledger" -lpmemobj)
cd "$work"
# Lets the recorder take the digest of the source.
ln -s "$root/examples" examples
PMEM_IS_PMEM_FORCE=1 node "$root/dist/cli/main.js" record --op 'ledger_*' --only-ops --compact -o "$output" -- ./ledger ledger.pool
