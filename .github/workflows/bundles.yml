# Builds the desktop program on each system. The build ends with the smoke test, and fails if that does.
name: Bundles

on:
  workflow_dispatch:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  bundle:
    strategy:
      fail-fast: false
      matrix:
        # A Linux bundle runs only where glibc is at least as new as where it was built.
        system: [ubuntu-22.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - if: runner.os == 'Linux'
        run: >
          sudo apt-get update && sudo apt-get install -y xvfb fonts-dejavu-core
          libegl1 libgl1 libx11-xcb1 libdbus-1-3 libfontconfig1 libglib2.0-0 libxkbcommon-x11-0 libxcb-cursor0
          libxcb-icccm4 libxcb-image0 libxcb-keysyms1 libxcb-randr0 libxcb-render-util0 libxcb-shape0 libxcb-xkb1
      - if: runner.os == 'Windows'
        run: choco install innosetup --no-progress
      - run: ${{ runner.os == 'Linux' && 'xvfb-run -a' || '' }} python installer/launch.py bundle
      - uses: actions/upload-artifact@v4
        with:
          name: migration-studio-${{ runner.os }}
          path: dist/migration-studio-*
          if-no-files-found: error
