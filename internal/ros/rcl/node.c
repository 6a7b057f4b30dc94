#include "bridge.h"

#include <string.h>
#include <sys/eventfd.h>

// succeeds is for a call whose failure needs no words. rcl complains of an error that was not reset.
static bool succeeds(rcl_ret_t code) {
  if (code != 0) {
    rcl.rcutils_reset_error();
  }
  return code == 0;
}

outcome node_open(ros_node *n, const char *name, const char *namespace_, const char *enclave) {
  const char *argv[] = {name, "--ros-args", "--enclave", enclave};
  rcl_init_options_t init = {0};
  outcome o = outcome_of(rcl.rcl_init_options_init(&init, rcl.rcutils_get_default_allocator()));
  if (o.code != 0) {
    return o;
  }
  o = outcome_of(rcl.rcl_init(sizeof argv / sizeof *argv, argv, &init, &n->context));
  succeeds(rcl.rcl_init_options_fini(&init));
  if (o.code != 0) {
    return o;
  }
  rcl_node_options_t options = rcl.rcl_node_get_default_options();
  if ((o = outcome_of(rcl.rcl_node_init(&n->node, name, namespace_, &n->context, &options))).code != 0) {
    node_close(n);
  }
  return o;
}

const char *node_middleware(void) { return rcl.rmw_get_implementation_identifier(); }

size_t node_count_publishers(ros_node *n, const char *topic) {
  size_t count = 0;
  succeeds(rcl.rcl_count_publishers(&n->node, topic, &count));
  return count;
}

void node_close(ros_node *n) {
  succeeds(rcl.rcl_node_fini(&n->node));
  succeeds(rcl.rcl_shutdown(&n->context));
  succeeds(rcl.rcl_context_fini(&n->context));
}

static abi_serialized borrowed(const void *bytes, size_t size) {
  return (abi_serialized){(uint8_t *)bytes, size, size, rcl.rcutils_get_default_allocator()};
}

outcome publisher_open(publisher *p, ros_node *n, const void *type, const char *topic, abi_qos qos) {
  p->voice = (voice){publisher_write, publisher_flush};
  abi_options options = rcl.rcl_publisher_get_default_options();
  options.qos = qos;
  return outcome_of(rcl.rcl_publisher_init(&p->handle, &n->node, type, topic, &options));
}

bool publisher_write(voice *p, const void *bytes, size_t size) {
  abi_serialized message = borrowed(bytes, size);
  return succeeds(rcl.rcl_publish_serialized_message(&((publisher *)p)->handle, &message, NULL));
}

void publisher_flush(voice *p, int64_t timeout_ns) {
  succeeds(rcl.rcl_publisher_wait_for_all_acked(&((publisher *)p)->handle, timeout_ns));
}

size_t publisher_readers(publisher *p) {
  size_t count = 0;
  succeeds(rcl.rcl_publisher_get_subscription_count(&p->handle, &count));
  return count;
}

void publisher_close(publisher *p, ros_node *n) { succeeds(rcl.rcl_publisher_fini(&p->handle, &n->node)); }

// The middleware holds an endpoint's mutex round this, so there is one caller at a time, and it must not call back.
static void note_arrivals(const void *user_data, size_t events) {
  arrivals *a = (arrivals *)user_data;
  int64_t now = monotonic_ns();
  uint64_t count = __atomic_load_n(&a->count, __ATOMIC_RELAXED);
  for (size_t i = 0; i < events && i < STAMPS; i++) {
    a->stamps[count++ % STAMPS] = now;
  }
  __atomic_store_n(&a->count, count, __ATOMIC_RELEASE);
  if (a->event_fd >= 0) {
    eventfd_write(a->event_fd, 1);
  }
}

outcome subscription_open(subscription *s, ros_node *n, const void *type, const char *topic, abi_qos qos) {
  abi_options options = rcl.rcl_subscription_get_default_options();
  options.qos = qos;
  rcl_ret_t code = rcl.rcl_subscription_init(&s->handle, &n->node, type, topic, &options);
  return outcome_of(code != 0 ? code : rcl.rcl_subscription_set_on_new_message_callback(&s->handle, note_arrivals, &s->arrivals));
}

bool subscription_take(subscription *s, slot *into) {
  abi_message_info info = {0};
  into->message.allocator = rcl.rcutils_get_default_allocator();
  bool taken = succeeds(rcl.rcl_take_serialized_message(&s->handle, &into->message, &info, NULL));
  memcpy(into->writer, info.gid, sizeof into->writer);
  return taken;
}

size_t subscription_writers(subscription *s) {
  size_t count = 0;
  succeeds(rcl.rcl_subscription_get_publisher_count(&s->handle, &count));
  return count;
}

void subscription_close(subscription *s, ros_node *n) {
  succeeds(rcl.rcl_subscription_set_on_new_message_callback(&s->handle, NULL, NULL));
  succeeds(rcl.rcl_subscription_fini(&s->handle, &n->node));
}

static void discard(service_half *half) {
  if (half->message != NULL) {
    ((void (*)(void *))half->destroy)(half->message);
    half->message = NULL;
  }
}

static void *renew(service_half *half) {
  discard(half);
  return half->message = library_call(half->create);
}

outcome service_open(service *s, ros_node *n, const void *type, const char *name, abi_qos qos) {
  s->serialized = borrowed(NULL, 0);
  abi_options options = rcl.rcl_service_get_default_options();
  options.qos = qos;
  rcl_ret_t code = type == NULL ? rcl.rcl_node_type_description_service_init(&s->handle, &n->node)
                                : rcl.rcl_service_init(&s->handle, &n->node, type, name, &options);
  return outcome_of(code != 0 ? code : rcl.rcl_service_set_on_new_request_callback(&s->handle, note_arrivals, &s->arrivals));
}

// rcl takes no serialized request, so the request goes through its C structure.
outcome service_take(service *s) {
  rcl_ret_t code = rcl.rcl_take_request(&s->handle, &s->caller, renew(&s->request));
  return outcome_of(code != 0 ? code : rcl.rmw_serialize(s->request.message, s->request.support, &s->serialized));
}

outcome service_answer(service *s, const void *bytes, size_t size) {
  abi_serialized reply = borrowed(bytes, size);
  return outcome_of(rcl.rmw_deserialize(&reply, s->response.support, renew(&s->response)));
}

void service_describe(service *s, ros_node *n) {
  rcl.rcl_node_type_description_service_handle_request(&n->node, &s->caller, s->request.message, renew(&s->response));
  rcl.rcutils_reset_error(); // an unknown hash leaves one, and the response tells of it
}

outcome service_send(service *s) { return outcome_of(rcl.rcl_send_response(&s->handle, &s->caller, s->response.message)); }

void service_close(service *s, ros_node *n) {
  succeeds(rcl.rcl_service_set_on_new_request_callback(&s->handle, NULL, NULL));
  succeeds(rcl.rcl_service_fini(&s->handle, &n->node));
  discard(&s->request);
  discard(&s->response);
  free(s->serialized.buffer);
}
