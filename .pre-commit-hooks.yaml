# Both scan the whole project, since a loop's status depends on other files than the changed ones.
- id: bwbv
  name: bwbv scan
  description: Fails if a loop can hang. Runs the bwbv on the PATH.
  entry: bwbv scan
  language: system
  types: [c]
  pass_filenames: false
- id: bwbv-cargo
  name: bwbv scan
  description: Fails if a loop can hang. Builds bwbv with Cargo first.
  entry: bwbv scan
  language: rust
  types: [c]
  pass_filenames: false
