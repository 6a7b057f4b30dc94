// The C half of package transport. Results are returned by value, because a
// pointer passed from Go would move its target to the heap.
#ifndef DMDMPC_NATIVE_H
#define DMDMPC_NATIVE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <time.h>

static inline int64_t monotonic_ns(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return (int64_t)t.tv_sec * 1000000000 + t.tv_nsec;
}

// A voice is a writer that a thread outside the Go runtime can use.
typedef struct voice {
  bool (*write)(struct voice *self, const void *bytes, size_t size);
  void (*flush)(struct voice *self, int64_t timeout_ns);
} voice;

// waiter.c

void wait_for_event(int event_fd, int64_t timeout_ns);

// lastwords.c

int last_words_console(void);
int last_words_start(voice *writer);
bool last_words_write(const void *bytes, size_t size, const void *last, size_t last_size);

#endif
