#!/bin/sh
# Installs the dependencies if they are missing, then builds dist/.
set -eu
cd "$(dirname "$0")/.."
[ -x node_modules/.bin/asc ] || npm ci --include=dev >&2
PATH="$PWD/node_modules/.bin:$PATH"

# The engine takes seconds to optimise, so it is rebuilt only when its source has changed.
if [ ! -f dist/engine.wasm ] ||
  [ -n "$(find src/replay/engine src/replay/codes.ts src/trace/kinds.ts -newer dist/engine.wasm)" ]; then
  node .config/build-engine.mjs
fi
tsc --noCheck
node dist/machine/compile-presets.js
chmod +x dist/cli/main.js
