#include "bridge.h"

#include <dlfcn.h>
#include <stdio.h>
#include <sys/auxv.h>

#include "_cgo_export.h"

struct rcl_functions rcl;

library library_open(const char *name) {
  library l = {.handle = dlopen(name, RTLD_NOW | RTLD_LOCAL)};
  if (l.handle == NULL) {
    snprintf(l.text.str, sizeof l.text.str, "%s", dlerror());
  }
  return l;
}

void *library_symbol(void *handle, const char *name) { return dlsym(handle, name); }

void *library_call(void *getter) { return ((void *(*)(void))getter)(); }

bool library_secure_mode(void) { return getauxval(AT_SECURE) != 0; }

bool library_describes_types(void) {
  return rcl.rcl_node_type_description_service_init != NULL && rcl.rcl_node_type_description_service_handle_request != NULL;
}

static void log_sink(const void *location, int severity, const char *name, int64_t time, const char *format, va_list *arguments) {
  char text[1024];
  va_list copy;
  va_copy(copy, *arguments);
  vsnprintf(text, sizeof text, format, copy);
  va_end(copy);
  goRclLog(severity, (char *)name, text);
}

// The handle also finds the functions of the libraries that librcl is linked to.
const char *library_bind(void *librcl) {
#define OPTIONAL(result, name, ...) rcl.name = dlsym(librcl, #name);
#define REQUIRED(result, name, ...)                                                                                    \
  if ((rcl.name = dlsym(librcl, #name)) == NULL) {                                                                     \
    return #name;                                                                                                      \
  }
  RCL_FUNCTIONS(REQUIRED)
  if (dlsym(librcl, RCL_IRON_ONLY) == NULL) {
    RCL_DESCRIPTION_FUNCTIONS(OPTIONAL)
  }
  rcl.rcutils_logging_initialize(); // which would put its own handler back if it came later
  rcl.rcutils_logging_set_output_handler(log_sink);
  return NULL;
}

outcome outcome_of(rcl_ret_t code) {
  outcome o = {.code = code};
  if (code != 0) {
    o.text = rcl.rcutils_get_error_string();
    rcl.rcutils_reset_error();
  }
  return o;
}
