// Keeps a slow receiver from holding up the others. Cyclone and Fast DDS send on
// the writer's thread, through one blocking socket for all destinations. A
// datagram counts against that socket's buffer until it has left the machine, so
// one slow link stops every writer. No setting of Cyclone's changes that, and on
// a non-blocking socket it spins.
//
// The dynamic linker therefore gives them the sendmsg and sendto below in place
// of the C library's. Each destination with a backlog has a socket of its own, a
// lane, and what does not fit there is lost as if in the network.
#include <errno.h>
#include <linux/sockios.h>
#include <netinet/in.h>
#include <pthread.h>
#include <stdbool.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

// Zeroed before it is filled, so that memcmp compares two.
typedef union {
  struct sockaddr any;
  struct sockaddr_in v4;
  struct sockaddr_in6 v6;
} address;

typedef struct {
  int fd;
  int senders; // threads that are using it now
  address from, to;
} lane;

enum { MAX_LANES = 256 }; // discovery alone tries 33 ports of each static peer

static struct {
  pthread_mutex_t lock; // never held while sending
  int count;
  lane all[MAX_LANES];
} lanes = {.lock = PTHREAD_MUTEX_INITIALIZER};

static int option(int fd, int name) {
  int value = 0;
  getsockopt(fd, SOL_SOCKET, name, &value, &(socklen_t){sizeof value});
  return value;
}

static void set_option(int fd, int name, int value) { setsockopt(fd, SOL_SOCKET, name, &value, sizeof value); }

// open_like returns a socket with the settings of the original, or -1.
static int open_like(int original, const address *from) {
  int fd = socket(from->any.sa_family, SOCK_DGRAM | SOCK_CLOEXEC, 0);
  if (fd < 0) {
    return -1;
  }
  set_option(fd, SO_DONTROUTE, option(original, SO_DONTROUTE));
  set_option(fd, SO_SNDBUF, option(original, SO_SNDBUF) / 2); // the kernel doubles it
  set_option(fd, SO_RCVBUF, 0);                               // nothing reads it
  if (bind(fd, &from->any, sizeof *from) < 0) {
    close(fd);
    return -1;
  }
  return fd;
}

static bool same(const address *a, const address *b) { return memcmp(a, b, sizeof *a) == 0; }

static bool idle(const lane *l) {
  int queued;
  return l->senders == 0 && ioctl(l->fd, SIOCOUTQ, &queued) == 0 && queued == 0;
}

// find_lane returns the destination's lane, or else an idle one, or else a new one, or else NULL.
static lane *find_lane(int original, const address *from, const address *to) {
  lane *end = lanes.all + lanes.count;
  for (lane *l = lanes.all; l < end; l++) {
    if (same(&l->from, from) && same(&l->to, to)) {
      return l;
    }
  }
  for (lane *l = lanes.all; l < end; l++) {
    if (same(&l->from, from) && idle(l)) {
      return l;
    }
  }
  if (lanes.count == MAX_LANES || (end->fd = open_like(original, from)) < 0) {
    return NULL;
  }
  memcpy(&end->from, from, sizeof *from);
  lanes.count++;
  return end;
}

// enter_lane returns NULL where the middleware's own socket is to be used. That one has the settings for multicast.
static lane *enter_lane(int original, const struct msghdr *message) {
  address from, to;
  memset(&from, 0, sizeof from);
  memset(&to, 0, sizeof to);
  if (message->msg_name == NULL || message->msg_namelen > sizeof to) {
    return NULL;
  }
  memcpy(&to, message->msg_name, message->msg_namelen);
  bool unicast = (to.any.sa_family == AF_INET && !IN_MULTICAST(ntohl(to.v4.sin_addr.s_addr))) ||
                 (to.any.sa_family == AF_INET6 && !IN6_IS_ADDR_MULTICAST(&to.v6.sin6_addr));
  if (!unicast || getsockname(original, &from.any, &(socklen_t){sizeof from}) < 0) {
    return NULL;
  }
  from.v4.sin_port = 0; // the same place in both families
  pthread_mutex_lock(&lanes.lock);
  lane *l = find_lane(original, &from, &to);
  if (l != NULL) {
    memcpy(&l->to, &to, sizeof to);
    l->senders++;
  }
  pthread_mutex_unlock(&lanes.lock);
  return l;
}

static void leave_lane(lane *l) {
  pthread_mutex_lock(&lanes.lock);
  l->senders--;
  pthread_mutex_unlock(&lanes.lock);
}

// Other protocols, such as Zenoh's, may care which port a datagram comes from.
static bool is_rtps(const struct msghdr *message) {
  return message->msg_iovlen > 0 && message->msg_iov[0].iov_len >= 4 && memcmp(message->msg_iov[0].iov_base, "RTPS", 4) == 0;
}

ssize_t sendmsg(int fd, const struct msghdr *message, int flags) {
  if (!is_rtps(message) || option(fd, SO_TYPE) != SOCK_DGRAM) { // a stream can lose nothing
    return syscall(SYS_sendmsg, fd, message, flags);
  }
  lane *l = enter_lane(fd, message);
  ssize_t sent = syscall(SYS_sendmsg, l != NULL ? l->fd : fd, message, flags | MSG_DONTWAIT);
  int cause = errno;
  if (l != NULL) {
    leave_lane(l);
  }
  if (sent < 0 && cause == EAGAIN) {
    sent = 0;
    for (size_t i = 0; i < message->msg_iovlen; i++) {
      sent += (ssize_t)message->msg_iov[i].iov_len;
    }
  }
  errno = cause;
  return sent;
}

ssize_t sendto(int fd, const void *bytes, size_t size, int flags, const struct sockaddr *to, socklen_t to_size) {
  struct iovec piece = {(void *)bytes, size};
  struct msghdr message = {.msg_name = (void *)to, .msg_namelen = to_size, .msg_iov = &piece, .msg_iovlen = 1};
  return sendmsg(fd, &message, flags);
}
