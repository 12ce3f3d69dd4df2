name: fleet
description: Validate, review, apply or check a fleet of Meshtastic radios.

inputs:
  command:
    description: validate, review (what a change would do, with no radio), apply or drift.
    required: true
  source:
    description: >-
      The git URL of fleet's own source. Not needed where fleet is on the runner's PATH,
      or where this action is used from within that source.
    # FILL IN for runners that have no fleet installed, such as GitHub's: the URL that you cloned fleet from.
    default: ""
  source-ref:
    description: The commit, tag or branch of that source. A full commit id keeps it from changing under you.
    default: HEAD
  manifests:
    description: The manifest file or folder.
    default: fleet
  against:
    description: For review, the commit to compare with. A pull request is checked out as a merge, whose first parent is the base.
    default: HEAD^1
  state-dir:
    description: For apply and drift, where snapshots and the journal live. Outside the checkout. By default under ~/.local/state/fleet.
    default: ""
  args:
    description: More arguments for fleet, one on each line.
    default: ""
  comment:
    description: For review, whether to keep a comment on the pull request up to date.
    default: "true"
  token:
    description: The token that comments. It needs write access to pull requests.
    default: ${{ github.token }}

outputs:
  changes:
    description: For review and drift, true when some radio would change.
    value: ${{ steps.run.outputs.changes }}
  report:
    description: The path of the report in Markdown.
    value: ${{ steps.run.outputs.report }}

# Inputs reach the scripts as variables, never as part of a command.
runs:
  using: composite
  steps:
    - id: install
      shell: bash
      run: bash "$GITHUB_ACTION_PATH/install.sh"
      env:
        SOURCE: ${{ inputs.source }}
        SOURCE_REF: ${{ inputs.source-ref }}
    - id: run
      shell: bash
      run: bash "$GITHUB_ACTION_PATH/run.sh"
      env:
        PROGRAM: ${{ steps.install.outputs.program }}
        COMMAND: ${{ inputs.command }}
        MANIFESTS: ${{ inputs.manifests }}
        AGAINST: ${{ inputs.against }}
        STATE_DIR: ${{ inputs.state-dir }}
        MORE_ARGUMENTS: ${{ inputs.args }}
    # Also after a failure: a refused change is what a reviewer most needs to see.
    - id: comment
      if: ${{ !cancelled() && inputs.command == 'review' && inputs.comment == 'true' && github.event.pull_request.number && steps.run.outputs.report }}
      shell: bash
      run: bash "$GITHUB_ACTION_PATH/comment.sh"
      env:
        GH_TOKEN: ${{ inputs.token }}
        PULL_REQUEST: ${{ github.event.pull_request.number }}
        MANIFESTS: ${{ inputs.manifests }}
        REPORT: ${{ steps.run.outputs.report }}
