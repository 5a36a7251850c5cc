# The README's test command on each system. The tests in a browser skip where there is no Chromium.
name: Tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    env:
      PYTEST_ADDOPTS: --cov
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - name: Test on Linux and macOS
        if: runner.os != 'Windows'
        run: python3 -m venv .venv && .venv/bin/pip install -e ".[test]" && .venv/bin/pytest
      - name: Test on Windows
        if: runner.os == 'Windows'
        shell: cmd
        env:
          PY_PYTHON: "3.12" # or the py launcher takes the newest Python on the machine
        run: py -m venv .venv && .venv\Scripts\pip install -e ".[test]" && .venv\Scripts\pytest

  # The figures use parts of matplotlib and ipywidgets that differ on Colab's older versions.
  colab:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - run: pip install -r tests/platforms/colab.txt -e . hypothesis playwright pytest
      - run: pytest tests/viz
