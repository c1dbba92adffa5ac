<?xml version='1.0' encoding='utf-8'?>
<benchmark tool="bwbv_benchexec.tool" timelimit="60 s">
  <rundefinition name="bwbv" />
  <tasks>
    <include>../../examples/always_eventually.yml</include>
    <propertyfile>../../examples/properties/always_eventually.prp</propertyfile>
  </tasks>
  <tasks>
    <include>../../examples/clear_bits.yml</include>
    <include>../../examples/parity.yml</include>
    <include>../../examples/poll_with_timeout.yml</include>
    <propertyfile>../../examples/properties/termination.prp</propertyfile>
  </tasks>
  <tasks>
    <include>../../examples/crc32.yml</include>
    <propertyfile>../../examples/properties/crc32.prp</propertyfile>
  </tasks>
  <tasks>
    <include>../../examples/ring_drain.yml</include>
    <propertyfile>../../examples/properties/drain.prp</propertyfile>
  </tasks>
  <tasks>
    <include>../../examples/uart_transmit.yml</include>
    <propertyfile>../../examples/properties/uart_transmit.prp</propertyfile>
  </tasks>
  <tasks>
    <include>../../examples/varint_decode.yml</include>
    <propertyfile>../../examples/properties/reachability.prp</propertyfile>
  </tasks>
</benchmark>
