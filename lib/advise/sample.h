/* The runs' bursts, prepared for replay: every access is tied to the object that it lands in. */
#ifndef ADVISE_SAMPLE_H
#define ADVISE_SAMPLE_H

#include "model/profile.h"
#include "model/program.h"

/* The top bits of an address tell processes apart, and the areas that a plan moves objects to. */
enum { PROCESS_SHIFT = 48, PROCESS_MASK = 0xfff, AREA_SHIFT = 60 };

/* How an object's address follows from the size of its struct. */
enum spacing {
    SPACING_FIXED, /* it does not: the object is embedded, or among objects of other types */
    SPACING_ARRAY,
    SPACING_HEAP /* one of a row of malloc blocks of its type */
};

struct object {
    uint64_t address;
    uint64_t origin; /* the start of its array or row */
    uint32_t record;
    uint32_t parent;                      /* the object that has it as a member, or NONE */
    uint32_t first_stretch, last_stretch; /* in which an access named it */
    /* For a node, which has a malloc block to itself: its place in a pool. Otherwise NONE. */
    uint32_t slot;
    uint32_t lineage;
    enum spacing spacing;
};

/* A struct, and the structs that it is a member of. */
struct lineage {
    uint32_t record;
    uint32_t outer; /* a lineage, or NONE */
};

struct block {
    uint64_t address, size;
    uint32_t site;   /* the call that allocated it */
    uint32_t record; /* of the node that it holds, or NONE */
};

struct touch {
    uint64_t address;
    uint32_t object, block; /* or NONE */
    uint16_t width;
    uint8_t access;  /* an enum access */
    bool is_compare; /* by the C library, which loads a whole vector from there */
};

/* The touches of one burst. */
struct stretch {
    size_t first, end;
    double weight;
    uint32_t thread; /* numbered from 0, over all runs and processes */
};

/* Stretches that ran side by side. */
struct round {
    size_t first, end;
    uint32_t run;
};

struct sample {
    const struct program *program;
    VEC(struct object) objects; /* by address */
    VEC(struct lineage) lineages;
    VEC(struct touch) touches;
    VEC(struct stretch) stretches;
    VEC(struct round) rounds;
    VEC(struct block) blocks; /* by address */
    bool lacks_blocks;        /* some allocations were not logged */
    double accesses;          /* that the touches stand for */
};

struct sample sample_prepare(struct arena *arena, const struct program *program,
                             const struct profile *profile);

/* The first field that ends after the offset, or NONE. A flexible array has no end. */
uint32_t field_from(const struct record *record, uint64_t offset);

#endif
