// All that is assumed of rcl, which is the same from Humble on. ros/abi/layout.c
// checks each line against the real headers when colcon builds the package.
#ifndef DMDMPC_ABI_H
#define DMDMPC_ABI_H

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// Room for a structure whose size differs between distributions. Zeroed, it is an uninitialized handle.
typedef struct {
  uint64_t words[128];
} abi_room;

typedef struct {
  void *allocate, *deallocate, *reallocate, *zero_allocate, *state;
} abi_allocator;

typedef struct {
  uint8_t *buffer;
  size_t buffer_length, buffer_capacity;
  abi_allocator allocator;
} abi_serialized;

typedef struct {
  char str[1024];
} abi_error;

typedef struct {
  uint64_t sec, nsec;
} abi_time;

// The head of a QoS profile.
typedef struct {
  int history;
  size_t depth;
  int reliability, durability;
  abi_time deadline, lifespan;
} abi_qos;

typedef union {
  abi_qos qos;
  abi_room all;
} abi_options;

// A Gid is longer in Humble, by zeros.
typedef struct {
  int64_t times_and_numbers[4];
  const char *implementation;
  uint8_t gid[16];
  abi_room rest;
} abi_message_info;

enum {
  ABI_KEEP_LAST = 1,
  ABI_RELIABLE = 1,
  ABI_BEST_EFFORT = 2,
  ABI_TRANSIENT_LOCAL = 1,
  ABI_VOLATILE = 2,
  ABI_TIMEOUT = 2,
  ABI_NO_REQUEST = 601,
  ABI_LOG_WARN = 30,
};

#ifndef DMDMPC_REAL_HEADERS
typedef int32_t rcl_ret_t;
typedef abi_allocator rcl_allocator_t;
typedef abi_serialized rcl_serialized_message_t;
typedef abi_error rcutils_error_string_t;
typedef abi_message_info rmw_message_info_t;
typedef abi_options rcl_publisher_options_t, rcl_subscription_options_t, rcl_service_options_t;
typedef abi_room rcl_init_options_t, rcl_context_t, rcl_node_options_t, rcl_node_t, rcl_publisher_t, rcl_subscription_t,
    rcl_service_t, rmw_request_id_t;
typedef void rosidl_message_type_support_t, rosidl_service_type_support_t, rmw_publisher_allocation_t,
    rmw_subscription_allocation_t, rcutils_log_location_t, abi_description_request, abi_description_response;
#endif

typedef void (*abi_callback)(const void *user_data, size_t events);
typedef void (*abi_log_handler)(const rcutils_log_location_t *, int severity, const char *name, int64_t time,
                                const char *format, va_list *arguments);

// F(result, name, parameters...)
#define RCL_FUNCTIONS(F)                                                                                               \
  F(rcl_allocator_t, rcutils_get_default_allocator, void)                                                              \
  F(rcutils_error_string_t, rcutils_get_error_string, void)                                                            \
  F(void, rcutils_reset_error, void)                                                                                   \
  F(int, rcutils_logging_initialize, void)                                                                             \
  F(void, rcutils_logging_set_output_handler, abi_log_handler)                                                         \
  F(const char *, rmw_get_implementation_identifier, void)                                                             \
  F(rcl_ret_t, rmw_serialize, const void *, const rosidl_message_type_support_t *, rcl_serialized_message_t *)         \
  F(rcl_ret_t, rmw_deserialize, const rcl_serialized_message_t *, const rosidl_message_type_support_t *, void *)       \
  F(rcl_ret_t, rcl_init_options_init, rcl_init_options_t *, rcl_allocator_t)                                           \
  F(rcl_ret_t, rcl_init_options_fini, rcl_init_options_t *)                                                            \
  F(rcl_ret_t, rcl_init, int, const char *const *, const rcl_init_options_t *, rcl_context_t *)                        \
  F(rcl_ret_t, rcl_shutdown, rcl_context_t *)                                                                          \
  F(rcl_ret_t, rcl_context_fini, rcl_context_t *)                                                                      \
  F(rcl_node_options_t, rcl_node_get_default_options, void)                                                            \
  F(rcl_ret_t, rcl_node_init, rcl_node_t *, const char *, const char *, rcl_context_t *, const rcl_node_options_t *)   \
  F(rcl_ret_t, rcl_node_fini, rcl_node_t *)                                                                            \
  F(rcl_ret_t, rcl_count_publishers, const rcl_node_t *, const char *, size_t *)                                       \
  F(rcl_publisher_options_t, rcl_publisher_get_default_options, void)                                                  \
  F(rcl_ret_t, rcl_publisher_init, rcl_publisher_t *, const rcl_node_t *, const rosidl_message_type_support_t *,       \
    const char *, const rcl_publisher_options_t *)                                                                     \
  F(rcl_ret_t, rcl_publisher_fini, rcl_publisher_t *, rcl_node_t *)                                                    \
  F(rcl_ret_t, rcl_publish_serialized_message, const rcl_publisher_t *, const rcl_serialized_message_t *,              \
    rmw_publisher_allocation_t *)                                                                                      \
  F(rcl_ret_t, rcl_publisher_wait_for_all_acked, const rcl_publisher_t *, int64_t)                                     \
  F(rcl_ret_t, rcl_publisher_get_subscription_count, const rcl_publisher_t *, size_t *)                                \
  F(rcl_subscription_options_t, rcl_subscription_get_default_options, void)                                            \
  F(rcl_ret_t, rcl_subscription_init, rcl_subscription_t *, const rcl_node_t *, const rosidl_message_type_support_t *, \
    const char *, const rcl_subscription_options_t *)                                                                  \
  F(rcl_ret_t, rcl_subscription_fini, rcl_subscription_t *, rcl_node_t *)                                              \
  F(rcl_ret_t, rcl_subscription_set_on_new_message_callback, const rcl_subscription_t *, abi_callback, const void *)   \
  F(rcl_ret_t, rcl_subscription_get_publisher_count, const rcl_subscription_t *, size_t *)                             \
  F(rcl_ret_t, rcl_take_serialized_message, const rcl_subscription_t *, rcl_serialized_message_t *,                    \
    rmw_message_info_t *, rmw_subscription_allocation_t *)                                                             \
  F(rcl_service_options_t, rcl_service_get_default_options, void)                                                      \
  F(rcl_ret_t, rcl_service_init, rcl_service_t *, const rcl_node_t *, const rosidl_service_type_support_t *,           \
    const char *, const rcl_service_options_t *)                                                                       \
  F(rcl_ret_t, rcl_service_fini, rcl_service_t *, rcl_node_t *)                                                        \
  F(rcl_ret_t, rcl_service_set_on_new_request_callback, const rcl_service_t *, abi_callback, const void *)             \
  F(rcl_ret_t, rcl_take_request, const rcl_service_t *, rmw_request_id_t *, void *)                                    \
  F(rcl_ret_t, rcl_send_response, const rcl_service_t *, rmw_request_id_t *, void *)

// From Jazzy on. Iron has the same names with other parameters, and is known by this one, which went.
#define RCL_IRON_ONLY "rcl_node_get_type_description_service"
#define RCL_DESCRIPTION_FUNCTIONS(F)                                                                                   \
  F(rcl_ret_t, rcl_node_type_description_service_init, rcl_service_t *, const rcl_node_t *)                            \
  F(void, rcl_node_type_description_service_handle_request, rcl_node_t *, const rmw_request_id_t *,                    \
    const abi_description_request *, abi_description_response *)

#endif
