format_version: '2.0'
input_files: uart_transmit.c
properties:
  - property_file: properties/uart_transmit.prp
    expected_verdict: true
options:
  language: C
  data_model: LP64
