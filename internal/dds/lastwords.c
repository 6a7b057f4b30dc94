// A thread outside the Go runtime that publishes one sample when that runtime
// crashes. The runtime copies its crash report, in many small writes, to a
// pipe that holds a single packet. The first write wakes this thread, and the
// second blocks until the sample is out, so the process cannot exit before.
#define _GNU_SOURCE
#include "bridge.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

static struct {
  pthread_mutex_t lock;
  dds_entity_t writer;
  const struct ddsi_sertype *type;
  int crash_report; // the pipe's read end
  bool spoken;
  size_t size;
  unsigned char bytes[1024];
} words = {.lock = PTHREAD_MUTEX_INITIALIZER};

// The crash may have left a lock held, and a dead node must not linger.
static void kill_process_soon(void) {
  struct sigevent event = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGKILL};
  struct itimerspec delay = {.it_value.tv_sec = 5};
  timer_t timer;
  if (timer_create(CLOCK_MONOTONIC, &event, &timer) == 0) {
    timer_settime(timer, 0, &delay, NULL);
  }
}

static void *await_crash(void *unused) {
  struct pollfd report = {.fd = words.crash_report, .events = POLLIN};
  while (poll(&report, 1, -1) < 0) {
  }
  if (report.revents & POLLIN) {
    kill_process_soon();
    pthread_mutex_lock(&words.lock);
    words.spoken = true;
    if (words.size > 0 && raw_write(words.writer, words.type, words.bytes, words.size) == DDS_RETCODE_OK) {
      dds_wait_for_acks(words.writer, DDS_MSECS(200));
    }
    pthread_mutex_unlock(&words.lock);
  }
  char discard[PIPE_BUF];
  while (read(words.crash_report, discard, sizeof discard) != 0) {
  }
  return NULL;
}

// last_words_start returns the pipe's write end, or -1 and errno.
int last_words_start(dds_entity_t writer, const struct ddsi_sertype *type) {
  int ends[2];
  if (pipe2(ends, O_DIRECT | O_CLOEXEC) < 0) {
    return -1;
  }
  words.writer = writer;
  words.type = type;
  words.crash_report = ends[0];
  pthread_t thread;
  if (fcntl(ends[1], F_SETPIPE_SZ, 1) < 0 || (errno = pthread_create(&thread, NULL, await_crash, NULL)) != 0) {
    close(ends[0]);
    close(ends[1]);
    return -1;
  }
  pthread_detach(thread);
  return ends[1];
}

dds_return_t last_words_write(const void *bytes, size_t size, const void *last, size_t last_size) {
  if (last_size > sizeof words.bytes) {
    return DDS_RETCODE_BAD_PARAMETER;
  }
  dds_return_t result = DDS_RETCODE_OK;
  pthread_mutex_lock(&words.lock);
  if ((words.size = last_size) > 0) {
    memcpy(words.bytes, last, last_size);
  }
  if (size > 0 && !words.spoken) {
    result = raw_write(words.writer, words.type, bytes, size);
  }
  pthread_mutex_unlock(&words.lock);
  return result;
}
