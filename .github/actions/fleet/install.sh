#!/usr/bin/env bash
# Finds or fetches fleet, and gives the path of a program that runs it.
set -euo pipefail

give() {
  echo "program=$1" >>"$GITHUB_OUTPUT"
  exit 0
}

if [[ -z $SOURCE ]] && command -v fleet >/dev/null; then give "$(command -v fleet)"; fi

work="$RUNNER_TEMP/fleet-$(printf '%s\n' "$SOURCE" "$SOURCE_REF" | git hash-object --stdin)"
if [[ -x $work/fleet ]]; then give "$work/fleet"; fi
mkdir -p "$work"

if [[ -n $SOURCE ]]; then
  source_folder="$work/source"
  git init --quiet "$source_folder"
  git -C "$source_folder" fetch --quiet --depth 1 -- "$SOURCE" "$SOURCE_REF"
  git -C "$source_folder" checkout --quiet --detach FETCH_HEAD
else
  source_folder=$(cd "$GITHUB_ACTION_PATH/../../.." && pwd)
fi
if [[ ! -f $source_folder/src/cli/main.ts ]]; then
  echo "::error title=fleet is not installed::Put fleet on the runner's PATH, or in .github/actions/fleet/action.yml set the default of source to the git URL that you cloned fleet from."
  exit 1
fi

if command -v bun >/dev/null; then bun=(bun); else bun=(npx --yes bun@1.5); fi
(cd "$source_folder" && "${bun[@]}" install --frozen-lockfile --production --silent)
{
  echo '#!/usr/bin/env bash'
  printf '%q ' exec "${bun[@]}" "$source_folder/src/cli/main.ts"
  echo '"$@"'
} >"$work/fleet"
chmod +x "$work/fleet"
give "$work/fleet"
