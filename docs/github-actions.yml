# Copy this to .github/workflows/bwbv.yml, and set the repository variable BWBV_WHEEL to the URL of a
# wheel of bwbv. Hangs then appear under "Code scanning", and beside the lines of a pull request.
name: bwbv
on: [push, pull_request]
permissions:
  contents: read
  security-events: write
jobs:
  scan:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: pipx install "$WHEEL"
        env:
          WHEEL: ${{ vars.BWBV_WHEEL }}
      # For a Makefile, `bear -- make` writes the database.
      - run: cmake -B build -DCMAKE_EXPORT_COMPILE_COMMANDS=ON
      - uses: actions/cache@v4
        with:
          path: ~/.cache/bwbv
          key: bwbv-${{ github.sha }}
          restore-keys: bwbv-
      - run: bwbv scan -p build --sarif loops.sarif
      # A hang fails the step above, and is to be uploaded all the same.
      - if: ${{ !cancelled() && hashFiles('loops.sarif') != '' }}
        uses: github/codeql-action/upload-sarif@v3
        with:
          sarif_file: loops.sarif
