#define _GNU_SOURCE
#include "bridge.h"

#include <string.h>
#include <sys/eventfd.h>

#include "_cgo_export.h"

static void log_sink(void *unused, const dds_log_data_t *entry) { goLog((char *)entry->message, (int)entry->size); }

void forward_log(void) { cyclone.dds_set_log_sink(log_sink, NULL); }

static void signal_event(dds_entity_t reader, void *event_fd) { eventfd_write((int)(intptr_t)event_fd, 1); }

dds_entity_t create_waking_reader(dds_entity_t participant, dds_entity_t topic, const dds_qos_t *qos, int event_fd) {
  dds_listener_t *listener = cyclone.dds_create_listener((void *)(intptr_t)event_fd);
  cyclone.dds_lset_data_available(listener, signal_event);
  dds_entity_t reader = cyclone.dds_create_reader(participant, topic, qos, listener);
  cyclone.dds_delete_listener(listener);
  return reader;
}

publication_news next_publication(dds_entity_t builtin_reader, const char *topic_name) {
  void *loan = NULL;
  dds_sample_info_t info;
  if (cyclone.dds_take(builtin_reader, &loan, &info, 1, 1) != 1) {
    return (publication_news){0};
  }
  const dds_builtintopic_endpoint_t *endpoint = loan;
  bool present = info.instance_state == DDS_IST_ALIVE && info.valid_data && strcmp(endpoint->topic_name, topic_name) == 0;
  cyclone.dds_return_loan(builtin_reader, &loan, 1);
  return (publication_news){info.instance_handle, present};
}
