# Applies the manifests after a merge, on a runner of your own that reaches the radios and has the label `fleet`.
# Keep the repository private: in a public one, a fork's pull request can ask for that runner.
name: fleet apply

on:
  push:
    branches: [main, master]
    paths: ["fleet", "fleet/**"]
  workflow_dispatch:

permissions:
  contents: read

# One apply at a time, and none is cut off half way.
concurrency:
  group: fleet-apply
  cancel-in-progress: false

jobs:
  apply:
    if: ${{ github.ref == format('refs/heads/{0}', github.event.repository.default_branch) }}
    runs-on: [self-hosted, fleet]
    # A cutover under a duty cycle can take hours.
    timeout-minutes: 1440
    # Add required reviewers to this environment, and each apply waits for one.
    environment: radios
    steps:
      - uses: actions/checkout@v4
        with:
          # The branch as it is now, so that running an old job again does not bring back old settings.
          ref: ${{ github.ref }}
          persist-credentials: false
      # The runner's own identity opens secrets.yaml. Add `env:` here for each { env: NAME } in the manifests.
      - uses: ./.github/actions/fleet
        with:
          command: apply
          manifests: "fleet"
