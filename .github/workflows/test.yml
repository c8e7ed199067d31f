name: test

on: [push, pull_request]

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.13"]
    # Debian, for its chromium package.
    container: python:${{ matrix.python }}-bookworm
    steps:
      - uses: actions/checkout@v4
      - run: bash .ci/run

  # The compiler, the search and the commands, on the systems that make does not cover.
  platforms:
    runs-on: ${{ matrix.system }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        include:
          - { system: windows-latest, pins: --constraint constraints.txt }
          - { system: macos-latest, pins: --constraint constraints.txt }
          # The pinned llvmlite has no wheel for Intel Macs.
          - { system: macos-15-intel, pins: --prefer-binary }
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: python -m pip install ${{ matrix.pins }} --editable ".[dev]"
      - run: navcore compile
      - run: navcore reproduce --out results
      - run: python -m pytest -m "not slow" tests/compiler tests/model tests/search tests/paper

  # What Binder does.
  conda:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    defaults:
      run:
        shell: bash -el {0}
    steps:
      - uses: actions/checkout@v4
      - uses: mamba-org/setup-micromamba@v2
        with:
          environment-file: environment.yml
      - run: ./postBuild
      - run: navcore reproduce --out results
