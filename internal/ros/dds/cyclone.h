// The functions of Cyclone that are used, which library.c finds at run time.
#ifndef DMDMPC_CYCLONE_H
#define DMDMPC_CYCLONE_H

#include <dds/dds.h>
#include <dds/ddsi/ddsi_serdata.h>

#define CYCLONE_FUNCTIONS(F) \
  F(dds_create_domain) F(dds_create_participant) F(dds_create_reader) F(dds_create_writer) F(dds_delete) \
  F(dds_get_guid) F(dds_wait_for_acks) F(dds_strretcode) F(dds_free) F(dds_get_matched_publications) \
  F(dds_get_matched_subscriptions) F(dds_get_matched_publication_data) F(dds_get_matched_subscription_data) \
  F(dds_builtintopic_free_endpoint) F(dds_create_qos) F(dds_delete_qos) F(dds_qget_userdata) F(dds_qset_userdata) \
  F(dds_qset_history) F(dds_qset_writer_data_lifecycle) F(dds_qset_reliability) F(dds_qset_durability) \
  F(dds_qset_durability_service) F(dds_qset_lifespan) F(dds_create_listener) F(dds_delete_listener) \
  F(dds_lset_data_available) F(dds_set_log_sink) F(dds_take) F(dds_return_loan) F(dds_create_topic_sertype) \
  F(dds_takecdr) F(dds_writecdr) F(ddsi_serdata_init) F(ddsi_sertype_init) F(ddsi_sertype_fini) F(ddsi_sertype_v0)

#define CYCLONE_POINTER(name) __typeof__(name) *name;
extern struct cyclone_functions {
  CYCLONE_FUNCTIONS(CYCLONE_POINTER)
} cyclone;

// load_cyclone returns what went wrong, or NULL.
const char *load_cyclone(void);

// Go cannot call through a pointer.
#define FOR_GO(result, name, parameters, ...) \
  static inline result call_##name parameters { return cyclone.dds_##name(__VA_ARGS__); }

FOR_GO(dds_entity_t, create_domain, (dds_domainid_t id, const char *config), id, config)
FOR_GO(dds_entity_t, create_participant, (dds_domainid_t id, const dds_qos_t *qos, const dds_listener_t *listener), id,
       qos, listener)
FOR_GO(dds_entity_t, create_reader, (dds_entity_t parent, dds_entity_t topic, const dds_qos_t *qos, const dds_listener_t
       *listener), parent, topic, qos, listener)
FOR_GO(dds_entity_t, create_writer, (dds_entity_t parent, dds_entity_t topic, const dds_qos_t *qos, const dds_listener_t
       *listener), parent, topic, qos, listener)
FOR_GO(dds_return_t, delete, (dds_entity_t entity), entity)
FOR_GO(dds_return_t, get_guid, (dds_entity_t entity, dds_guid_t *guid), entity, guid)
FOR_GO(dds_return_t, wait_for_acks, (dds_entity_t writer, dds_duration_t timeout), writer, timeout)
FOR_GO(const char *, strretcode, (dds_return_t code), code)
FOR_GO(void, free, (void *memory), memory)
FOR_GO(dds_return_t, get_matched_publications, (dds_entity_t reader, dds_instance_handle_t *all, size_t room), reader,
       all, room)
FOR_GO(dds_return_t, get_matched_subscriptions, (dds_entity_t writer, dds_instance_handle_t *all, size_t room), writer,
       all, room)
FOR_GO(dds_builtintopic_endpoint_t *, get_matched_publication_data, (dds_entity_t reader, dds_instance_handle_t writer),
       reader, writer)
FOR_GO(dds_builtintopic_endpoint_t *, get_matched_subscription_data, (dds_entity_t writer, dds_instance_handle_t
       reader), writer, reader)
FOR_GO(void, builtintopic_free_endpoint, (dds_builtintopic_endpoint_t *endpoint), endpoint)
FOR_GO(dds_qos_t *, create_qos, (void))
FOR_GO(void, delete_qos, (dds_qos_t *qos), qos)
FOR_GO(bool, qget_userdata, (const dds_qos_t *qos, void **value, size_t *size), qos, value, size)
FOR_GO(void, qset_userdata, (dds_qos_t *qos, const void *value, size_t size), qos, value, size)
FOR_GO(void, qset_history, (dds_qos_t *qos, dds_history_kind_t kind, int32_t depth), qos, kind, depth)
FOR_GO(void, qset_writer_data_lifecycle, (dds_qos_t *qos, bool dispose), qos, dispose)
FOR_GO(void, qset_reliability, (dds_qos_t *qos, dds_reliability_kind_t kind, dds_duration_t wait), qos, kind, wait)
FOR_GO(void, qset_durability, (dds_qos_t *qos, dds_durability_kind_t kind), qos, kind)
FOR_GO(void, qset_durability_service, (dds_qos_t *qos, dds_duration_t delay, dds_history_kind_t kind, int32_t depth,
       int32_t samples, int32_t instances, int32_t each), qos, delay, kind, depth, samples, instances, each)
FOR_GO(void, qset_lifespan, (dds_qos_t *qos, dds_duration_t lifespan), qos, lifespan)

#endif
