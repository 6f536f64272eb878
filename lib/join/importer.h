/* The state of one import, and what its steps offer each other. */
#ifndef JOIN_IMPORTER_H
#define JOIN_IMPORTER_H

#include "join/decode.h"
#include "join/import.h"

/* An access that the source makes at some line: through `record`, to the bytes of one field. */
struct reach {
    const struct site *site;
    uint32_t record;
    uint64_t offset, size;
    bool is_array;   /* it may land anywhere in those bytes */
    bool has_column; /* the debug information names this very site */
};

enum standing {
    FOREIGN,   /* not in the project's code */
    PLAIN,     /* it reaches no struct that could be found */
    AMBIGUOUS, /* its line has struct accesses, and it is not known which, if any, this is */
    ATTRIBUTED
};

/* What is known about a spot. */
struct meaning {
    const struct binary *binary; /* NULL if it is foreign */
    uint64_t address;            /* of the instruction, at link time */
    uint64_t bias;
    bool has_bias;
    struct instruction instruction;
    uint32_t width;
    struct place place;
    const struct symbol *function;
    VEC(struct reach) reaches;

    enum standing standing;
    uint32_t record;
    uint64_t offset;
    bool is_by_address; /* so it is no evidence for further objects */
    bool varies; /* the offset differs between its accesses, and is found from each address */
    bool strays; /* some of its accesses are to other data */
};

/* How many objects of a struct are known, and how often they were met. */
struct census {
    uint64_t objects, sightings;
};

/* Objects that attributed accesses have shown: `count` of them in a row. */
struct extent {
    uint64_t start, count;
    uint32_t record;
};

struct importer {
    struct program *program;
    struct digest *digest;
    struct arena *arena;
    struct decoder decoder;
    VEC(struct binary *) binaries;
    VEC(struct meaning) meanings; /* by spot */
    VEC(struct extent) extents;   /* by address */
    VEC(struct extent) arrays;
    struct census *censuses; /* by record */
};

/* locate.c: gives each spot its binary and its instruction. */
bool locate_spots(struct importer *im, const struct import_options *options);

/* reaches.c: gives each its place and the accesses that it may be. */
void find_reaches(struct importer *im);

/* attribute.c */
void attribute_spots(struct importer *im);
/* The offset of this one of the spot's addresses in its object; false if that is not known. */
bool offset_for(const struct importer *im, const struct meaning *meaning, uint64_t address,
                uint64_t *offset);

/* Where one address of a varying instruction lies; the record is NONE if in no known object. */
struct position {
    uint32_t record;
    uint64_t offset;
};
struct position position_of(const struct importer *im, const struct meaning *meaning,
                            uint64_t address);

/* events.c: the probes are numbered as the spots, and then once more without their structs. */
void make_bursts(struct importer *im, struct run *run);

#endif
