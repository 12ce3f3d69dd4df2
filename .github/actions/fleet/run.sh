#!/usr/bin/env bash
# Runs one fleet command, and puts its report in the log and the job's summary.
set -euo pipefail

fail() {
  echo "::error title=fleet::$1"
  exit 1
}

args=("--file=$MANIFESTS")
while IFS= read -r line; do
  if [[ -n $line ]]; then args+=("$line"); fi
done <<<"$MORE_ARGUMENTS"

case $COMMAND in
  validate) exec "$PROGRAM" validate --format=github "${args[@]}" ;;
  review) args=(plan "--against=$AGAINST" --detailed-exitcode "${args[@]}") ;;
  apply | drift)
    # Any other event can be set off from a fork, and these commands hold the secrets and reach the radios.
    case $GITHUB_EVENT_NAME in
      push | schedule | workflow_dispatch) ;;
      *) fail "apply and drift run only on push, schedule and workflow_dispatch, never for a pull request." ;;
    esac
    state=${STATE_DIR:-${XDG_STATE_HOME:-$HOME/.local/state}/fleet/$GITHUB_REPOSITORY}
    state=${state/#\~\//$HOME/}
    (umask 077 && mkdir -p -- "$state")
    state=$(cd -- "$state" && pwd -P)
    for wiped in "$GITHUB_WORKSPACE" "$RUNNER_TEMP"; do
      if [[ $state/ == "$(cd "$wiped" && pwd -P)"/* ]]; then
        fail "state-dir must outlive the job, or an interrupted apply is forgotten. Name a folder outside the checkout."
      fi
    done
    if [[ $COMMAND == apply ]]; then verb=(apply --yes); else verb=(plan --detailed-exitcode); fi
    args=("${verb[@]}" "--state-dir=$state" "${args[@]}")
    ;;
  *) fail "command must be validate, review, apply or drift." ;;
esac

# Reports quote manifests and radios, and the runner must not take a line of them for a command.
pause=$(od -An -N16 -tx1 /dev/urandom | tr -d ' \n')
report="$RUNNER_TEMP/fleet-report-$RANDOM$RANDOM.md"
status=0
echo "::stop-commands::$pause"
{ "$PROGRAM" "${args[@]}" --format=markdown >"$report"; } 2>&1 || status=$?
cat "$report"
echo "::$pause::"

if [[ ! -s $report ]]; then echo "### fleet could not make a report. The job's log says why." >"$report"; fi
cat "$report" >>"$GITHUB_STEP_SUMMARY"
echo "report=$report" >>"$GITHUB_OUTPUT"
case $COMMAND:$status in
  *:0) echo "changes=false" >>"$GITHUB_OUTPUT" ;;
  review:2) echo "changes=true" >>"$GITHUB_OUTPUT" ;;
  drift:2)
    echo "changes=true" >>"$GITHUB_OUTPUT"
    fail "Some radios differ from the manifests. The job's summary says how."
    ;;
  *) fail "fleet $COMMAND failed. The job's summary says why." ;;
esac
