// Cyclone is loaded at run time. Were it linked, ROS's own layer for Cyclone
// would bind to this copy rather than to the one that it was built for.
#include "bridge.h"

#include <dlfcn.h>
#include <stdio.h>

#define TEXT(word) #word
#define TEXT_OF(macro) TEXT(macro)

struct cyclone_functions cyclone;

// The library must be the one whose headers were compiled. make/ros.mk names ROS's.
static void *open_library(void) {
#ifdef CYCLONE_SONAME
  return dlopen(TEXT_OF(CYCLONE_SONAME), RTLD_NOW);
#else
  void *debian = dlopen("libddsc.so." TEXT_OF(DDS_VERSION_MAJOR) "debian", RTLD_NOW);
  return debian != NULL ? debian : dlopen("libddsc.so." TEXT_OF(DDS_VERSION_MAJOR), RTLD_NOW);
#endif
}

static const char *last_error(void) {
  static char text[512];
  snprintf(text, sizeof text, "%s", dlerror());
  return text;
}

const char *load_cyclone(void) {
  void *library = open_library();
  if (library == NULL) {
    return last_error();
  }
#define BIND(name)                                                                                                     \
  if ((cyclone.name = dlsym(library, #name)) == NULL) {                                                                \
    return last_error();                                                                                               \
  }
  CYCLONE_FUNCTIONS(BIND)
  raw_init();
  forward_log();
  return NULL;
}
