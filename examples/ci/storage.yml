# A workflow for GitHub Actions. The runner needs Fermata's package, and the project a copy of `gate`.
on: pull_request
jobs:
  storage:
    runs-on: [self-hosted, fermata]
    steps:
      - uses: actions/checkout@v4
        with: { path: new }
      - uses: actions/checkout@v4
        with: { path: old, ref: "${{ github.event.pull_request.base.sha }}" }
      - run: new/ci/gate old new ./benchmark >>"$GITHUB_STEP_SUMMARY"
