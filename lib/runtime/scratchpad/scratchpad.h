/* A software cache for the heap, after Ke Bai and Aviral Shrivastava. `cachefit cc` compiles these
 * files at each link, with the geometry as macros. Only access.c does without the C library.
 *
 * The program is either inside, where it reaches the heap only through the cache, or outside, in
 * code that was not translated. The cache is then empty, and the heap up to date. */
#ifndef SCRATCHPAD_SCRATCHPAD_H
#define SCRATCHPAD_SCRATCHPAD_H

#include <cachefit/scratchpad.h>
#include <stdbool.h>
#include <stdint.h>

#ifndef CF_SIZE
#define CF_SIZE 65536
#define CF_BLOCK 128
#define CF_WAYS 4
#define CF_VICTIMS 8
#endif

/* Keeps the stores on either side in order, as a signal handler sees them. */
#define IN_ORDER() __atomic_signal_fence(__ATOMIC_SEQ_CST)

/* The most that one load or store may take. */
enum { WIDEST = 256 };

struct cf_scratchpad {
    /* `span` is the heap's size, but 0 while a store is pending: one test then finds both. */
    uintptr_t start, span, size;
    intptr_t backing; /* what the default transfers add to a heap address */
    bool is_inside;
    uintptr_t handler_frame;       /* while a signal handler runs past the cache; otherwise 0 */
    void (*guard)(bool is_closed); /* or NULL */
    uint64_t fetches, stores;

    /* An access that straddles blocks is made here. */
    char *pending;
    size_t pending_size;
    _Alignas(WIDEST) char whole[WIDEST];
};

extern struct cf_scratchpad cf_scratchpad;

/* What the pass calls. Each result is good until the next call. */
void *cf_scratchpad_read(void *address, size_t size);
void *cf_scratchpad_write(void *address, size_t size);
/* Before a call. The translated functions lie from `first` to `end`. */
void cf_scratchpad_call(const char *callee, const char *first, const char *end);
/* After a call, and at the start of a function; returns whether the program was inside. */
int cf_scratchpad_enter(void);
void cf_scratchpad_return(int was_inside);

/* These take the place of the C library's. */
void *cf_scratchpad_memmove(void *to, const void *from, size_t size);
void *cf_scratchpad_memset(void *to, int byte, size_t size);
int cf_scratchpad_memcmp(const void *a, const void *b, size_t size);
int cf_scratchpad_strcmp(const char *a, const char *b);
size_t cf_scratchpad_strlen(const char *string);

/* Around a signal handler. The struct lies in the frame that calls it. */
struct interruption {
    uintptr_t handler_frame;
    char *pending;
    bool was_inside;
};
void cf_scratchpad_suspend(struct interruption *interruption);
void cf_scratchpad_resume(const struct interruption *interruption);

/* host.c: reserves the heap's addresses, and makes the first `size` bytes usable. */
bool cf_scratchpad_grow(size_t size);

#endif
