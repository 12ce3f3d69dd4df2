name: release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  # Each is built where it runs, so that its own demo can vouch for it.
  build:
    strategy:
      matrix:
        include:
          - { runner: ubuntu-24.04, file: fleet-linux-x64 }
          - { runner: ubuntu-24.04-arm, file: fleet-linux-arm64 }
          - { runner: macos-15, file: fleet-macos-arm64 }
          - { runner: macos-15-intel, file: fleet-macos-x64 }
          - { runner: windows-2025, file: fleet-windows-x64.exe }
    runs-on: ${{ matrix.runner }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: oven-sh/setup-bun@v2
        with:
          bun-version: 1.5.x
      - run: bun run setup
      - run: bun run build native "dist/${{ matrix.file }}"
      - run: ./dist/${{ matrix.file }} demo
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.file }}
          path: dist/${{ matrix.file }}

  publish:
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: sha256sum fleet-* > SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" --draft --generate-notes fleet-* SHA256SUMS
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
