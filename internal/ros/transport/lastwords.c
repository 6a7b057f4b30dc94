// A thread outside the Go runtime that publishes one sample when that runtime
// crashes. The runtime copies its crash report, in many small writes, to a
// pipe that holds a single packet. The first write wakes this thread, and the
// second blocks until the sample is out, so the process cannot exit before.
//
// In secure mode (after setcap) a fatal error makes no crash report. All that
// the runtime does is write "fatal error: ", the cause and a newline to
// standard error. There, standard error is such a pipe too.
#define _GNU_SOURCE
#include "native.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <string.h>
#include <sys/auxv.h>
#include <time.h>
#include <unistd.h>

static struct {
  pthread_mutex_t lock;
  voice *writer;
  int crash_report; // the pipe's read end
  int console;      // in secure mode: the real standard error,
  int errors;       // the read end of the pipe in its place,
  int copy[2];      // and a pipe for looking at a packet without taking it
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

static void speak(void) {
  kill_process_soon();
  pthread_mutex_lock(&words.lock);
  if (!words.spoken && words.size > 0 && words.writer->write(words.writer, words.bytes, words.size)) {
    words.writer->flush(words.writer, 200000000);
  }
  words.spoken = true;
  pthread_mutex_unlock(&words.lock);
}

static void *await_crash(void *unused) {
  struct pollfd report = {.fd = words.crash_report, .events = POLLIN};
  while (poll(&report, 1, -1) < 0) {
  }
  if (report.revents & POLLIN) {
    speak();
  }
  char discard[PIPE_BUF];
  while (read(words.crash_report, discard, sizeof discard) != 0) {
  }
  return NULL;
}

// A packet stays in the pipe until it is on the console, so the exit can cut off only the last.
static void *relay_errors(void *unused) {
  static const char fatal[] = "fatal error: ";
  char packet[PIPE_BUF];
  for (ssize_t size; (size = TEMP_FAILURE_RETRY(tee(words.errors, words.copy[1], sizeof packet, 0))) > 0;) {
    if ((size = read(words.copy[0], packet, (size_t)size)) <= 0) {
      break;
    }
    if ((size_t)size >= strlen(fatal) && memcmp(packet, fatal, strlen(fatal)) == 0) {
      speak();
    }
    (void)TEMP_FAILURE_RETRY(write(words.console, packet, (size_t)size)); // there is nowhere to complain
    if (read(words.errors, packet, (size_t)size) < 0) {
      break;
    }
  }
  dup2(words.console, STDERR_FILENO);
  close(words.errors);
  return NULL;
}

// watched_pipe starts watch on the read end of a one-packet pipe. It returns the write end, or -1 and errno.
static int watched_pipe(int *read_end, void *(*watch)(void *)) {
  int ends[2];
  if (pipe2(ends, O_DIRECT | O_CLOEXEC) < 0) {
    return -1;
  }
  *read_end = ends[0];
  pthread_t thread;
  if (fcntl(ends[1], F_SETPIPE_SZ, 1) < 0 || (errno = pthread_create(&thread, NULL, watch, NULL)) != 0) {
    close(ends[0]);
    close(ends[1]);
    return -1;
  }
  pthread_detach(thread);
  return ends[1];
}

static bool secure_mode(void) { return getauxval(AT_SECURE) != 0; }

// last_words_console returns another descriptor for standard error if last_words_start will take that over, or else -1.
int last_words_console(void) { return words.console = secure_mode() ? fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 3) : -1; }

// last_words_start returns the descriptor for the crash report, or -1 and errno.
int last_words_start(voice *writer) {
  words.writer = writer;
  if (secure_mode()) {
    int errors;
    if (pipe2(words.copy, O_CLOEXEC) < 0 || (errors = watched_pipe(&words.errors, relay_errors)) < 0 || dup2(errors, STDERR_FILENO) < 0) {
      return -1;
    }
    close(errors);
  }
  return watched_pipe(&words.crash_report, await_crash);
}

bool last_words_write(const void *bytes, size_t size, const void *last, size_t last_size) {
  if (last_size > sizeof words.bytes) {
    return false;
  }
  bool result = true;
  pthread_mutex_lock(&words.lock);
  if ((words.size = last_size) > 0) {
    memcpy(words.bytes, last, last_size);
  }
  if (size > 0 && !words.spoken) {
    result = words.writer->write(words.writer, bytes, size);
  }
  pthread_mutex_unlock(&words.lock);
  return result;
}
