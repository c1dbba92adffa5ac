// Draining a ring buffer ends. With -D BUG the head may lie where the tail never gets.
//= TRUE --entry drain
//= FALSE --entry drain -D BUG
#include <stdint.h>
struct ring { uint16_t head, tail; uint8_t data[64]; };
extern void transmit(uint8_t byte);

void drain(struct ring *ring) {
#ifdef BUG
  while (ring->tail != ring->head) {
#else
  while (ring->tail != (ring->head & 63)) {
#endif
    transmit(ring->data[ring->tail & 63]);
    ring->tail = (ring->tail + 1) & 63;
  }
}
