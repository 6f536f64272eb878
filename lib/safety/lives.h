/* The analysis of objects' lives, which a split, a pool and a hint need on top of a reorder's.
 *
 * A pool must see every `free` that its objects reach. A split must see much more: every way in
 * which an object comes to be or is copied, since each needs a cold part of its own. That holds for
 * the structs that hold the object too, so what blocks their split blocks their members'. */
#ifndef SAFETY_LIVES_H
#define SAFETY_LIVES_H

#include "safety/analysis.h"

/* A function that returns a block from malloc, made for this call. */
struct allocator {
    uint32_t size, count, old, alignment; /* the numbers of its arguments, or NONE */
    bool is_known;
    bool is_plain; /* it does nothing else, unless it fails */
    bool zeroes, resizes;
    bool tests_size; /* so it may turn down some arrays */
};

struct lives {
    struct analysis *a;
    struct map sizeofs, pasts, results; /* by vertex: the op or call that gives it its value */
    struct map literals;                /* vertices that are given a number */
    struct map first_call;              /* by caller */
    uint32_t *next_call;
    struct map allocator_ids; /* by the function's key */
    VEC(struct allocator) allocators;
    struct map accepted; /* by call and record: it is a handling, or needs no edit */
    struct map rounded;  /* vertices of a sizeof on its way to a multiple of an alignment */
    struct map spent;    /* vertices that such a call takes as its size */
    origins *starts;     /* by type: where its pointers set out on the way to a free */
};

static inline struct life *life_of(const struct analysis *a, uint32_t record)
{
    return &a->verdicts[record].life;
}

static inline bool can_pool(const struct handling *handling)
{
    return handling->kind == HANDLE_NEW && handling->is_single && handling->is_plain;
}

/* hints.c */
void judge_near(struct lives *l, uint32_t record);

/* wrappers.c */
struct allocator allocator_of(struct lives *l, const struct call *call);

/* sizes.c */
/* The struct that the value is a whole number of, or NONE. */
uint32_t measured_record(struct lives *l, uint32_t node);
/* Blocks the split of structs whose sizeof is used in any way but those in `spent`. */
void judge_sizes(struct lives *l);

/* handlings.c */
void find_handlings(struct lives *l);
bool is_accepted(const struct lives *l, const struct call *call, uint32_t record);

/* releases.c */
void find_release_starts(struct lives *l);
/* Blocks `changes` if an object can reach what no edit can replace. */
void find_releases(struct lives *l, uint32_t record, unsigned changes);
/* A hash that tells apart the shared libraries that a file may be part of. */
uint64_t module_of(const struct analysis *a, const char *file);

/* groups.c */
void judge_groups(struct lives *l);

/* converted.c */
void judge_converted(struct analysis *a);

/* instances.c */
void judge_instances(struct analysis *a);

#endif
