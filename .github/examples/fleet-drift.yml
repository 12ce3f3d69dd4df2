# Reads every radio once a day, and fails when one differs from the manifests or does not answer.
name: fleet drift

on:
  schedule:
    - cron: "17 4 * * *"
  workflow_dispatch:

permissions:
  contents: read

# Not the group of fleet apply: there, a waiting check would cancel a waiting apply.
concurrency:
  group: fleet-drift
  cancel-in-progress: false

jobs:
  drift:
    if: ${{ github.event_name == 'schedule' || github.ref == format('refs/heads/{0}', github.event.repository.default_branch) }}
    runs-on: [self-hosted, fleet]
    timeout-minutes: 360
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      # The runner's own identity opens secrets.yaml. Add `env:` here for each { env: NAME } in the manifests.
      - uses: ./.github/actions/fleet
        with:
          command: drift
          manifests: "fleet"
