# Runs the checks on all three systems. For a release, also builds the desktop program, which ends with the smoke test.
name: Checks

on:
  workflow_dispatch:
  pull_request:
  push:
    branches: [main]
    tags: ["v*"]

permissions:
  contents: read

env:
  QT_PACKAGES: >-
    xvfb fonts-dejavu-core libegl1 libgl1 libx11-xcb1 libdbus-1-3 libfontconfig1 libglib2.0-0 libxkbcommon-x11-0
    libxcb-cursor0 libxcb-icccm4 libxcb-image0 libxcb-keysyms1 libxcb-randr0 libxcb-render-util0 libxcb-shape0
    libxcb-xkb1

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-24.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - if: runner.os == 'Linux'
        run: sudo apt-get update && sudo apt-get install -y ${{ env.QT_PACKAGES }}
      - run: python installer/launch.py test

  bundle:
    if: github.event_name == 'workflow_dispatch' || startsWith(github.ref, 'refs/tags/')
    needs: test
    strategy:
      fail-fast: false
      matrix:
        # A Linux bundle runs only where glibc is at least as new as where it was built.
        system: [ubuntu-24.04, windows-latest, macos-latest, macos-15-intel]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - if: runner.os == 'Linux'
        run: sudo apt-get update && sudo apt-get install -y ${{ env.QT_PACKAGES }}
      - if: runner.os == 'Windows'
        run: choco install nsis --no-progress
      - run: ${{ runner.os == 'Linux' && 'xvfb-run -a' || '' }} python installer/launch.py bundle
      - uses: actions/upload-artifact@v4
        with:
          name: migration-studio-${{ runner.os }}-${{ runner.arch }}
          path: dist/migration-studio-*
          if-no-files-found: error
