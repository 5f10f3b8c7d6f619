#!/bin/sh
# Installs the dependencies if they are missing, then builds dist/.
set -eu
cd "$(dirname "$0")/.."
[ -x node_modules/.bin/asc ] || JOBS=max npm ci --include=dev >&2
PATH="$PWD/node_modules/.bin:$PATH"

# The engine takes seconds to optimise, so it is rebuilt only when its source has changed.
if [ ! -f dist/engine.wasm ] ||
  [ -n "$(find src/replay/engine src/replay/codes.ts src/trace/kinds.ts -newer dist/engine.wasm)" ]; then
  node .config/build-engine.mjs
fi
tsc --noCheck
# Commands, workloads and studies are found by their files, so the output of a source file that has moved must go.
find dist -name '*.d.ts' | while read -r declared; do
  name=${declared%.d.ts}
  [ -f "src/${name#dist/}.ts" ] || rm -f "$declared" "$name.js"
done
# The report's page carries Vega, so it too is bundled only when it has changed.
if [ ! -f dist/report/page/main.js ] ||
  [ -n "$(find src/report src/replay/causes.ts src/support src/trace/sites.ts package-lock.json -newer dist/report/page/main.js)" ]; then
  esbuild src/report/page/main.ts src/report/page/style.css --bundle --minify --target=es2022 \
    --log-level=warning --outdir=dist/report/page
  touch dist/report/page/main.js
fi
node dist/machine/compile-presets.js
node .config/bundle-commands.mjs
node dist/cli/main.js help >dist/cli/help.txt
chmod +x dist/cli/main.js
