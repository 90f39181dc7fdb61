name: Test and package

on:
  push:
  pull_request:

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Install Rust
        run: |
          rustup toolchain install 1.95 --profile minimal --component clippy,rustfmt
          rustup default 1.95
      - name: Add SoX and both processors on macOS
        if: runner.os == 'macOS'
        run: |
          brew install sox
          rustup target add x86_64-apple-darwin aarch64-apple-darwin
      - run: cargo xtask test
      - run: cargo xtask dist
      - name: Make the Windows installer
        if: runner.os == 'Linux'
        run: cargo xtask dist --target x86_64-pc-windows-gnu && rm target/dist/*.zip
      - uses: actions/upload-artifact@v4
        with:
          name: sequency-${{ runner.os }}
          path: |
            target/dist/*.tar.gz
            target/dist/*.zip
            target/dist/*.exe
