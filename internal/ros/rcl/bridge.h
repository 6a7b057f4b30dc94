// The C half of package rcl. Each handle is zeroed C memory that never moves.
// Results are returned by value, because a pointer passed from Go would move its target to the heap.
#ifndef DMDMPC_RCL_BRIDGE_H
#define DMDMPC_RCL_BRIDGE_H

#include <stdlib.h>

#include "../transport/native.h"
#include "abi.h"

// rcl's error text is thread-local, so the call that fails also fetches it.
typedef struct {
  rcl_ret_t code;
  abi_error text;
} outcome;

// library.c

#define RCL_POINTER(result, name, ...) result (*name)(__VA_ARGS__);
extern struct rcl_functions {
  RCL_FUNCTIONS(RCL_POINTER)
  RCL_DESCRIPTION_FUNCTIONS(RCL_POINTER)
} rcl;

typedef struct {
  void *handle; // NULL on failure
  abi_error text;
} library;

library library_open(const char *name);
void *library_symbol(void *handle, const char *name);
const char *library_bind(void *librcl); // returns the first function that it lacks, or NULL
void *library_call(void *getter);
bool library_describes_types(void);
bool library_secure_mode(void);
outcome outcome_of(rcl_ret_t code);

// node.c

typedef struct {
  rcl_context_t context;
  rcl_node_t node;
} ros_node;

outcome node_open(ros_node *n, const char *name, const char *namespace_, const char *enclave);
const char *node_middleware(void);
size_t node_count_publishers(ros_node *n, const char *topic);
void node_close(ros_node *n);

typedef struct {
  voice voice;
  rcl_publisher_t handle;
} publisher;

outcome publisher_open(publisher *p, ros_node *n, const void *type, const char *topic, abi_qos qos);
bool publisher_write(voice *p, const void *bytes, size_t size);
void publisher_flush(voice *p, int64_t timeout_ns);
size_t publisher_readers(publisher *p);
void publisher_close(publisher *p, ros_node *n);

enum { STAMPS = 1024 };

// What the middleware's threads note of each arrival.
typedef struct {
  int event_fd;   // to write to, unless negative
  uint64_t count; // atomic
  int64_t stamps[STAMPS];
} arrivals;

typedef struct {
  abi_serialized message;
  uint8_t writer[16];
} slot;

typedef struct {
  rcl_subscription_t handle;
  arrivals arrivals;
} subscription;

outcome subscription_open(subscription *s, ros_node *n, const void *type, const char *topic, abi_qos qos);
bool subscription_take(subscription *s, slot *into);
size_t subscription_writers(subscription *s);
void subscription_close(subscription *s, ros_node *n);

typedef struct {
  const void *support;
  void *create, *destroy;
  void *message; // of the call in hand
} service_half;

typedef struct {
  rcl_service_t handle;
  arrivals arrivals;
  service_half request, response;
  rmw_request_id_t caller;
  abi_serialized serialized; // the request
} service;

// Without a type, the service is rcl's own ~/get_type_description.
outcome service_open(service *s, ros_node *n, const void *type, const char *name, abi_qos qos);
outcome service_take(service *s);
outcome service_answer(service *s, const void *bytes, size_t size);
void service_describe(service *s, ros_node *n);
outcome service_send(service *s);
void service_close(service *s, ros_node *n);

#endif
