format_version: '2.0'
input_files: varint_decode.c
properties:
  - property_file: properties/reachability.prp
    expected_verdict: true
options:
  language: C
  data_model: LP64
