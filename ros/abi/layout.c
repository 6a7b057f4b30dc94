// Compiling this checks all that internal/ros/rcl assumes against the real headers.
#include <rcl/error_handling.h>
#include <rcl/graph.h>
#include <rcl/rcl.h>
#include <rcutils/logging.h>
#include <rmw/rmw.h>

#if __has_include(<rcl/node_type_cache.h>) && !defined(DMDMPC_IRON)
#define DESCRIBES_TYPES
typedef type_description_interfaces__srv__GetTypeDescription_Request abi_description_request;
typedef type_description_interfaces__srv__GetTypeDescription_Response abi_description_response;
#endif

#define DMDMPC_REAL_HEADERS
#include "../../internal/ros/rcl/abi.h"

#define HOLDS(claim) _Static_assert(claim, "this ROS 2 differs from internal/ros/rcl/abi.h: " #claim);
#define MEMBER(type, member) (((type *)0)->member)
#define SAME(real, ours, member)                                                                                       \
  HOLDS(offsetof(real, member) == offsetof(ours, member) && sizeof MEMBER(real, member) == sizeof MEMBER(ours, member))
#define FITS(real) HOLDS(sizeof(real) <= sizeof(abi_room) && _Alignof(real) <= _Alignof(abi_room))
// A structure of over 16 bytes is returned through a pointer to the caller's memory, of whatever size.
#define RETURNED(real) FITS(real) HOLDS(sizeof(real) > 16)
#define OPTIONS(real) RETURNED(real) HOLDS(offsetof(real, qos) == 0)
#define SIGNATURE(result, name, ...) HOLDS(__builtin_types_compatible_p(__typeof__(name), result(__VA_ARGS__)))

RCL_FUNCTIONS(SIGNATURE)
#ifdef DESCRIBES_TYPES
RCL_DESCRIPTION_FUNCTIONS(SIGNATURE)
#endif
HOLDS(__builtin_types_compatible_p(rcl_ret_t, int32_t))

FITS(rcl_init_options_t)
FITS(rcl_context_t)
FITS(rcl_node_t)
FITS(rcl_publisher_t)
FITS(rcl_subscription_t)
FITS(rcl_service_t)
FITS(rmw_request_id_t)
FITS(rmw_message_info_t)
RETURNED(rcl_node_options_t)
OPTIONS(rcl_publisher_options_t)
OPTIONS(rcl_subscription_options_t)
OPTIONS(rcl_service_options_t)

HOLDS(sizeof(rcl_allocator_t) == sizeof(abi_allocator))
HOLDS(sizeof(rcutils_error_string_t) == sizeof(abi_error))

HOLDS(sizeof(rcl_serialized_message_t) == sizeof(abi_serialized))
SAME(rcl_serialized_message_t, abi_serialized, buffer)
SAME(rcl_serialized_message_t, abi_serialized, buffer_length)
SAME(rcl_serialized_message_t, abi_serialized, buffer_capacity)
SAME(rcl_serialized_message_t, abi_serialized, allocator)

SAME(rmw_qos_profile_t, abi_qos, history)
SAME(rmw_qos_profile_t, abi_qos, depth)
SAME(rmw_qos_profile_t, abi_qos, reliability)
SAME(rmw_qos_profile_t, abi_qos, durability)
SAME(rmw_qos_profile_t, abi_qos, deadline)
SAME(rmw_qos_profile_t, abi_qos, lifespan.sec)
SAME(rmw_qos_profile_t, abi_qos, lifespan.nsec)

HOLDS(offsetof(rmw_message_info_t, publisher_gid.data) == offsetof(abi_message_info, gid))
HOLDS(RMW_GID_STORAGE_SIZE >= sizeof MEMBER(abi_message_info, gid))

#define EQUAL(real, ours) HOLDS((int)real == (int)ours)
EQUAL(RMW_QOS_POLICY_HISTORY_KEEP_LAST, ABI_KEEP_LAST)
EQUAL(RMW_QOS_POLICY_RELIABILITY_RELIABLE, ABI_RELIABLE)
EQUAL(RMW_QOS_POLICY_RELIABILITY_BEST_EFFORT, ABI_BEST_EFFORT)
EQUAL(RMW_QOS_POLICY_DURABILITY_TRANSIENT_LOCAL, ABI_TRANSIENT_LOCAL)
EQUAL(RMW_QOS_POLICY_DURABILITY_VOLATILE, ABI_VOLATILE)
EQUAL(RCL_RET_OK, 0)
EQUAL(RCL_RET_TIMEOUT, ABI_TIMEOUT)
EQUAL(RCL_RET_SERVICE_TAKE_FAILED, ABI_NO_REQUEST)
EQUAL(RCUTILS_LOG_SEVERITY_WARN, ABI_LOG_WARN)
