// A keyless Cyclone DDS type that passes CDR through untouched, so that Go
// does all the decoding and no IDL is compiled. It offers no XTypes
// information, so peers match it by name alone.
#include "bridge.h"

#include <stdlib.h>
#include <string.h>

// The 0.10 series alone has the older names for a received fragment.
#if DDS_VERSION_MAJOR == 0 && DDS_VERSION_MINOR == 10
#include <dds/ddsi/q_radmin.h>
typedef struct nn_rdata fragment;
#define FRAGMENT_BYTES(f) NN_RMSG_PAYLOADOFF((f)->rmsg, NN_RDATA_PAYLOAD_OFF(f))
#else
#include <dds/ddsi/ddsi_radmin.h>
typedef struct ddsi_rdata fragment;
#define FRAGMENT_BYTES(f) DDSI_RMSG_PAYLOADOFF((f)->rmsg, DDSI_RDATA_PAYLOAD_OFF(f))
#endif

typedef struct {
  struct ddsi_serdata base;
  int64_t created;
  size_t size;
  unsigned char bytes[];
} blob;

// RTPS sends whole 4-byte words.
static size_t padded(size_t size) { return (size + 3) & ~(size_t)3; }

static blob *blob_new(const struct ddsi_sertype *type, enum ddsi_serdata_kind kind, size_t size) {
  blob *b = calloc(1, sizeof *b + padded(size));
  if (b != NULL) {
    cyclone.ddsi_serdata_init(&b->base, type, kind);
    b->base.hash = type->serdata_basehash;
    b->created = monotonic_ns();
    b->size = size;
  }
  return b;
}

static void blob_free(struct ddsi_serdata *d) { free(d); }

static uint32_t blob_size(const struct ddsi_serdata *d) { return (uint32_t)padded(((const blob *)d)->size); }

static struct ddsi_serdata *blob_from_fragments(const struct ddsi_sertype *type, enum ddsi_serdata_kind kind,
                                                const fragment *f, size_t size) {
  blob *b = blob_new(type, kind, size);
  for (; b != NULL && f != NULL; f = f->nextfrag) {
    size_t end = f->maxp1 < size ? f->maxp1 : size;
    if (f->min < end) {
      memcpy(b->bytes + f->min, FRAGMENT_BYTES(f), end - f->min);
    }
  }
  return (struct ddsi_serdata *)b;
}

static struct ddsi_serdata *blob_from_pieces(const struct ddsi_sertype *type, enum ddsi_serdata_kind kind,
                                             ddsrt_msg_iovlen_t count, const ddsrt_iovec_t *pieces, size_t size) {
  blob *b = blob_new(type, kind, size);
  for (size_t i = 0, filled = 0; b != NULL && i < (size_t)count; i++) {
    size_t n = pieces[i].iov_len < size - filled ? pieces[i].iov_len : size - filled;
    memcpy(b->bytes + filled, pieces[i].iov_base, n);
    filled += n;
  }
  return (struct ddsi_serdata *)b;
}

static void blob_copy(const struct ddsi_serdata *d, size_t offset, size_t size, void *dst) {
  memcpy(dst, ((const blob *)d)->bytes + offset, size);
}

static struct ddsi_serdata *blob_lend(const struct ddsi_serdata *d, size_t offset, size_t size, ddsrt_iovec_t *loan) {
  loan->iov_base = ((blob *)d)->bytes + offset;
  loan->iov_len = size;
  return ddsi_serdata_ref(d);
}

static void blob_return(struct ddsi_serdata *d, const ddsrt_iovec_t *loan) { ddsi_serdata_unref(d); }

// With no key, all samples belong to one instance, whose key is empty.

static struct ddsi_serdata *key_from_hash(const struct ddsi_sertype *type, const struct ddsi_keyhash *hash) {
  return (struct ddsi_serdata *)blob_new(type, SDK_KEY, 0);
}

static struct ddsi_serdata *key_from_sample(const struct ddsi_sertype *type, enum ddsi_serdata_kind kind, const void *sample) {
  return key_from_hash(type, NULL);
}

static struct ddsi_serdata *key_untyped(const struct ddsi_serdata *d) {
  struct ddsi_serdata *key = key_from_hash(d->type, NULL);
  if (key != NULL) {
    key->type = NULL;
  }
  return key;
}

static bool key_equal(const struct ddsi_serdata *a, const struct ddsi_serdata *b) { return true; }

static void key_hash(const struct ddsi_serdata *d, struct ddsi_keyhash *hash, bool md5) { memset(hash, 0, sizeof *hash); }

static size_t blob_print(const struct ddsi_sertype *type, const struct ddsi_serdata *d, char *text, size_t size) {
  text[0] = '\0';
  return 0;
}

// The operations on deserialized samples stay unset: only dds_writecdr and dds_takecdr are used.
static const struct ddsi_serdata_ops blob_ops = {
    .eqkey = key_equal,
    .get_size = blob_size,
    .from_ser = blob_from_fragments,
    .from_ser_iov = blob_from_pieces,
    .from_keyhash = key_from_hash,
    .from_sample = key_from_sample,
    .to_ser = blob_copy,
    .to_ser_ref = blob_lend,
    .to_ser_unref = blob_return,
    .to_untyped = key_untyped,
    .free = blob_free,
    .print = blob_print,
    .get_keyhash = key_hash,
};

static void type_free(struct ddsi_sertype *type) {
  cyclone.ddsi_sertype_fini(type);
  free(type);
}

// Cyclone has compared the names already, and nothing else tells two of these types apart.
static bool type_equal(const struct ddsi_sertype *a, const struct ddsi_sertype *b) { return true; }

static uint32_t type_hash(const struct ddsi_sertype *type) { return 0; }

static void type_free_samples(const struct ddsi_sertype *type, void **samples, size_t count, dds_free_op_t op) {}

static struct ddsi_sertype_ops type_ops = {
    .free = type_free,
    .free_samples = type_free_samples,
    .equal = type_equal,
    .hash = type_hash,
};

void raw_init(void) { type_ops.version = cyclone.ddsi_sertype_v0; }

raw_topic raw_create_topic(dds_entity_t participant, const char *name, const char *type_name) {
  struct ddsi_sertype *type = calloc(1, sizeof *type);
  if (type == NULL) {
    return (raw_topic){DDS_RETCODE_OUT_OF_RESOURCES, NULL};
  }
  cyclone.ddsi_sertype_init(type, type_name, &type_ops, &blob_ops, true);
  type->allowed_data_representation = DDS_DATA_REPRESENTATION_FLAG_XCDR1;
  dds_entity_t topic = cyclone.dds_create_topic_sertype(participant, name, &type, NULL, NULL, NULL);
  if (topic < 0) {
    type_free(type);
    type = NULL;
  }
  return (raw_topic){topic, type};
}

dds_return_t raw_write(dds_entity_t writer, const struct ddsi_sertype *type, const void *bytes, size_t size) {
  blob *b = blob_new(type, SDK_DATA, size);
  if (b == NULL) {
    return DDS_RETCODE_OUT_OF_RESOURCES;
  }
  memcpy(b->bytes, bytes, size);
  return cyclone.dds_writecdr(writer, &b->base);
}

static struct {
  voice base;
  dds_entity_t writer;
  const struct ddsi_sertype *type;
} speaker;

static bool speaker_write(voice *self, const void *bytes, size_t size) {
  return raw_write(speaker.writer, speaker.type, bytes, size) == DDS_RETCODE_OK;
}

static void speaker_flush(voice *self, int64_t timeout_ns) { cyclone.dds_wait_for_acks(speaker.writer, timeout_ns); }

// A process has one voice.
voice *raw_voice(dds_entity_t writer, const struct ddsi_sertype *type) {
  speaker.base = (voice){speaker_write, speaker_flush};
  speaker.writer = writer;
  speaker.type = type;
  return &speaker.base;
}

raw_sample raw_take(dds_entity_t reader) {
  struct ddsi_serdata *d;
  dds_sample_info_t info;
  while (cyclone.dds_takecdr(reader, &d, 1, &info, DDS_ANY_STATE) == 1) {
    if (info.valid_data) {
      const blob *b = (const blob *)d;
      return (raw_sample){d, b->bytes, b->size, b->created, info.publication_handle};
    }
    ddsi_serdata_unref(d); // only says that a writer has gone
  }
  return (raw_sample){0};
}

void raw_release(struct ddsi_serdata *held) { ddsi_serdata_unref(held); }
