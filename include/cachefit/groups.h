/* Pools that keep each group of a type's fields in an array of its own, for 64-bit Linux.
 *
 * Written by cachefit; copy and change it freely. A pointer to an object points at its first group,
 * and steps through an array as usual. Its other groups are found by arithmetic on that pointer, so
 * every object must come from the pool. Any thread may allocate, and any may free with cf_free.
 *
 * The macros come first, and are all that a reader of the program needs. */
#ifndef CACHEFIT_GROUPS_H
#define CACHEFIT_GROUPS_H
#if !defined CF_WARNINGS && __INCLUDE_LEVEL__
#pragma GCC system_header
#endif

#include "pool.h"

/* At file scope: `name` describes a pool of T. The sizes of the groups follow, that of T first. */
#define CF_GROUPS(name, T, ...)                                                                    \
    typedef T name##_first_;                                                                       \
    __attribute__((weak, visibility("default"))) struct cf_columns_ name##_columns_;               \
    static const size_t name##_sizes_[] = {__VA_ARGS__};                                           \
    static const struct cf_groups name __attribute__((unused)) = {                                 \
        &name##_columns_, name##_sizes_, sizeof name##_sizes_ / sizeof(size_t)}

/* The object's group with that number, whose type is Group. It is as const and as volatile. */
#define CF_GROUP(type, number, Group, ...)                                                         \
    ((CF_POINTER_LIKE_(Group, type##_first_, __VA_ARGS__))(                                        \
        cf_scale_((size_t)(__VA_ARGS__), sizeof(type##_first_), sizeof(Group)) +                   \
        type##_columns_.shifts[number]))

/* `bytes` counts sizeof(T) for each object. Only on failure is `call` made, the program's own
 * allocator, with a cf_size that it cannot give; so a failure is handled as it always was. */
#define CF_GROUPS_NEW(type, bytes, is_zeroed, call)                                                \
    __extension__({                                                                                \
        void *cf_new = cf_groups_new(&(type), bytes, is_zeroed);                                   \
        size_t cf_size = cf_new ? 0 : cf_too_big_();                                               \
        cf_new ? cf_new : (void *)(call);                                                          \
    })

/* `call` reallocates cf_old. It is also asked what a size of 0 means, with a stand-in. */
#define CF_GROUPS_RESIZE(type, old, bytes, call)                                                   \
    __extension__({                                                                                \
        void *cf_given = (old), *cf_old = NULL, *cf_new = NULL;                                    \
        size_t cf_bytes = (bytes), cf_size = 0;                                                    \
        int cf_is_kept = !cf_given || cf_bytes;                                                    \
        if (!cf_is_kept) {                                                                         \
            cf_old = __builtin_malloc(1);                                                          \
            cf_new = (call);                                                                       \
            cf_is_kept = cf_new != NULL;                                                           \
            __builtin_free(cf_new);                                                                \
        }                                                                                          \
        cf_old = NULL;                                                                             \
        cf_new = cf_is_kept ? cf_groups_resize(&(type), cf_given, cf_bytes)                        \
                            : (cf_free(cf_given), NULL);                                           \
        cf_size = cf_new ? 0 : cf_too_big_();                                                      \
        cf_new || !cf_is_kept ? cf_new : (void *)(call);                                           \
    })

/* `*to = value`, for a value in the pool. */
#define CF_GROUPS_ASSIGN(type, to, ...)                                                            \
    ((void)cf_groups_copy(&(type), to, &(__VA_ARGS__), sizeof(type##_first_)))

/* A loop that declares `object`, and points it at each object of the pool in turn. */
#define CF_EACH(type, object)                                                                      \
    for (type##_first_ *object = NULL, *object##_end_ = NULL;                                      \
         object != object##_end_ ||                                                                \
         (object = (type##_first_ *)cf_next_run_(&(type), object##_end_, 1),                       \
         object##_end_ = (type##_first_ *)cf_next_run_(&(type), object, 0), object);               \
         object++)

enum { CF_MAX_GROUPS = 64 };

/* Each group has a column, which is reserved whole and backed a sub-pool at a time. Objects are
 * given out in blocks of slots; the last two columns describe those. */
struct cf_columns_ {
    struct cf_region_ region; /* of the first group */
    /* Not size_t, so that the compiler knows that few stores can change them. */
    unsigned long long shifts[CF_MAX_GROUPS];
    char *starts[CF_MAX_GROUPS + 2];
    unsigned sizes[CF_MAX_GROUPS + 2], count;
    unsigned *lengths; /* at a block's first slot: its objects, and CF_VACANT_ if free; else 0 */
    unsigned *links;   /* there too: the next free block of its class, plus 1 */
    size_t limit, backed, top, touched; /* in slots; those from `touched` on are still zero */
    unsigned vacant[128];               /* by class: the first free block, plus 1 */
};

struct cf_groups {
    struct cf_columns_ *columns;
    const size_t *sizes;
    size_t count;
};

/* A pointer to anything but a T does not compile. */
#define CF_POINTER_LIKE_(Group, T, ...)                                                            \
    __typeof__(__extension__ _Generic((__VA_ARGS__),                                               \
                   T *: (Group *)0,                                                                \
                   const T *: (const Group *)0,                                                    \
                   volatile T *: (volatile Group *)0,                                              \
                   const volatile T *: (const volatile Group *)0))

/* address / from * to, for addresses that differ by multiples of `from`. Multiplying by the inverse
 * of its odd part divides exactly, and all but one shift and one product is worked out in advance.
 */
static inline __attribute__((always_inline)) size_t cf_scale_(size_t address, size_t from,
                                                              size_t to)
{
    int twos = __builtin_ctzl(from), shared = __builtin_ctzl(from | to);
    size_t odd = from >> twos, inverse = odd * 3 ^ 2;
    inverse *= 2 - odd * inverse;
    inverse *= 2 - odd * inverse;
    inverse *= 2 - odd * inverse;
    inverse *= 2 - odd * inverse;
    return (address >> (twos - shared)) * (inverse * (to >> shared));
}

/* ---- Columns. ---- */

enum { CF_SUB_POOL_ = 4096, CF_PAGE_ = 1 << 16 /* a multiple of any page size */ };
#define CF_VACANT_ 0x80000000U

extern void *cf_map_(void *, size_t, int, int, int, long) __asm__("mmap");
extern int cf_protect_(void *, size_t, int) __asm__("mprotect");
extern int cf_advise_(void *, size_t, int) __asm__("madvise");
extern void cf_qsort_(void *, size_t, size_t, int (*)(const void *, const void *)) __asm__("qsort");
static void cf_unpoison_(const volatile void *, size_t)
    __attribute__((weakref("__asan_unpoison_memory_region")));
static void cf_watch_(const void *, size_t) __attribute__((weakref("__lsan_register_root_region")));

CF_SLOW_ size_t cf_too_big_(void)
{
    volatile size_t size = CF_TOO_BIG_; /* or the compiler warns of the call that gets it */
    return size;
}

static inline char *cf_cell_(const struct cf_columns_ *pool, size_t group, size_t slot)
{
    return pool->starts[group] + slot * pool->sizes[group];
}

static inline size_t cf_index_(const struct cf_columns_ *pool, const void *object)
{
    return (size_t)((const char *)object - pool->starts[0]) / pool->sizes[0];
}

/* Tells AddressSanitizer which slots may be used. */
static inline void cf_mark_(const struct cf_columns_ *pool, size_t slot, size_t count, int is_open)
{
    for (size_t k = 0; &cf_poison_ && k < pool->count; k++)
        (is_open ? cf_unpoison_ : cf_poison_)(cf_cell_(pool, k, slot), count * pool->sizes[k]);
}

CF_SLOW_ void cf_release_(struct cf_region_ *region, void *object);

/* Takes up to 32 GB of addresses, and no memory. The columns start in different cache sets. */
CF_SLOW_ int cf_reserve_(const struct cf_groups *type)
{
    enum { NO_ACCESS = 0, PRIVATE_ANONYMOUS = 0x22, STAGGER = 256 };
    struct cf_columns_ *pool = type->columns;
    size_t each = 0, count = type->count, limit = (size_t)1 << 31;
    for (size_t k = 0; k < count + 2; k++)
        each += pool->sizes[k] = (unsigned)(k < count ? type->sizes[k] : sizeof(unsigned));
    char *area = NULL;
    while (!area && (limit /= 2) >= CF_SUB_POOL_) {
        size_t bytes = limit * each + (count + 2) * 3 * CF_PAGE_;
        void *got =
            limit * each >> 35 ? NULL : cf_map_(NULL, bytes, NO_ACCESS, PRIVATE_ANONYMOUS, -1, 0);
        area = (size_t)got + 1 > 1 ? (char *)got : NULL;
    }
    if (!area)
        return 0;
    for (size_t k = 0; k < count + 2; k++) {
        pool->starts[k] = cf_align_(area, CF_PAGE_) + k * STAGGER;
        area = pool->starts[k] + limit * pool->sizes[k];
        if (k < count)
            pool->shifts[k] = (size_t)pool->starts[k] -
                              cf_scale_((size_t)pool->starts[0], pool->sizes[0], pool->sizes[k]);
    }
    if (&cf_watch_)
        cf_watch_(pool->starts[0], (size_t)(area - pool->starts[0]));
    pool->count = (unsigned)count;
    pool->limit = limit;
    void *lengths = pool->starts[count], *links = pool->starts[count + 1];
    pool->lengths = (unsigned *)lengths;
    pool->links = (unsigned *)links;
    struct cf_region_ region = {pool->starts[0], cf_cell_(pool, 0, limit), cf_release_,
                                cf_state_1_.regions};
    pool->region = region;
    CF_STORE_(cf_state_1_.regions, &pool->region);
    return 1;
}

/* Backs the slots below `end` with memory, in whole sub-pools and by at least an eighth more. */
static inline int cf_back_(struct cf_columns_ *pool, size_t end)
{
    enum { READ_WRITE = 3 };
    if (end <= pool->backed || end > pool->limit)
        return end <= pool->limit;
    end = cf_round_(CF_MAX_(end, pool->backed + pool->backed / 8), CF_SUB_POOL_);
    end = end < pool->limit ? end : pool->limit;
    for (size_t k = 0; k < pool->count + 2; k++) {
        char *page = pool->starts[k] - (size_t)pool->starts[k] % CF_PAGE_;
        if (cf_protect_(page, (size_t)(cf_cell_(pool, k, end) - page), READ_WRITE))
            return 0;
    }
    pool->backed = end;
    return 1;
}

/* ---- Blocks. Their lengths come in classes, four to each doubling. ---- */

static inline size_t cf_span_(size_t objects, unsigned *size_class)
{
    size_t wanted = CF_MAX_(objects, 1) + (&cf_poison_ != NULL); /* one more, to guard */
    int low = wanted <= 8 ? 0 : 61 - __builtin_clzl(wanted - 1);
    size_t steps = ((wanted - 1) >> low) + 1;
    *size_class = (unsigned)(4 * (size_t)low + steps);
    return steps << low;
}

static inline size_t cf_span_at_(const struct cf_columns_ *pool, size_t slot)
{
    unsigned size_class;
    return cf_span_(pool->lengths[slot] & ~CF_VACANT_, &size_class);
}

static inline void cf_raise_top_(struct cf_columns_ *pool, size_t top)
{
    pool->top = top;
    pool->touched = CF_MAX_(pool->touched, top);
}

/* Gives the whole pages of these slots back to the system, if there are many. */
static inline void cf_drop_(const struct cf_columns_ *pool, size_t slot, size_t count)
{
    enum { DONT_NEED = 4 };
    for (size_t k = 0; count >= CF_SUB_POOL_ && k < pool->count; k++) {
        char *first = cf_align_(cf_cell_(pool, k, slot), CF_PAGE_);
        char *end = cf_cell_(pool, k, slot + count);
        if (end - first >= 16L * CF_PAGE_)
            cf_advise_(first, (size_t)(end - first) / CF_PAGE_ * CF_PAGE_, DONT_NEED);
    }
}

CF_SLOW_ void cf_release_(struct cf_region_ *region, void *object)
{
    struct cf_columns_ *pool = (struct cf_columns_ *)region;
    size_t slot = cf_index_(pool, object);
    unsigned size_class;
    if (pool->lengths[slot] & CF_VACANT_)
        __builtin_trap(); /* it is freed twice */
    size_t span = cf_span_(pool->lengths[slot], &size_class);
    cf_drop_(pool, slot, span);
    cf_mark_(pool, slot, span, 0);
    cf_lock_();
    pool->lengths[slot] |= CF_VACANT_;
    pool->links[slot] = pool->vacant[size_class];
    pool->vacant[size_class] = (unsigned)slot + 1;
    cf_unlock_();
}

/* memset and memmove for whole objects. */
static inline void *cf_groups_fill(const struct cf_groups *type, void *to, int byte, size_t bytes)
{
    size_t count = bytes / type->sizes[0];
    for (size_t k = 0; count && k < type->count; k++)
        __builtin_memset(cf_cell_(type->columns, k, cf_index_(type->columns, to)), byte,
                         count * type->sizes[k]);
    return to;
}

static inline void *cf_groups_copy(const struct cf_groups *type, void *to, const void *from,
                                   size_t bytes)
{
    const struct cf_columns_ *pool = type->columns;
    size_t count = bytes / type->sizes[0];
    for (size_t k = 0; count && k < type->count; k++)
        __builtin_memmove(cf_cell_(pool, k, cf_index_(pool, to)),
                          cf_cell_(pool, k, cf_index_(pool, from)), count * type->sizes[k]);
    return to;
}

/* One object or an array, or NULL. Release it with cf_free. */
CF_SLOW_ void *cf_groups_new(const struct cf_groups *type, size_t bytes, int is_zeroed)
{
    struct cf_columns_ *pool = type->columns;
    size_t count = bytes / type->sizes[0], slot = 0;
    unsigned size_class;
    if (count >= CF_VACANT_ / 2)
        return NULL;
    size_t span = cf_span_(count, &size_class);
    cf_lock_();
    size_t touched = pool->touched;
    int is_found = pool->vacant[size_class] != 0;
    if (is_found) {
        slot = pool->vacant[size_class] - 1;
        pool->vacant[size_class] = pool->links[slot];
    } else if ((pool->limit || cf_reserve_(type)) && cf_back_(pool, pool->top + span)) {
        is_found = 1;
        slot = pool->top;
        cf_raise_top_(pool, slot + span);
    }
    if (is_found)
        pool->lengths[slot] = (unsigned)count;
    cf_unlock_();
    if (!is_found)
        return NULL;
    cf_mark_(pool, slot, span, 0);
    cf_mark_(pool, slot, count, 1);
    return cf_groups_fill(type, cf_cell_(pool, 0, slot), 0,
                          is_zeroed && slot < touched ? bytes : 0);
}

/* realloc, except that a size of 0 frees nothing. The last block grows where it is. */
CF_SLOW_ void *cf_groups_resize(const struct cf_groups *type, void *old, size_t bytes)
{
    struct cf_columns_ *pool = type->columns;
    size_t count = bytes / type->sizes[0];
    unsigned size_class;
    if (!old || count >= CF_VACANT_ / 2)
        return cf_groups_new(type, bytes, 0);
    size_t slot = cf_index_(pool, old), had = pool->lengths[slot];
    size_t span = cf_span_(count, &size_class), old_span = cf_span_at_(pool, slot);
    cf_lock_();
    int is_last = slot + old_span == pool->top && cf_back_(pool, slot + span);
    if (is_last)
        cf_raise_top_(pool, slot + span);
    if (is_last || span == old_span)
        pool->lengths[slot] = (unsigned)count;
    cf_unlock_();
    if (is_last || span == old_span) {
        cf_mark_(pool, slot, span, 0);
        cf_mark_(pool, slot, count, 1);
        return old;
    }
    void *moved = cf_groups_new(type, bytes, 0);
    if (moved) {
        cf_groups_copy(type, moved, old, (had < count ? had : count) * type->sizes[0]);
        cf_release_(&pool->region, old);
    }
    return moved;
}

/* ---- Sorting. ---- */

static __thread int (*cf_order_)(const void *, const void *);

CF_SLOW_ int cf_by_order_(const void *a, const void *b)
{
    return cf_order_(*(void *const *)a, *(void *const *)b);
}

static inline void cf_swap_(const struct cf_columns_ *pool, size_t one, size_t other)
{
    for (size_t k = 0; k < pool->count; k++) {
        char *a = cf_cell_(pool, k, one), *b = cf_cell_(pool, k, other);
        for (size_t i = 0; i < pool->sizes[k]; i++) {
            char byte = a[i];
            a[i] = b[i];
            b[i] = byte;
        }
    }
}

/* qsort. The objects stay in place while they are compared; without memory for that, it is slow. */
CF_SLOW_ void cf_groups_sort(const struct cf_groups *type, void *base, size_t count,
                             int (*compare)(const void *, const void *))
{
    const struct cf_columns_ *pool = type->columns;
    if (count < 2)
        return;
    size_t first = cf_index_(pool, base);
    void **sorted = (void **)__builtin_malloc(count * sizeof(void *));
    for (size_t i = 0; i < count; i++) {
        if (sorted)
            sorted[i] = cf_cell_(pool, 0, first + i);
        for (size_t k = first + i;
             !sorted && k > first && compare(cf_cell_(pool, 0, k - 1), cf_cell_(pool, 0, k)) > 0;
             k--)
            cf_swap_(pool, k - 1, k);
    }
    if (!sorted)
        return;
    int (*outer)(const void *, const void *) = cf_order_;
    cf_order_ = compare;
    cf_qsort_((void *)sorted, count, sizeof(void *), cf_by_order_);
    cf_order_ = outer;
    for (size_t start = 0; start < count; start++)
        for (size_t at = start; sorted[at];) {
            size_t from = cf_index_(pool, sorted[at]) - first;
            sorted[at] = NULL;
            if (from != start)
                cf_swap_(pool, first + at, first + from);
            at = from;
        }
    __builtin_free((void *)sorted);
}

/* ---- Going through a pool. No other thread may change it meanwhile. ---- */

/* With `wants_start`, the first object of the next block from `at` on, where a run has ended; and
 * otherwise the end of the run that starts there. NULL is the pool's start, and its end. */
CF_SLOW_ void *cf_next_run_(const struct cf_groups *type, const void *at, int wants_start)
{
    const struct cf_columns_ *pool = type->columns;
    size_t slot = at ? cf_index_(pool, at) : 0;
    if (!wants_start)
        return at ? cf_cell_(pool, 0, slot + pool->lengths[slot]) : NULL;
    while (slot < pool->top && (!pool->lengths[slot] || pool->lengths[slot] & CF_VACANT_))
        slot++;
    return slot < pool->top ? cf_cell_(pool, 0, slot) : NULL;
}

/* Within the `update` of cf_groups_compact: where the object will be. NULL stays NULL. */
static inline void *cf_groups_moved(const struct cf_groups *type, const void *object)
{
    const struct cf_columns_ *pool = type->columns;
    return object ? cf_cell_(pool, 0, pool->links[cf_index_(pool, object)]) : NULL;
}

/* Closes the gaps that freed objects have left, and keeps the order. It first calls `update`, which
 * must put every pointer to an object through cf_groups_moved, and must not allocate or free any.
 */
CF_SLOW_ void cf_groups_compact(const struct cf_groups *type, void (*update)(void *context),
                                void *context)
{
    struct cf_columns_ *pool = type->columns;
    size_t top = 0, span;
    for (size_t slot = 0; slot < pool->top; slot += span) {
        span = cf_span_at_(pool, slot);
        for (size_t i = 0; i < span && !(pool->lengths[slot] & CF_VACANT_); i++)
            pool->links[slot + i] = (unsigned)top++;
    }
    update(context);
    cf_mark_(pool, 0, pool->top, 1);
    for (size_t slot = 0; slot < pool->top; slot += span) {
        unsigned length = pool->lengths[slot];
        span = cf_span_at_(pool, slot);
        pool->lengths[slot] = 0;
        if (length & CF_VACANT_)
            continue;
        cf_groups_copy(type, cf_cell_(pool, 0, pool->links[slot]), cf_cell_(pool, 0, slot),
                       length * type->sizes[0]);
        pool->lengths[pool->links[slot]] = length;
    }
    cf_drop_(pool, top, pool->top - top);
    cf_mark_(pool, top, pool->top - top, 0);
    __builtin_memset(pool->vacant, 0, sizeof pool->vacant);
    pool->top = top;
}

#endif
