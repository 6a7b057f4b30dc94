// Cyclone is loaded at run time. Were it linked, ROS's own layer for Cyclone
// would bind to this copy rather than to the one that it was built for.
#define _GNU_SOURCE // for dlinfo
#include "bridge.h"

#include <dlfcn.h>
#include <limits.h>
#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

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

// Every 0.x has the same soname, but another layout of its structures. Cyclone has no
// function that tells its version, so that is read from the name of its file.
static const char *other_version(void *library) {
  static char text[PATH_MAX + 256];
  char path[PATH_MAX];
  struct link_map *loaded;
  int major, minor;
  if (dlinfo(library, RTLD_DI_LINKMAP, &loaded) != 0 || realpath(loaded->l_name, path) == NULL ||
      sscanf(strrchr(path, '/'), "/libddsc.so.%d.%d", &major, &minor) != 2 ||
      (major == DDS_VERSION_MAJOR && minor == DDS_VERSION_MINOR)) {
    return NULL;
  }
  snprintf(text, sizeof text,
           "%s is version %d.%d, but this program was built for %d.%d. Build it again with that library, if it is "
           "0.10 or later. ROS 2 Foxy and Galactic are not supported",
           path, major, minor, DDS_VERSION_MAJOR, DDS_VERSION_MINOR);
  return text;
}

const char *load_cyclone(void) {
  void *library = open_library();
  if (library == NULL) {
    return last_error();
  }
  const char *mismatch = other_version(library);
  if (mismatch != NULL) {
    return mismatch;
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
