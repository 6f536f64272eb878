/* Finds the structs and fields behind a probe. The IR gives a struct's name and size, and an offset
 * in it. The scanned layouts turn that into fields, and the access sites on the probe's line settle
 * what is left open: which of two structs of one name, or which member of a union. */
#ifndef JOIN_RESOLVE_H
#define JOIN_RESOLVE_H

#include "model/program.h"
#include "trace/recording.h"

/* A table from a key to several indexes. */
struct chains {
    struct map first;
    uint32_t *next;
};

struct resolver {
    const struct program *program;
    struct arena *arena;
    struct chains records, variables, sites;
};

struct resolution {
    uint32_t record; /* the outermost, or NONE */
    /* The probe's offsets count from the start of an array of the record, not from the object. */
    bool is_from_array;
    members path; /* empty if no one field is accessed, as in a copy of the whole */
};

/* The resolver and its results live in `arena`. */
struct resolver resolver_start(struct arena *arena, const struct program *program);

/* `place.file` is interned in the program. */
struct resolution resolve(const struct resolver *resolver, const struct recorded_probe *probe,
                          struct place place);

#endif
