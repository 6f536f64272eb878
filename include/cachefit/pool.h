/* Typed pools, allocation next to a neighbour, and structs whose cold fields live elsewhere.
 *
 * Written by cachefit; copy and change it freely. It needs C99, gcc or clang, and no other file or
 * flag. Any thread may allocate, and any thread may free. Under AddressSanitizer, LeakSanitizer,
 * MemorySanitizer and Valgrind's checkers the pools stand aside, so errors and leaks still show.
 *
 * The macros come first, and are all that a reader of the program needs. Names that end in an
 * underscore are private. Define CF_WARNINGS to have the compiler warn about this file. */
#ifndef CACHEFIT_POOL_H
#define CACHEFIT_POOL_H
#if !defined CF_WARNINGS && __INCLUDE_LEVEL__
#pragma GCC system_header
#endif

/* No header of the C library is included: the program may declare malloc in its own way, or not
 * yet have defined its feature macros. */
#include <stddef.h>

/* ---- Describing a type. These go at file scope, after its definition. ---- */

struct cf_type {
    const char *name;
    unsigned *pool; /* the number of its pool, or 0 while it has none */
    size_t size, alignment, cold_size, cold_alignment;
    const size_t *links; /* the offsets of its pointers to cold parts, rising */
    size_t link_count;
};

/* `name` describes the type T, whose pooled objects get at least the given alignment. */
#define CF_TYPE(name, T, alignment) CF_DESCRIBE_(name, T, alignment, 0, 1, NULL, 0)

/* The same for a T that points at parts of type Cold, from the offsets that follow. */
#define CF_SPLIT_TYPE(name, T, alignment, Cold, ...)                                               \
    static const size_t name##_links_[] = {__VA_ARGS__};                                           \
    typedef T name##_hot_;                                                                         \
    typedef Cold name##_cold_[sizeof name##_links_ / sizeof(size_t)];                              \
    CF_DESCRIBE_(name, T, alignment, sizeof(Cold), __alignof__(Cold), name##_links_,               \
                 sizeof name##_links_ / sizeof(size_t))

#define CF_MAX_(a, b) ((a) > (b) ? (a) : (b))
#define CF_DESCRIBE_(name, T, alignment, ...)                                                      \
    static unsigned name##_pool_;                                                                  \
    static const struct cf_type name __attribute__((unused)) = {                                   \
        #name, &name##_pool_, sizeof(T), CF_MAX_(alignment, __alignof__(T)), __VA_ARGS__}

/* ---- Allocating. `call` is the program's own allocator, asking for cf_size bytes. ---- */

/* One object comes from the pool. For an array, or if the pool has no memory, `call` is made, so
 * a failure is handled as it always was. Release the result with cf_free. */
#define CF_NEW(type, bytes, call) CF_ALLOCATE_(type, bytes, cf_take_(&(type), cf_bytes, 0), call)
#define CF_NEW_ZEROED(type, bytes, call)                                                           \
    CF_ALLOCATE_(type, bytes, cf_take_(&(type), cf_bytes, 1), call)

/* No pool: the objects and then their cold parts lie in one block, freed like any other. */
#define CF_BLOCK(type, bytes, call) CF_ALLOCATE_(type, bytes, NULL, call)

#define CF_ALLOCATE_(type, bytes, slot, call)                                                      \
    __extension__({                                                                                \
        size_t cf_bytes = (bytes);                                                                 \
        void *cf_new = (slot);                                                                     \
        if (!cf_new) {                                                                             \
            __attribute__((unused)) size_t cf_size = cf_block_size_(&(type), 0, cf_bytes);         \
            cf_new = cf_attach_(&(type), (call), 0, cf_bytes);                                     \
        }                                                                                          \
        cf_new;                                                                                    \
    })

/* Resizes a CF_BLOCK; `call` reallocates cf_old. A block shrinks only when asked for 0 bytes. */
#define CF_RESIZE(type, old, bytes, call)                                                          \
    __extension__({                                                                                \
        void *cf_old = (old);                                                                      \
        size_t cf_bytes = (bytes), cf_size = 0;                                                    \
        int cf_may_free = cf_old && !cf_bytes;                                                     \
        void *cf_new = cf_may_free ? (call) : cf_old;                                              \
        if (cf_new || !cf_may_free) {                                                              \
            size_t cf_had = cf_may_free ? 0 : cf_capacity_of_(&(type), cf_old);                    \
            cf_old = cf_new;                                                                       \
            cf_size = cf_block_size_(&(type), cf_had, cf_bytes);                                   \
            cf_new = cf_attach_(&(type), (call), cf_had, cf_bytes);                                \
        }                                                                                          \
        cf_new;                                                                                    \
    })

/* Where an object goes when the run of slots around its hint is full. */
enum cf_strategy {
    CF_NEW_BLOCK = 1, /* to an empty run, whose rest is kept for its own neighbours */
    CF_CLOSEST,       /* to a free slot as close by as the hint's slab has one */
    CF_FIRST_FIT      /* to the first free slot */
};

/* Evaluates `call`; the thread's next object of the type goes near `hint`. The hint is never
 * dereferenced, and may be any address or NULL. */
#define CF_NEAR(type, strategy, hint, ...) (cf_hint_(&(type), strategy, hint), __VA_ARGS__)

/* ---- Variables and values of a split type. ---- */

/* Gives a variable or an array the cold parts that it lacks: at file scope, and in a function. */
#define CF_STATIC_COLD(type, variable)                                                             \
    static type##_cold_ variable##_cold_[sizeof(variable) / sizeof(type##_hot_)];                  \
    __attribute__((constructor(101))) static void variable##_link_(void)                           \
    {                                                                                              \
        cf_complete_(&(type), &(variable), sizeof(variable), variable##_cold_, 1, 1);              \
    }                                                                                              \
    struct cf_type
#define CF_LOCAL_COLD(type, variable, is_initialised)                                              \
    type##_cold_ variable##_cold_[sizeof(variable) / sizeof(type##_hot_)];                         \
    __attribute__((unused)) void *variable##_link_ =                                               \
        cf_complete_(&(type), &(variable), sizeof(variable), variable##_cold_, is_initialised, 0)

/* `*to = value`, and a copy of a value that lasts until the end of the enclosing block. */
#define CF_ASSIGN(type, to, ...)                                                                   \
    ((void)cf_copy(&(type), to, (type##_hot_[]){__VA_ARGS__}, (type).size))
#define CF_CLONE(type, ...)                                                                        \
    (*(type##_hot_ *)cf_clone_(&(type), (type##_hot_[]){__VA_ARGS__}, (type##_cold_){0}))

/* `call` sorts cf_count objects at cf_base; their cold parts then follow them. */
#define CF_SORT(type, base, count, call)                                                           \
    __extension__({                                                                                \
        void *cf_base = (base);                                                                    \
        size_t cf_count = (count);                                                                 \
        char *cf_first = cf_count ? cf_cold_(&(type), cf_base, 0) : NULL;                          \
        call;                                                                                      \
        cf_follow_(&(type), (char *)cf_base, cf_count, cf_first);                                  \
    })

#define CF_SLOW_ static __attribute__((noinline, unused))

/* No allocator can give this much, and one that adds a header to it does not wrap round. */
#define CF_TOO_BIG_ ((size_t)0 - 0x10000)

/* The product, or a size that no allocator can give. */
static inline size_t cf_product(size_t count, size_t size)
{
    size_t bytes;
    return __builtin_mul_overflow(count, size, &bytes) ? CF_TOO_BIG_ : bytes;
}

static inline size_t cf_round_(size_t size, size_t power_of_two)
{
    return (size + power_of_two - 1) & ~(power_of_two - 1);
}

/* ---- Cold parts. An object keeps the ones that it was given for as long as it lives. ---- */

static inline size_t cf_cold_bytes_(const struct cf_type *type)
{
    return type->link_count * type->cold_size;
}

static inline char *cf_cold_(const struct cf_type *type, const void *object, size_t link)
{
    char *cold;
    __builtin_memcpy(&cold, (const char *)object + type->links[link], sizeof cold);
    return cold;
}

static inline void *cf_link_(const struct cf_type *type, void *objects, size_t count, void *parts)
{
    char *cold = (char *)parts;
    for (size_t i = 0; i < count; i++)
        for (size_t k = 0; k < type->link_count; k++, cold += type->cold_size)
            __builtin_memcpy((char *)objects + i * type->size + type->links[k], &cold, sizeof cold);
    return objects;
}

/* An initialiser has set some links already, and has left the others null. */
static inline void *cf_complete_(const struct cf_type *type, void *objects, size_t bytes,
                                 void *parts, int is_initialised, int are_parts_zero)
{
    if (!is_initialised)
        return cf_link_(type, objects, bytes / type->size, parts);
    if (!are_parts_zero)
        __builtin_memset(parts, 0, bytes / type->size * cf_cold_bytes_(type));
    char *cold = (char *)parts;
    for (char *object = (char *)objects; object < (char *)objects + bytes; object += type->size)
        for (size_t k = 0; k < type->link_count; k++, cold += type->cold_size)
            if (!cf_cold_(type, object, k))
                __builtin_memcpy(object + type->links[k], &cold, sizeof cold);
    return objects;
}

/* memset for whole objects. */
static inline void *cf_fill(const struct cf_type *type, void *objects, int byte, size_t bytes)
{
    for (size_t i = 0; i < bytes / type->size; i++) {
        char *object = (char *)objects + i * type->size;
        size_t at = 0;
        for (size_t k = 0; k < type->link_count; k++) {
            __builtin_memset(object + at, byte, type->links[k] - at);
            __builtin_memset(cf_cold_(type, object, k), byte, type->cold_size);
            at = type->links[k] + sizeof(void *);
        }
        __builtin_memset(object + at, byte, type->size - at);
    }
    return objects;
}

/* memmove for whole objects. */
static inline void *cf_copy(const struct cf_type *type, void *to, const void *from, size_t bytes)
{
    for (size_t i = 0, count = bytes / type->size; i < count; i++) {
        size_t start = type->size * ((size_t)to < (size_t)from ? i : count - 1 - i), at = 0;
        char *target = (char *)to + start;
        const char *source = (const char *)from + start;
        for (size_t k = 0; k < type->link_count; k++) {
            __builtin_memmove(target + at, source + at, type->links[k] - at);
            __builtin_memmove(cf_cold_(type, target, k), cf_cold_(type, source, k),
                              type->cold_size);
            at = type->links[k] + sizeof(void *);
        }
        __builtin_memmove(target + at, source + at, type->size - at);
    }
    return to;
}

static inline void *cf_clone_(const struct cf_type *type, void *object, void *parts)
{
    for (size_t k = 0; k < type->link_count; k++)
        __builtin_memcpy((char *)parts + k * type->cold_size, cf_cold_(type, object, k),
                         type->cold_size);
    return cf_link_(type, object, 1, parts);
}

/* Sorting has permuted the links. Walks each cycle, so that every object has its own again. */
CF_SLOW_ void cf_follow_(const struct cf_type *type, char *objects, size_t count, char *parts)
{
    size_t size = cf_cold_bytes_(type);
    for (size_t start = 0; size && start < count; start++)
        for (size_t at = start;;) {
            char *own = parts + at * size, *held = cf_cold_(type, objects + at * type->size, 0);
            cf_link_(type, objects + at * type->size, 1, own);
            if (held == parts + start * size)
                break;
            for (size_t i = 0; i < size; i++) {
                char byte = own[i];
                own[i] = held[i];
                held[i] = byte;
            }
            at = (size_t)(held - parts) / size;
        }
}

/* ---- Blocks: the room for one object or more, and then their cold parts. ---- */

static void cf_poison_(const volatile void *, size_t)
    __attribute__((weakref("__asan_poison_memory_region")));

/* The first object's cold part lies where the room for objects ends. */
static inline size_t cf_capacity_of_(const struct cf_type *type, const void *block)
{
    if (!block || !type->link_count)
        return 0;
    return (size_t)(cf_cold_(type, block, 0) - (const char *)block) / type->size;
}

static inline size_t cf_cold_offset_(const struct cf_type *type, size_t capacity)
{
    return cf_round_(capacity * type->size, type->cold_alignment);
}

/* A block holds at least one object, so that it has a link. */
static inline size_t cf_count_(const struct cf_type *type, size_t bytes)
{
    return bytes ? (bytes - 1) / type->size + 1 : 1;
}

/* Growing moves the cold parts, so small steps are rounded up. AddressSanitizer gets a spare
 * object to guard, or an index past the end would reach the cold parts unseen. */
static inline size_t cf_capacity_for_(const struct cf_type *type, size_t had, size_t bytes)
{
    size_t count = cf_count_(type, bytes) + (&cf_poison_ != NULL);
    return count <= had ? had : cf_cold_offset_(type, CF_MAX_(count, had + had / 4)) / type->size;
}

CF_SLOW_ size_t cf_block_size_(const struct cf_type *type, size_t had, size_t bytes)
{
    const size_t most = (size_t)-1 / 2;
    if (!type->link_count || bytes > most)
        return bytes;
    size_t capacity = cf_capacity_for_(type, had, bytes);
    size_t hot = cf_cold_offset_(type, capacity), cold = cf_product(capacity, cf_cold_bytes_(type));
    return hot > most || cold > most - hot ? CF_TOO_BIG_ : cf_round_(hot + cold, type->alignment);
}

/* Links a new block, or one that had room for `had` objects before it was reallocated. */
CF_SLOW_ void *cf_attach_(const struct cf_type *type, void *block, size_t had, size_t bytes)
{
    if (!block || !type->link_count)
        return block;
    size_t capacity = cf_capacity_for_(type, had, bytes), count = cf_count_(type, bytes);
    char *start = (char *)block, *cold = start + cf_cold_offset_(type, capacity);
    if (capacity != had)
        __builtin_memmove(cold, start + cf_cold_offset_(type, had), had * cf_cold_bytes_(type));
    if (capacity != had || cf_cold_(type, block, 0) != cold)
        cf_link_(type, block, capacity, cold);
    if (&cf_poison_) {
        cf_poison_(start + count * type->size, (capacity - count) * type->size);
        cf_poison_(cold + count * cf_cold_bytes_(type), (capacity - count) * cf_cold_bytes_(type));
    }
    return block;
}

/* ---- Pools. A pool keeps its objects in slabs that come from malloc. Each thread holds a few
 * free slots, and takes the lock only to exchange them in batches or to follow a hint. ---- */

enum { CF_SLAB_ = 1 << 16, CF_WORDS_ = 64, CF_ORDERS_ = 7, CF_POOLS_ = 32, CF_CACHED_ = 128 };
enum { CF_EMPTY_RUN_, CF_FREE_SLOT_ }; /* the kinds of room that a slab can have */
typedef __UINT64_TYPE__ cf_bits_;

/* This header and the slots take CF_SLAB_ bytes, and the cold parts follow. The slots form runs
 * of 2^order, which are set aside for neighbours. Objects without a hint go to order 0. */
struct cf_slab_ {
    char *slots, *cold;
    unsigned pool, order, inverse; /* 2^32 over the stride, since dividing is slow */
    size_t stride, used;
    struct {
        cf_bits_ words;                /* the words of `vacant` that have this kind of room */
        struct cf_slab_ *next, **back; /* in the pool's list of the slabs that have any */
    } room[2];
    cf_bits_ vacant[CF_WORDS_];
};

struct cf_pool_ {
    cf_bits_ signature;
    size_t stride, used, spanned; /* the last counts all the slots of the runs that are in use */
    struct cf_slab_ *with_run[CF_ORDERS_], *with_slot;
};

struct cf_cache_ {
    void *top; /* free slots, linked through their first bytes */
    const void *hint;
    unsigned room, strategy;
};

/* The memory of a pool with groups, which has a header of its own. */
struct cf_region_ {
    char *start, *end;
    void (*release)(struct cf_region_ *region, void *object);
    struct cf_region_ *next;
};

struct cf_state_ {
    struct cf_region_ *regions;
    char lock, is_started, is_on;
    unsigned key;                     /* of the threads' destructor, plus 1 */
    struct cf_pool_ pools[CF_POOLS_]; /* number 0 is never used */
    /* By address, in two levels: the slab that starts in each stretch of CF_SLAB_ bytes. */
    struct cf_slab_ **starts[1 << 16];
};

/* All files and libraries share these. The digit changes whenever the structs above do. */
__attribute__((weak, visibility("default"))) struct cf_state_ cf_state_1_;
__attribute__((weak, visibility("default"))) __thread struct cf_cache_ cf_caches_1_[CF_POOLS_];

extern char *cf_getenv_(const char *) __asm__("getenv");
extern int cf_yield_(void) __asm__("sched_yield");
extern int cf_atfork_(void (*)(void), void (*)(void), void (*)(void)) __asm__("pthread_atfork");
/* These are null in a program that is linked without them. */
static int cf_new_key_(unsigned *, void (*)(void *)) __attribute__((weakref("pthread_key_create")));
static int cf_set_key_(unsigned, const void *) __attribute__((weakref("pthread_setspecific")));
static int cf_delete_key_(unsigned) __attribute__((weakref("pthread_key_delete")));
static void cf_leak_checker_(void) __attribute__((weakref("__lsan_do_leak_check")));
static void cf_memory_checker_(void) __attribute__((weakref("__msan_init")));

#define CF_LOAD_(place) __atomic_load_n(&(place), __ATOMIC_ACQUIRE)
#define CF_STORE_(place, value) __atomic_store_n(&(place), value, __ATOMIC_RELEASE)

static inline void cf_lock_(void)
{
    while (__atomic_test_and_set(&cf_state_1_.lock, __ATOMIC_ACQUIRE))
        cf_yield_();
}

static inline void cf_unlock_(void)
{
    __atomic_clear(&cf_state_1_.lock, __ATOMIC_RELEASE);
}

/* ---- Slabs. Finding one needs no lock; changing one does. ---- */

static inline struct cf_slab_ **cf_start_(cf_bits_ address)
{
    struct cf_slab_ **level = CF_LOAD_(cf_state_1_.starts[address >> 32 & 0xffff]);
    return level ? &level[address >> 16 & 0xffff] : NULL;
}

/* The slab that holds the address, or NULL. */
static inline struct cf_slab_ *cf_slab_of_(const void *address)
{
    for (size_t back = 0; back <= CF_SLAB_; back += CF_SLAB_) {
        struct cf_slab_ **start = cf_start_((size_t)address - back);
        struct cf_slab_ *slab = start ? CF_LOAD_(*start) : NULL;
        if (slab && (size_t)address - (size_t)slab < CF_SLAB_)
            return slab;
    }
    return NULL;
}

static inline size_t cf_lowest_(cf_bits_ bits)
{
    return (size_t)__builtin_ctzll(bits);
}

/* The bits of the slot's run, within its word. */
static inline cf_bits_ cf_run_(unsigned order, size_t slot)
{
    return ~(cf_bits_)0 >> (64 - (1U << order)) << (slot % 64 >> order << order);
}

/* The first bit of each run that is vacant throughout. */
static inline cf_bits_ cf_empty_runs_(cf_bits_ vacant, unsigned order)
{
    for (unsigned width = 1; width < 1U << order; width *= 2)
        vacant &= vacant >> width;
    return order && vacant ? vacant & ~(cf_bits_)0 / cf_run_(order, 0) : vacant;
}

static inline void cf_unlist_(struct cf_slab_ *slab, int kind)
{
    struct cf_slab_ *next = slab->room[kind].next;
    *slab->room[kind].back = next;
    if (next)
        next->room[kind].back = slab->room[kind].back;
}

/* Keeps the slab in the list for as long as any of its words has that kind of room. */
static inline void cf_note_room_(struct cf_slab_ *slab, int kind, struct cf_slab_ **list,
                                 size_t word, cf_bits_ room)
{
    cf_bits_ had = slab->room[kind].words, bit = (cf_bits_)1 << word;
    slab->room[kind].words = room ? had | bit : had & ~bit;
    if (had && !slab->room[kind].words) {
        cf_unlist_(slab, kind);
    } else if (!had && room) {
        slab->room[kind].next = *list;
        slab->room[kind].back = list;
        if (*list)
            (*list)->room[kind].back = &slab->room[kind].next;
        *list = slab;
    }
}

/* Takes slots of one word that are all free, or frees ones that are all taken. */
static inline void cf_flip_(struct cf_slab_ *slab, size_t word, cf_bits_ slots)
{
    struct cf_pool_ *pool = &cf_state_1_.pools[slab->pool];
    cf_bits_ before = slab->vacant[word], after = before ^ slots;
    cf_bits_ runs = cf_empty_runs_(after, slab->order);
    int sign = before & slots ? 1 : -1, taken = sign * __builtin_popcountll(slots);
    int begun = sign * __builtin_popcountll(runs ^ cf_empty_runs_(before, slab->order));
    slab->vacant[word] = after;
    slab->used += (size_t)taken;
    pool->used += (size_t)taken;
    pool->spanned += (size_t)begun << slab->order;
    cf_note_room_(slab, CF_EMPTY_RUN_, &pool->with_run[slab->order], word, runs);
    cf_note_room_(slab, CF_FREE_SLOT_, &pool->with_slot, word, after);
}

/* Enters the slab in the table by address, unless there is no memory for that. */
static inline int cf_register_(struct cf_slab_ *slab)
{
    cf_bits_ top = (cf_bits_)(size_t)slab >> 32;
    if (top <= 0xffff && !cf_state_1_.starts[top])
        CF_STORE_(cf_state_1_.starts[top],
                  (struct cf_slab_ **)__builtin_calloc(1 << 16, sizeof(void *)));
    if (top > 0xffff || !cf_state_1_.starts[top])
        return 0;
    CF_STORE_(*cf_start_((size_t)slab), slab);
    return 1;
}

static inline char *cf_align_(char *address, size_t alignment)
{
    return address + (cf_round_((size_t)address, alignment) - (size_t)address);
}

CF_SLOW_ struct cf_slab_ *cf_add_slab_(const struct cf_type *type, unsigned id, unsigned order)
{
    struct cf_pool_ *pool = &cf_state_1_.pools[id];
    size_t line = CF_MAX_(type->alignment, 64), cold = cf_cold_bytes_(type);
    size_t count = (CF_SLAB_ - sizeof(struct cf_slab_) - line) / pool->stride;
    size_t most = cold > 1024 ? (1 << 22) / cold : (size_t)64 * CF_WORDS_; /* 4 MB of cold parts */
    count = (count < most ? count : most) >> order << order;

    size_t bytes = CF_SLAB_ + type->cold_alignment + count * cold;
    struct cf_slab_ *slab = (struct cf_slab_ *)__builtin_malloc(bytes);
    if (!slab || !cf_register_(slab)) {
        __builtin_free(slab);
        return NULL;
    }
    __builtin_memset(slab, 0, sizeof *slab);
    slab->slots = cf_align_((char *)(slab + 1), line);
    slab->cold = cf_align_((char *)slab + CF_SLAB_, type->cold_alignment);
    slab->pool = id;
    slab->order = order;
    slab->stride = pool->stride;
    slab->inverse = 0xffffffffU / (unsigned)pool->stride + 1;
    /* It starts full, and its slots are then freed. */
    slab->used = count;
    pool->used += count;
    pool->spanned += count;
    for (size_t i = 0; i < count; i += 64)
        cf_flip_(slab, i / 64, count - i < 64 ? ((cf_bits_)1 << (count - i)) - 1 : ~(cf_bits_)0);
    return slab;
}

static inline struct cf_slab_ *cf_slab_with_run_(const struct cf_type *type, unsigned id,
                                                 unsigned order)
{
    struct cf_slab_ *slab = cf_state_1_.pools[id].with_run[order];
    return slab ? slab : cf_add_slab_(type, id, order);
}

/* An empty slab goes back to malloc, unless it is the last of its order with room. */
static inline void cf_trim_(struct cf_slab_ *slab)
{
    struct cf_slab_ *first = cf_state_1_.pools[slab->pool].with_run[slab->order];
    if (slab->used || (slab == first && !slab->room[CF_EMPTY_RUN_].next))
        return;
    cf_unlist_(slab, CF_EMPTY_RUN_);
    cf_unlist_(slab, CF_FREE_SLOT_);
    CF_STORE_(*cf_start_((size_t)slab), (struct cf_slab_ *)NULL);
    __builtin_free(slab);
}

static inline size_t cf_slot_of_(const struct cf_slab_ *slab, const void *address)
{
    return (size_t)((cf_bits_)((size_t)address - (size_t)slab->slots) * slab->inverse >> 32);
}

static inline void *cf_object_(const struct cf_type *type, const struct cf_slab_ *slab, size_t slot)
{
    return cf_link_(type, slab->slots + slot * slab->stride, 1,
                    slab->cold + slot * cf_cold_bytes_(type));
}

/* ---- Following a hint, with the lock. ---- */

static inline void *cf_claim_(const struct cf_type *type, struct cf_slab_ *slab, size_t word,
                              size_t bit)
{
    cf_flip_(slab, word, (cf_bits_)1 << bit);
    return cf_object_(type, slab, word * 64 + bit);
}

/* The set bit that is nearest to bit `at`. */
static inline size_t cf_nearest_(cf_bits_ bits, size_t at)
{
    cf_bits_ above = bits >> at << at, below = bits ^ above;
    if (!below)
        return cf_lowest_(above);
    size_t down = 63 - (size_t)__builtin_clzll(below);
    return above && cf_lowest_(above) - at <= at - down ? cf_lowest_(above) : down;
}

/* Slots that are set aside may bring the pool to a fifth more memory than malloc would take. */
static inline int cf_may_reserve_(const struct cf_type *type, const struct cf_pool_ *pool)
{
    size_t each = pool->stride + cf_cold_bytes_(type), plain = CF_MAX_(cf_round_(each + 8, 16), 32);
    return pool->spanned * each <= pool->used * plain / 5 * 6 + CF_SLAB_;
}

static inline void *cf_claim_near_(const struct cf_type *type, unsigned id, unsigned strategy,
                                   const void *hint)
{
    const struct cf_pool_ *pool = &cf_state_1_.pools[id];
    struct cf_slab_ *slab = cf_slab_of_(hint);
    unsigned order = pool->stride > 16 ? 1 : 2;
    if (slab && slab->pool == id) {
        /* A hint into the slab's header or past its slots stands for some other slot. */
        size_t slot = cf_slot_of_(slab, hint), word = slot / 64 % CF_WORDS_, bit = slot % 64;
        cf_bits_ beside = slab->vacant[word] & cf_run_(slab->order, slot);
        if (beside)
            return cf_claim_(type, slab, word, cf_nearest_(beside, bit));
        if (strategy == CF_CLOSEST && slab->room[CF_FREE_SLOT_].words) {
            size_t other = cf_nearest_(slab->room[CF_FREE_SLOT_].words, word);
            if (other != word)
                bit = other < word ? 63 : 0;
            return cf_claim_(type, slab, other, cf_nearest_(slab->vacant[other], bit));
        }
        /* A chain that has come to the end of its run gets one twice as long, up to a page. */
        if (slab->order >= order && (slot + 1) % (1U << slab->order) == 0)
            order =
                slab->order + (slab->order + 1 < CF_ORDERS_ && pool->stride << slab->order <= 2048);
    }
    slab = pool->with_slot;
    if (slab && !(strategy == CF_NEW_BLOCK && cf_may_reserve_(type, pool))) {
        size_t word = cf_lowest_(slab->room[CF_FREE_SLOT_].words);
        return cf_claim_(type, slab, word, cf_lowest_(slab->vacant[word]));
    }
    slab = cf_slab_with_run_(type, id, order);
    if (!slab)
        return NULL;
    size_t word = cf_lowest_(slab->room[CF_EMPTY_RUN_].words);
    return cf_claim_(type, slab, word, cf_lowest_(cf_empty_runs_(slab->vacant[word], order)));
}

/* ---- The threads' caches. ---- */

static inline void *cf_next_(const void *slot)
{
    void *next;
    __builtin_memcpy(&next, slot, sizeof next);
    return next;
}

static inline void *cf_pop_(struct cf_cache_ *cache)
{
    void *slot = cache->top;
    cache->top = cf_next_(slot);
    cache->room++;
    return slot;
}

/* Slots that were freed together often share a word, and then go back in one step. */
CF_SLOW_ void cf_give_back_(void *top)
{
    cf_lock_();
    while (top) {
        struct cf_slab_ *slab = cf_slab_of_(top);
        size_t word = cf_slot_of_(slab, top) / 64;
        cf_bits_ slots = 0;
        while ((size_t)top - (size_t)slab < CF_SLAB_ && cf_slot_of_(slab, top) / 64 == word) {
            slots |= (cf_bits_)1 << cf_slot_of_(slab, top) % 64;
            top = cf_next_(top);
        }
        cf_flip_(slab, word, slots);
        cf_trim_(slab);
    }
    cf_unlock_();
}

/* Leaves the cache without room, so that a later destructor's use of it opens it again. */
CF_SLOW_ void cf_thread_ends_(void *caches)
{
    for (int id = 1; id < CF_POOLS_; id++) {
        struct cf_cache_ *cache = (struct cf_cache_ *)caches + id;
        if (cache->top)
            cf_give_back_(cache->top);
        cache->top = NULL;
        cache->room = 0;
    }
}

/* For a cache without room, which is either full or new to this thread. */
CF_SLOW_ void cf_make_room_(struct cf_cache_ *cache)
{
    unsigned key = CF_LOAD_(cf_state_1_.key);
    if (cache->top)
        cf_give_back_(cache->top);
    else if (key)
        cf_set_key_(key - 1, cf_caches_1_);
    cache->top = NULL;
    cache->room = CF_CACHED_;
}

/* Fills an empty cache with the free slots of one word, the lowest on top. */
static inline void cf_refill_(const struct cf_type *type, unsigned id, struct cf_cache_ *cache)
{
    if (!cache->room)
        cf_make_room_(cache);
    cf_lock_();
    struct cf_slab_ *slab = cf_slab_with_run_(type, id, 0);
    size_t word = slab ? cf_lowest_(slab->room[CF_FREE_SLOT_].words) : 0;
    cf_bits_ slots = slab ? slab->vacant[word] : 0;
    if (slab)
        cf_flip_(slab, word, slots);
    cf_unlock_();
    cache->room -= (unsigned)__builtin_popcountll(slots);
    void *last = &cache->top;
    for (; slots; slots &= slots - 1) {
        void *object = cf_object_(type, slab, word * 64 + cf_lowest_(slots));
        __builtin_memcpy(last, &object, sizeof object);
        last = object;
    }
    __builtin_memset(last, 0, sizeof(void *));
}

/* ---- Starting and stopping. Each file has a copy of these, and the first one to run acts. ---- */

static char cf_owns_key_;

/* This runs early so that the program's own fork handlers are free to allocate. Valgrind preloads
 * its core, and a second library for the tools that watch malloc. */
__attribute__((constructor(101))) static void cf_load_(void)
{
    if (__atomic_test_and_set(&cf_state_1_.is_started, __ATOMIC_ACQ_REL))
        return;
    const char *preload = cf_getenv_("LD_PRELOAD");
    const char *core = preload ? __builtin_strstr(preload, "vgpreload_core") : NULL;
    if (&cf_leak_checker_ || &cf_memory_checker_ ||
        (core && __builtin_strstr(core + 1, "vgpreload_")))
        return;
    unsigned key;
    if (&cf_new_key_ && &cf_set_key_ && !cf_new_key_(&key, cf_thread_ends_)) {
        cf_owns_key_ = 1;
        CF_STORE_(cf_state_1_.key, key + 1);
    }
    CF_STORE_(cf_state_1_.is_on, (char)!cf_atfork_(cf_lock_, cf_unlock_, cf_unlock_));
}

/* A thread that outlives a library must not call into it. */
__attribute__((destructor(101))) static void cf_unload_(void)
{
    if (cf_owns_key_ && &cf_delete_key_)
        cf_delete_key_(__atomic_exchange_n(&cf_state_1_.key, 0, __ATOMIC_ACQ_REL) - 1);
}

/* ---- Taking and freeing. ---- */

/* Descriptions share a pool only if they agree: two libraries may each have a `struct node`. */
static inline cf_bits_ cf_signature_(const struct cf_type *type)
{
    const size_t shape[] = {type->size, type->alignment, type->cold_size, type->cold_alignment};
    const cf_bits_ odd = 0x9e3779b97f4a7c15U;
    cf_bits_ hash = 0;
    for (const char *letter = type->name; *letter; letter++)
        hash = (hash + (unsigned char)*letter) * odd;
    for (size_t i = 0; i < 4 + type->link_count; i++)
        hash = (hash + (i < 4 ? shape[i] : type->links[i - 4])) * odd;
    return hash;
}

/* A type gets no pool if it is large, or has a link where a cached slot keeps its own. */
CF_SLOW_ unsigned cf_find_pool_(const struct cf_type *type)
{
    if (!CF_LOAD_(cf_state_1_.is_on) || CF_MAX_(type->size, type->alignment) >= CF_SLAB_ / 8 ||
        cf_cold_bytes_(type) > CF_SLAB_ || (type->link_count && type->links[0] < sizeof(void *)))
        return 0;
    cf_bits_ signature = cf_signature_(type);
    struct cf_pool_ *pools = cf_state_1_.pools;
    unsigned id = 1;
    cf_lock_();
    while (id < CF_POOLS_ && pools[id].stride && pools[id].signature != signature)
        id++;
    if (id < CF_POOLS_ && !pools[id].stride) {
        pools[id].signature = signature;
        pools[id].stride = cf_round_(CF_MAX_(type->size, sizeof(void *)), type->alignment);
    }
    id %= CF_POOLS_; /* 0 if all are taken */
    CF_STORE_(*type->pool, id);
    cf_unlock_();
    return id;
}

static inline unsigned cf_pool_of_(const struct cf_type *type)
{
    unsigned id = CF_LOAD_(*type->pool);
    return id ? id : cf_find_pool_(type);
}

static inline void cf_hint_(const struct cf_type *type, unsigned strategy, const void *hint)
{
    struct cf_cache_ *cache = &cf_caches_1_[cf_pool_of_(type)];
    cache->hint = hint;
    cache->strategy = strategy;
}

CF_SLOW_ void *cf_take_slowly_(const struct cf_type *type)
{
    unsigned id = cf_pool_of_(type);
    struct cf_cache_ *cache = &cf_caches_1_[id];
    if (id && cache->strategy) {
        cf_lock_();
        void *object = cf_claim_near_(type, id, cache->strategy, cache->hint);
        cf_unlock_();
        cache->strategy = 0;
        return object;
    }
    if (id && !cache->top)
        cf_refill_(type, id, cache);
    return cache->top ? cf_pop_(cache) : NULL;
}

static inline void *cf_take_(const struct cf_type *type, size_t bytes, int zeroed)
{
    if (bytes != type->size)
        return NULL;
    struct cf_cache_ *cache = &cf_caches_1_[CF_LOAD_(*type->pool)];
    void *slot = cache->top && !cache->strategy ? cf_pop_(cache) : cf_take_slowly_(type);
    return slot && zeroed ? cf_fill(type, slot, 0, bytes) : slot;
}

/* Takes the place of free: for an object of any pool, for memory from malloc, and for NULL. */
static inline void cf_free(void *object)
{
    struct cf_slab_ *slab = cf_slab_of_(object);
    if (!object || !slab) {
        struct cf_region_ *region = CF_LOAD_(cf_state_1_.regions);
        while (region &&
               ((size_t)object < (size_t)region->start || (size_t)object >= (size_t)region->end))
            region = region->next;
        if (region)
            region->release(region, object);
        else
            __builtin_free(object);
        return;
    }
    struct cf_cache_ *cache = &cf_caches_1_[slab->pool];
    if (!cache->room)
        cf_make_room_(cache);
    __builtin_memcpy(object, &cache->top, sizeof(void *));
    cache->top = object;
    cache->room--;
}

#endif
