/* The runs' bursts, prepared for replay: every access is tied to the object that it lands in. */
#ifndef ADVISE_SAMPLE_H
#define ADVISE_SAMPLE_H

#include "model/profile.h"
#include "model/program.h"

/* How an object's address follows from the size of its struct. */
enum spacing {
    SPACING_FIXED, /* it does not: the object is embedded, or among objects of other types */
    SPACING_ARRAY,
    SPACING_HEAP /* one of a row of malloc blocks of its type */
};

struct object {
    uint64_t address; /* bits 48 and up tell processes apart */
    uint64_t origin;  /* the start of its array or row */
    uint32_t record;
    uint32_t parent;                      /* the object that has it as a member, or NONE */
    uint32_t first_stretch, last_stretch; /* in which an access named it */
    enum spacing spacing;
};

struct touch {
    uint64_t address;
    uint32_t object; /* or NONE */
    uint32_t width;
};

/* The touches of one burst. */
struct stretch {
    size_t first, end;
    double weight;
    uint32_t run;
};

struct sample {
    const struct program *program;
    VEC(struct object) objects; /* by address */
    VEC(struct touch) touches;
    VEC(struct stretch) stretches;
    double accesses; /* that the touches stand for */
};

struct sample sample_prepare(struct arena *arena, const struct program *program,
                             const struct profile *profile);

/* The distance between neighbouring objects of that size. */
uint64_t spacing_stride(enum spacing spacing, uint64_t size);

/* The first field that ends after the offset, or NONE. A flexible array has no end. */
uint32_t field_from(const struct record *record, uint64_t offset);

#endif
