format_version: '2.0'
input_files: ring_drain.c
properties:
  - property_file: properties/drain.prp
    expected_verdict: true
options:
  language: C
  data_model: LP64
