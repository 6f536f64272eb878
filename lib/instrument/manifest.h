/* Builds the description that a traced object file carries: a `struct trace_unit`. */
#ifndef INSTRUMENT_MANIFEST_H
#define INSTRUMENT_MANIFEST_H

#include "base/map.h"
#include "model/command.h"
#include "runtime/tracer.h"

struct manifest {
    struct arena *arena;
    struct trace_unit header;
    VEC(struct trace_probe) probes;
    VEC(struct trace_source) sources;
    struct text strings;
    struct map string_offsets, path_offsets;
};

void manifest_start(struct manifest *manifest, struct arena *arena,
                    const struct compile_command *command);

/* These return offsets into the strings. A relative path is taken from `folder`. */
uint32_t manifest_string(struct manifest *manifest, const char *string);
uint32_t manifest_path(struct manifest *manifest, const char *folder, const char *path);

/* Notes what the file holds now, so that a later change can be detected. */
void manifest_add_source(struct manifest *manifest, const char *path);

struct text manifest_bytes(const struct manifest *manifest);

#endif
