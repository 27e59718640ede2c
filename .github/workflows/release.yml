# Builds what a release would hold, and keeps it with the run. It publishes nothing.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    strategy:
      matrix:
        script: [.ci/run, .ci/installs]
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - run: rustup default stable && rustup update stable
      - run: ${{ matrix.script }}

  wheels:
    needs: check
    runs-on: ${{ matrix.system }}
    strategy:
      matrix:
        system: [ubuntu-latest, ubuntu-24.04-arm, macos-latest]
    steps:
      - uses: actions/checkout@v4
      - uses: PyO3/maturin-action@v1
        with:
          args: --release --locked --out dist
          manylinux: auto
      - if: matrix.system == 'ubuntu-latest'
        uses: PyO3/maturin-action@v1
        with:
          command: sdist
          args: --out source
      - run: |
          python3 -m venv trial
          trial/bin/pip install dist/*.whl
          trial/bin/karush solve examples/models/diet.mps
      - uses: actions/upload-artifact@v4
        with:
          name: python-${{ matrix.system }}
          path: |
            dist
            source

  binaries:
    needs: check
    runs-on: ${{ matrix.system }}
    strategy:
      matrix:
        system: [ubuntu-22.04, ubuntu-22.04-arm, macos-latest]
    steps:
      - uses: actions/checkout@v4
      - run: rustup default stable && rustup update stable
      - run: cargo build --release --locked -p karush -p karush-c
      - run: |
          mkdir -p karush/{bin,include,lib,share/completions,share/man/man1}
          cp README.md LICENSE-* karush
          cp target/release/karush karush/bin
          cp c/include/karush.h plugins/include/karush_plugin.h karush/include
          find target/release -maxdepth 1 -name 'libkarush_c.*' ! -name '*.d' -exec cp {} karush/lib \;
          for shell in bash fish zsh; do
            karush/bin/karush completions $shell >karush/share/completions/karush.$shell
          done
          karush/bin/karush manual >karush/share/man/man1/karush.1
          karush/bin/karush solve examples/models/diet.mps
          tar -czf karush-${{ matrix.system }}.tar.gz karush
      - uses: actions/upload-artifact@v4
        with:
          name: karush-${{ matrix.system }}
          path: karush-*.tar.gz
