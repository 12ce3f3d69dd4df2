# Checks a pull request's manifests, and comments with what merging it would do to each radio.
# It needs no radio and no secret. Fill in `source` in .github/actions/fleet/action.yml first.
name: fleet review

# Never pull_request_target, and never a self-hosted runner: this runs the pull request's own code.
on:
  pull_request:
    paths: ["fleet", "fleet/**"]

permissions:
  contents: read
  pull-requests: write

concurrency:
  group: fleet-review-${{ github.event.pull_request.number }}
  cancel-in-progress: true

jobs:
  review:
    runs-on: ubuntu-latest
    timeout-minutes: 10
    steps:
      - uses: actions/checkout@v4
        with:
          # The merge, and the base that it is compared with.
          fetch-depth: 2
          persist-credentials: false
      - uses: ./.github/actions/fleet
        with:
          command: validate
          manifests: "fleet"
      # Also for manifests that are not valid, or the comment would go on describing an earlier push.
      - if: ${{ !cancelled() }}
        uses: ./.github/actions/fleet
        with:
          command: review
          manifests: "fleet"
