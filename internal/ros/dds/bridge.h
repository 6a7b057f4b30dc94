// The C half of package dds. Results are returned by value, because a pointer
// passed from Go would move its target to the heap.
#ifndef DMDMPC_BRIDGE_H
#define DMDMPC_BRIDGE_H

#include <dds/version.h>
#if DDS_VERSION_MAJOR == 0 && DDS_VERSION_MINOR < 10
#error "dmdmpc needs Cyclone DDS 0.10 or later, so ROS 2 Foxy is not supported: source ROS 2 Humble or later and upgrade its cyclonedds package, or install Debian 12's cyclonedds-dev"
#endif

#include "../transport/native.h"
#include "cyclone.h"

// rawtype.c: a topic type whose samples are their own serialization.

typedef struct {
  struct ddsi_serdata *held; // NULL if nothing was waiting; else for raw_release
  const void *bytes;
  size_t size;
  int64_t arrived; // ns on CLOCK_MONOTONIC
  dds_instance_handle_t writer;
} raw_sample;

typedef struct {
  dds_entity_t entity; // negative on failure
  const struct ddsi_sertype *type;
} raw_topic;

void raw_init(void);
raw_topic raw_create_topic(dds_entity_t participant, const char *name, const char *type_name);
dds_return_t raw_write(dds_entity_t writer, const struct ddsi_sertype *type, const void *bytes, size_t size);
raw_sample raw_take(dds_entity_t reader);
void raw_release(struct ddsi_serdata *held);
voice *raw_voice(dds_entity_t writer, const struct ddsi_sertype *type);

// events.c

typedef struct {
  dds_instance_handle_t handle; // 0 if there is no more news
  bool present;                 // alive, and on the topic asked for
} publication_news;

void forward_log(void);
dds_entity_t create_waking_reader(dds_entity_t participant, dds_entity_t topic, const dds_qos_t *qos, int event_fd);
publication_news next_publication(dds_entity_t builtin_reader, const char *topic_name);

#endif
