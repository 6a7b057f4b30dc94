#pragma once

#include <stdint.h>
#include <stdlib.h>

// dmdmpc_bytes is a result that the caller releases with dmdmpc_free.
typedef struct {
  void *data;
  size_t size;
} dmdmpc_bytes;

// dmdmpc_callback runs the user's cost or model on that many samples, and returns 0 if it succeeded.
typedef int (*dmdmpc_callback)(int samples);

static inline int dmdmpc_call(dmdmpc_callback callback, int samples) { return callback(samples); }
