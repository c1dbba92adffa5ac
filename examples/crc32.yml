format_version: '2.0'
input_files: crc32.c
properties:
  - property_file: properties/crc32.prp
    expected_verdict: true
options:
  language: C
  data_model: LP64
