/* An allocator shim that keeps cache polluters in an eighth of the page colours, after NightWatch.
 * See docs/heaps.md. All that follows is called with the shim's lock held. */
#ifndef COLOUR_COLOUR_H
#define COLOUR_COLOUR_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { PAGE = 4096, HUGE_PAGE = 2 << 20, LEAST_SIZE = 1 << 16, RESTRICTION = 8, FRAMES = 10 };

/* Addresses within the calls that led to an allocation, innermost first. */
struct stack {
    uintptr_t calls[FRAMES];
    int count;
};

/* report.c: a line on stderr, without the program's streams. `tell` is silent unless `verbose`. */
bool has_option(const char *name);
void say(const char *format, ...) __attribute__((format(printf, 1, 2)));
#define tell(...) (has_option("verbose") ? say(__VA_ARGS__) : (void)0)

/* pages.c */
/* The bytes after which the colours of the second-level cache repeat. */
size_t colour_period(void);
/* Aligned memory that lies in huge pages, or NULL. */
char *map_huge(size_t size);
/* Puts zeroed pages of the first colours at the address, while the system has such to give and
 * mappings to spare, and ordinary ones after that. Returns the mappings used, or 0 on failure. */
size_t map_restricted(char *start, size_t size, size_t most_mappings);

/* probe.c: NULL if colouring works here, and otherwise why not. */
const char *probe_colours(void);

/* chunks.c. Only the first may be called without the lock. */
bool is_chunk(const void *memory);
void *chunk_take(size_t size, bool zeroes);
size_t chunk_size(const void *memory);
void chunk_give_back(void *memory);

/* plan.c */
/* NULL, or why the plan cannot be used. */
const char *plan_load(const char *path);
bool plan_may_restrict(size_t size);
bool plan_restricts(const struct stack *stack, size_t size);

/* learn.c. The first may be called without the lock. */
bool may_be_watched(const void *memory);
/* Says whether to restrict the block. Returns its context if it is to be watched instead. */
struct context *learn_predict(const struct stack *stack, bool *restricts);
/* For a block that came from the system's malloc, as it is made and as it is freed. */
void learn_watch(struct context *context, void *memory, size_t size);
void learn_from(void *memory);

/* monitor.c: the share of the block that is not in the caches, or -1 if that cannot be told. */
double sample_absence(char *memory, size_t size);

#endif
