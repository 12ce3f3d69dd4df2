#!/usr/bin/env bash
# Keeps one comment on the pull request for each set of manifests.
set -euo pipefail

marker="<!-- fleet $(git hash-object --stdin <<<"$MANIFESTS") -->"
body="$REPORT.comment"
{ echo "$marker" && cat "$REPORT"; } >"$body"

comment() {
  local issues="repos/$GITHUB_REPOSITORY/issues" ids
  # Anybody can start a comment with the marker, so only a bot's own is replaced.
  ids=$(gh api --paginate "$issues/$PULL_REQUEST/comments" \
    --jq ".[] | select(.user.type == \"Bot\" and (.body | startswith(\"$marker\"))) | .id") || return
  if [[ -n $ids ]]; then
    gh api --silent --method PATCH "$issues/comments/${ids%%$'\n'*}" --field "body=@$body"
  else
    gh api --silent --method POST "$issues/$PULL_REQUEST/comments" --field "body=@$body"
  fi
}

comment || echo "::warning title=fleet::The comment was not posted: a pull request from a fork has a read-only token. The job's summary has the report."
