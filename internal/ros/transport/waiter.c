#define _GNU_SOURCE
#include "native.h"

#include <poll.h>
#include <sys/eventfd.h>

void wait_for_event(int event_fd, int64_t timeout_ns) {
  struct pollfd event = {.fd = event_fd, .events = POLLIN};
  struct timespec timeout = {timeout_ns / 1000000000, timeout_ns % 1000000000};
  eventfd_t count;
  if (ppoll(&event, 1, &timeout, NULL) == 1) {
    eventfd_read(event_fd, &count);
  }
}
