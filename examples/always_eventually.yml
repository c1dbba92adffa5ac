format_version: '2.0'
input_files: always_eventually.c
properties:
  - property_file: properties/always_eventually.prp
    expected_verdict: true
options:
  language: C
  data_model: LP64
