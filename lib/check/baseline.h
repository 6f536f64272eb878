/* What a profile said about the hot structs, by name, so that it outlives edits to the sources. */
#ifndef CHECK_BASELINE_H
#define CHECK_BASELINE_H

#include "base/text.h"

enum { BASELINE_FORMAT = 1 };

struct known_field {
    const char *name;
    uint64_t offset, size;
    uint64_t used_start, used_end; /* the bytes of it that the runs touched */
};

/* Fields that one use of an object touches together. */
struct group {
    strings fields;
    double share; /* of the uses */
};

/* How the objects lie in memory, which decides what their size costs. */
enum crowd { CROWD_FEW, CROWD_HEAP, CROWD_ARRAY, CROWD_COUNT };

struct hot_struct {
    const char *name, *file;
    /* How to parse it where there are no compile commands. Paths are relative to the project. */
    const char *unit;
    strings flags;
    uint64_t size;
    uint32_t alignment; /* that its objects can be relied on to have */
    enum crowd crowd;
    double share; /* of the program's misses */
    VEC(struct known_field) fields;
    VEC(struct group) groups;
    VEC(strings) writers; /* fields that the same threads write */
    strings read_mostly;  /* fields that other threads keep reading */
};

struct thresholds {
    double lines;  /* more cache lines that a group may touch on average */
    double growth; /* the share of further misses that a larger struct may cost */
};

struct baseline {
    uint32_t line_size;
    struct thresholds thresholds;
    strings exempt;
    VEC(struct hot_struct) structs;
};

/* One with no structs and the default thresholds. */
struct baseline baseline_empty(uint32_t line_size);

bool baseline_read(struct arena *arena, const char *path, struct baseline *baseline);
struct text baseline_print(struct arena *arena, const struct baseline *baseline);

const struct known_field *known_field(const struct hot_struct *hot, const char *name);
/* The share of the uses that the field is in. */
double field_share(const struct hot_struct *hot, const char *name);
/* Whether a group or a thread uses the field. */
bool is_hot_field(const struct hot_struct *hot, const char *name);

#endif
