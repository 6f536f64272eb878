/* Typed pools, allocation next to a neighbour, and structs whose cold fields live elsewhere.
 *
 * Written by cachefit; copy and change it freely. It needs C99, gcc or clang, and no other file or
 * flag. Any thread may allocate, and any thread may free. Under AddressSanitizer, LeakSanitizer,
 * MemorySanitizer and Valgrind's checkers the pools stand aside, so errors and leaks still show.
 *
 * A pool keeps its objects in slabs that come from malloc. Each thread holds a few free slots of
 * each pool, and takes the lock only to exchange them in batches or to follow a hint.
 *
 * Names that end in an underscore are private. */
#ifndef CACHEFIT_POOL_H
#define CACHEFIT_POOL_H
#ifndef CF_WARNINGS
#pragma GCC system_header
#endif

/* No header of the C library is included: the program may declare malloc in its own way, or not
 * yet have defined its feature macros. */
#include <stddef.h>

#define CF_SHARED_ __attribute__((weak, visibility("default")))
#define CF_SLOW_ static __attribute__((noinline, unused))
#define CF_LOAD_(place) __atomic_load_n(&(place), __ATOMIC_ACQUIRE)
#define CF_STORE_(place, value) __atomic_store_n(&(place), value, __ATOMIC_RELEASE)

/* ---- Describing a type. These go at file scope, after its definition. ---- */

/* `name` describes the type T, whose pooled objects get at least the given alignment. */
#define CF_TYPE(name, T, alignment) CF_DESCRIBE_(name, T, alignment, 0, NULL, 0)

/* The same for a T that points at parts of type Cold, from the offsets that follow. */
#define CF_SPLIT_TYPE(name, T, alignment, Cold, ...)                                               \
    static const size_t name##_links_[] = {__VA_ARGS__};                                           \
    typedef T name##_hot_;                                                                         \
    typedef Cold name##_cold_[sizeof name##_links_ / sizeof(size_t)];                              \
    CF_DESCRIBE_(name, T, alignment, sizeof(Cold), name##_links_,                                  \
                 sizeof name##_links_ / sizeof(size_t))

#define CF_DESCRIBE_(name, T, alignment, ...)                                                      \
    extern struct cf_pool_ name##_pool_;                                                           \
    CF_SHARED_ struct cf_pool_ name##_pool_;                                                       \
    static const struct cf_type name __attribute__((unused)) = {                                   \
        &name##_pool_, sizeof(T), (alignment) > __alignof__(T) ? (alignment) : __alignof__(T),     \
        __VA_ARGS__}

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
        size_t cf_bytes = (bytes), cf_size;                                                        \
        void *cf_slot = (slot);                                                                    \
        cf_slot ? cf_slot                                                                          \
                : (cf_size = cf_block_size_(&(type), cf_bytes),                                    \
                   cf_attach_(&(type), (call), 0, cf_bytes));                                      \
    })

/* Resizes a CF_BLOCK; `call` reallocates cf_old. A block that is kept never shrinks. */
#define CF_RESIZE(type, old, bytes, call)                                                          \
    __extension__({                                                                                \
        void *cf_old = (old);                                                                      \
        size_t cf_had = cf_count_(&(type), cf_old), cf_bytes = (bytes), cf_size = 0;               \
        if (!cf_old || cf_bytes || (cf_had = 0, cf_old = (call))) { /* size 0 may free it */       \
            cf_bytes = cf_grown_(cf_had * (type).size, cf_bytes);                                  \
            cf_size = cf_block_size_(&(type), cf_bytes);                                           \
            cf_old = cf_attach_(&(type), (call), cf_had, cf_bytes);                                \
        }                                                                                          \
        cf_old;                                                                                    \
    })

/* Where an object goes when the block of slots around its hint is full. */
enum cf_strategy {
    CF_NEW_BLOCK = 1, /* to an empty block, whose rest is kept for its own neighbours */
    CF_CLOSEST,       /* to the nearest free slot */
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
        cf_complete_(&(type), &(variable), sizeof(variable), variable##_cold_, 1);                 \
    }                                                                                              \
    struct cf_type
#define CF_LOCAL_COLD(type, variable, is_initialised)                                              \
    type##_cold_ variable##_cold_[sizeof(variable) / sizeof(type##_hot_)];                         \
    __attribute__((unused)) void *variable##_link_ = cf_complete_(                                 \
        &(type), &(variable), sizeof(variable),                                                    \
        (is_initialised) ? __builtin_memset(variable##_cold_, 0, sizeof variable##_cold_)          \
                         : variable##_cold_,                                                       \
        is_initialised)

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
        (call), cf_follow_(&(type), (char *)cf_base, cf_count, cf_first);                          \
    })

struct cf_type {
    struct cf_pool_ *pool;
    size_t size, alignment, cold_size;
    const size_t *links; /* the offsets of its pointers to cold parts, rising */
    size_t link_count;
};

/* The product, or a size that no allocator can give. */
static inline size_t cf_product(size_t count, size_t size)
{
    size_t bytes;
    return __builtin_mul_overflow(count, size, &bytes) ? (size_t)-1 : bytes;
}

static inline size_t cf_round_(size_t size, size_t multiple)
{
    return (size + multiple - 1) & ~(multiple - 1);
}

/* ---- Cold parts. An object keeps the ones that it was given for as long as it lives. ---- */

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

static inline void *cf_complete_(const struct cf_type *type, void *objects, size_t bytes,
                                 void *parts, int is_initialised)
{
    char *cold = (char *)parts;
    for (char *object = (char *)objects; object < (char *)objects + bytes; object += type->size)
        for (size_t k = 0; k < type->link_count; k++, cold += type->cold_size)
            if (!is_initialised || !cf_cold_(type, object, k))
                __builtin_memcpy(object + type->links[k], &cold, sizeof cold);
    return objects;
}

/* memset for whole objects. */
static inline void *cf_fill(const struct cf_type *type, void *objects, int byte, size_t bytes)
{
    for (char *object = (char *)objects; bytes >= type->size; bytes -= type->size) {
        size_t at = 0;
        for (size_t k = 0; k < type->link_count; at = type->links[k++] + sizeof(void *)) {
            __builtin_memset(object + at, byte, type->links[k] - at);
            __builtin_memset(cf_cold_(type, object, k), byte, type->cold_size);
        }
        __builtin_memset(object + at, byte, type->size - at);
        object += type->size;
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
        for (size_t k = 0; k < type->link_count; at = type->links[k++] + sizeof(void *)) {
            __builtin_memmove(target + at, source + at, type->links[k] - at);
            __builtin_memmove(cf_cold_(type, target, k), cf_cold_(type, source, k),
                              type->cold_size);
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

/* A block holds at least one object, whose link then tells how many there are. */
static inline size_t cf_count_(const struct cf_type *type, const void *block)
{
    return block ? (size_t)(cf_cold_(type, block, 0) - (const char *)block) / type->size : 0;
}

/* Growing moves the cold parts, so small steps are rounded up. */
static inline size_t cf_grown_(size_t had, size_t wanted)
{
    return wanted <= had ? had : wanted < had + had / 4 ? had + had / 4 : wanted;
}

CF_SLOW_ size_t cf_block_size_(const struct cf_type *type, size_t bytes)
{
    size_t count = bytes < type->size ? 1 : bytes / type->size;
    size_t cold = cf_product(count, type->link_count * type->cold_size);
    if (!cold || (cold | bytes) > (size_t)-1 / 4)
        return cold | bytes;
    return cf_round_(cf_round_(count * type->size, 16) + cold, type->alignment);
}

CF_SLOW_ void *cf_attach_(const struct cf_type *type, void *block, size_t had, size_t bytes)
{
    size_t count = bytes < type->size ? 1 : bytes / type->size;
    if (!block || !type->link_count)
        return block;
    char *cold = (char *)block + cf_round_(count * type->size, 16);
    if (had == count && cf_cold_(type, block, 0) == cold)
        return block;
    __builtin_memmove(cold, (char *)block + cf_round_(had * type->size, 16),
                      had * type->link_count * type->cold_size);
    return cf_link_(type, block, count, cold);
}

/* Sorting has permuted the links. Walks each cycle, so that every object has its own again. */
CF_SLOW_ void cf_follow_(const struct cf_type *type, char *objects, size_t count, char *parts)
{
    size_t size = type->link_count * type->cold_size;
    for (size_t start = 0; start < count; start++)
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

/* ---- Slabs. ---- */

enum { CF_SLAB_ = 1 << 16, CF_ORDERS_ = 7, CF_POOLS_ = 32, CF_BATCH_ = 32 };
typedef __UINT64_TYPE__ cf_bits_;

/* Its slots form blocks of 2^order. Objects without a hint go to slabs of order 0. */
struct cf_slab_ {
    struct cf_pool_ *pool;
    char *slots, *cold;
    unsigned id, order, used;
    /* [0] is about empty blocks and [1] about free slots: which words of `vacant` have one, and
     * the slab's place in the pool's list of those that do. */
    cf_bits_ words[2];
    struct cf_slab_ *next[2], **back[2];
    cf_bits_ vacant[64];
};

struct cf_pool_ {
    unsigned id; /* 0 until it is used */
    size_t stride, used, reserved;
    struct cf_slab_ *with_block[CF_ORDERS_], *with_slot;
};

struct cf_cache_ {
    void *top; /* free slots, linked through their first bytes */
    const void *hint;
    unsigned room, strategy;
};

extern struct cf_state_ {
    char lock, is_ready, is_off;
    unsigned pools, key;
    /* By address, in two levels: the slab that starts in each stretch of CF_SLAB_ bytes. */
    struct cf_slab_ **starts[1 << 16];
} cf_state_1_;
extern __thread struct cf_cache_ cf_caches_1_[CF_POOLS_];
CF_SHARED_ struct cf_state_ cf_state_1_;
CF_SHARED_ __thread struct cf_cache_ cf_caches_1_[CF_POOLS_];

extern char *cf_getenv_(const char *) __asm__("getenv");
extern int cf_yield_(void) __asm__("sched_yield");
extern int cf_atfork_(void (*)(void), void (*)(void), void (*)(void)) __asm__("pthread_atfork");
static int cf_new_key_(unsigned *, void (*)(void *)) __attribute__((weakref("pthread_key_create")));
static int cf_set_key_(unsigned, const void *) __attribute__((weakref("pthread_setspecific")));
static void cf_leak_checker_(void) __attribute__((weakref("__lsan_do_leak_check")));
static void cf_memory_checker_(void) __attribute__((weakref("__msan_init")));

static inline void cf_lock_(void)
{
    while (__atomic_test_and_set(&cf_state_1_.lock, __ATOMIC_ACQUIRE))
        cf_yield_();
}

static inline void cf_unlock_(void)
{
    __atomic_clear(&cf_state_1_.lock, __ATOMIC_RELEASE);
}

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

/* The bits of one block, and the first bit of each empty block in a word. */
static inline cf_bits_ cf_block_(unsigned order, size_t slot)
{
    return ~(cf_bits_)0 >> (64 - (1U << order)) << (slot % 64 >> order << order);
}

static inline cf_bits_ cf_empty_blocks_(cf_bits_ vacant, unsigned order)
{
    for (unsigned width = 1; width < 1U << order; width *= 2)
        vacant &= vacant >> width;
    return order ? vacant & ~(cf_bits_)0 / cf_block_(order, 0) : vacant;
}

static inline void cf_enlist_(struct cf_slab_ *slab, int list, int belongs)
{
    struct cf_slab_ **head = list ? &slab->pool->with_slot : &slab->pool->with_block[slab->order];
    if (belongs && !slab->back[list]) {
        if ((slab->next[list] = *head))
            (*head)->back[list] = &slab->next[list];
        *(slab->back[list] = head) = slab;
    } else if (!belongs && slab->back[list]) {
        if ((*slab->back[list] = slab->next[list]))
            slab->next[list]->back[list] = slab->back[list];
        slab->back[list] = NULL;
    }
}

static inline void cf_set_word_(struct cf_slab_ *slab, size_t word, cf_bits_ vacant)
{
    slab->vacant[word] = vacant;
    for (int list = 0; list < 2; list++) {
        cf_bits_ has = (list ? vacant : cf_empty_blocks_(vacant, slab->order)) != 0;
        slab->words[list] = (slab->words[list] & ~((cf_bits_)1 << word)) | has << word;
        cf_enlist_(slab, list, slab->words[list] != 0);
    }
}

CF_SLOW_ struct cf_slab_ *cf_add_slab_(const struct cf_type *type, unsigned order)
{
    struct cf_pool_ *pool = type->pool;
    size_t line = type->alignment > 64 ? type->alignment : 64;
    size_t count = (CF_SLAB_ - sizeof(struct cf_slab_) - line) / pool->stride;
    size_t cold_size = type->link_count * type->cold_size;
    count = count > 4096 ? 4096 : count;
    count = count * cold_size > 1 << 22 ? (1 << 22) / cold_size : count;

    struct cf_slab_ *slab = (struct cf_slab_ *)__builtin_malloc(CF_SLAB_ + count * cold_size);
    cf_bits_ top = (cf_bits_)(size_t)slab >> 32;
    if (slab && top <= 0xffff && !cf_state_1_.starts[top])
        CF_STORE_(cf_state_1_.starts[top],
                  (struct cf_slab_ **)__builtin_calloc(1 << 16, sizeof(void *)));
    if (!slab || top > 0xffff || !cf_state_1_.starts[top]) {
        __builtin_free(slab);
        return NULL;
    }
    __builtin_memset(slab, 0, sizeof *slab);
    slab->pool = pool;
    slab->slots = (char *)slab + (cf_round_((size_t)(slab + 1), line) - (size_t)slab);
    slab->cold = (char *)slab + CF_SLAB_;
    slab->id = pool->id;
    slab->order = order;
    for (size_t i = 0; i < count; i += 64)
        cf_set_word_(slab, i / 64, ~(cf_bits_)0 >> (count - i < 64 ? 64 - (count - i) : 0));
    CF_STORE_(*cf_start_((size_t)slab), slab);
    return slab;
}

/* Takes the lowest of the slots in `choice`, which are free ones of one word. */
static inline void *cf_claim_(const struct cf_type *type, struct cf_slab_ *slab, size_t word,
                              cf_bits_ choice)
{
    size_t slot = word * 64 + (size_t)__builtin_ctzll(choice);
    if (!(~slab->vacant[word] & cf_block_(slab->order, slot)))
        slab->pool->reserved += (size_t)1 << slab->order;
    slab->pool->reserved--, slab->pool->used++, slab->used++;
    cf_set_word_(slab, word, slab->vacant[word] & ~((cf_bits_)1 << slot % 64));
    return cf_link_(type, slab->slots + slot * slab->pool->stride, 1,
                    slab->cold + slot * type->link_count * type->cold_size);
}

static inline void *cf_claim_block_(const struct cf_type *type, unsigned order)
{
    struct cf_slab_ *slab = type->pool->with_block[order];
    if (!slab && !(slab = cf_add_slab_(type, order)))
        return NULL;
    size_t word = (size_t)__builtin_ctzll(slab->words[0]);
    return cf_claim_(type, slab, word, cf_empty_blocks_(slab->vacant[word], order));
}

/* An empty slab goes back to malloc, unless it is the last one with room. */
static inline void cf_give_back_(void *object)
{
    struct cf_slab_ *slab = cf_slab_of_(object);
    struct cf_pool_ *pool = slab->pool;
    size_t slot = (unsigned)((char *)object - slab->slots) / (unsigned)pool->stride;
    cf_set_word_(slab, slot / 64, slab->vacant[slot / 64] | (cf_bits_)1 << slot % 64);
    pool->reserved++, pool->used--, slab->used--;
    if (!(~slab->vacant[slot / 64] & cf_block_(slab->order, slot)))
        pool->reserved -= (size_t)1 << slab->order;
    if (slab->used || (pool->with_block[slab->order] == slab && !slab->next[0]))
        return;
    cf_enlist_(slab, 0, 0);
    cf_enlist_(slab, 1, 0);
    CF_STORE_(*cf_start_((size_t)slab), (struct cf_slab_ *)NULL);
    __builtin_free(slab);
}

/* ---- Following a hint. ---- */

/* The set bit that is nearest to bit `at`, as a mask. */
static inline cf_bits_ cf_nearest_(cf_bits_ bits, size_t at)
{
    size_t up = bits >> at ? (size_t)__builtin_ctzll(bits >> at) : 64;
    size_t down = bits << (63 - at) ? (size_t)__builtin_clzll(bits << (63 - at)) : 64;
    return (cf_bits_)1 << (up <= down ? at + up : at - down);
}

/* Reserved slots may bring the pool to a fifth more memory than malloc would take. */
static inline int cf_may_reserve_(const struct cf_type *type)
{
    const struct cf_pool_ *pool = type->pool;
    size_t each = pool->stride + type->link_count * type->cold_size;
    size_t plain = each < 16 ? 32 : cf_round_(each + 8, 16);
    return (pool->used + pool->reserved) * each <= pool->used * plain / 5 * 6 + CF_SLAB_;
}

static inline void *cf_claim_near_(const struct cf_type *type, const void *hint, unsigned strategy)
{
    struct cf_pool_ *pool = type->pool;
    struct cf_slab_ *slab = cf_slab_of_(hint);
    unsigned order = pool->stride > 16 ? 1 : 2;
    if (slab && slab->pool == pool && (const char *)hint >= slab->slots) {
        size_t slot = (unsigned)((const char *)hint - slab->slots) / (unsigned)pool->stride % 4096;
        cf_bits_ beside = slab->vacant[slot / 64] & cf_block_(slab->order, slot);
        if (beside)
            return cf_claim_(type, slab, slot / 64, cf_nearest_(beside, slot % 64));
        if (strategy == CF_CLOSEST && slab->words[1]) {
            size_t word = (size_t)__builtin_ctzll(cf_nearest_(slab->words[1], slot / 64));
            size_t bit = word == slot / 64 ? slot % 64 : word < slot / 64 ? 63 : 0;
            return cf_claim_(type, slab, word, cf_nearest_(slab->vacant[word], bit));
        }
        /* A chain that has run through its block gets one twice as long, up to a page. */
        if (slab->order >= order && !((slot + 1) % (1U << slab->order)))
            order = slab->order + (slab->order < 6 && pool->stride << slab->order <= 2048);
    }
    if ((strategy == CF_NEW_BLOCK && cf_may_reserve_(type)) || !(slab = pool->with_slot))
        return cf_claim_block_(type, order);
    size_t word = (size_t)__builtin_ctzll(slab->words[1]);
    return cf_claim_(type, slab, word, slab->vacant[word]);
}

static inline void cf_hint_(const struct cf_type *type, unsigned strategy, const void *hint)
{
    struct cf_cache_ *cache = &cf_caches_1_[CF_LOAD_(type->pool->id)];
    cache->hint = hint;
    cache->strategy = strategy;
}

/* ---- The threads' caches. ---- */

static inline void cf_push_(struct cf_cache_ *cache, void *slot)
{
    __builtin_memcpy(slot, &cache->top, sizeof(void *));
    cache->top = slot;
    cache->room--;
}

static inline void *cf_pop_(struct cf_cache_ *cache)
{
    void *slot = cache->top;
    __builtin_memcpy(&cache->top, slot, sizeof(void *));
    cache->room++;
    return slot;
}

CF_SLOW_ void cf_thread_ends_(void *caches)
{
    cf_lock_();
    for (int id = 1; id < CF_POOLS_; id++) {
        struct cf_cache_ *cache = (struct cf_cache_ *)caches + id;
        while (cache->top)
            cf_give_back_(cf_pop_(cache));
        cache->room = 0;
    }
    cf_unlock_();
}

/* A cache with neither slots nor room has not been used by this thread. */
CF_SLOW_ void cf_empty_cache_(struct cf_cache_ *cache)
{
    if (!cache->top && !cache->room && cf_state_1_.key)
        cf_set_key_(cf_state_1_.key - 1, cf_caches_1_);
    while (cache->top)
        cf_give_back_(cf_pop_(cache));
    cache->room = 2 * CF_BATCH_;
}

/* Valgrind preloads its core, and a second library for the tools that watch malloc. */
CF_SLOW_ void cf_start_up_(void)
{
    const char *preload = cf_getenv_("LD_PRELOAD");
    preload = preload ? __builtin_strstr(preload, "vgpreload_core") : NULL;
    cf_state_1_.is_off = &cf_leak_checker_ || &cf_memory_checker_ ||
                         (preload && __builtin_strstr(preload + 1, "vgpreload_"));
    unsigned key;
    if (&cf_new_key_ && &cf_set_key_ && !cf_new_key_(&key, cf_thread_ends_))
        cf_state_1_.key = key + 1;
    cf_atfork_(cf_lock_, cf_unlock_, cf_unlock_);
    cf_state_1_.is_ready = 1;
}

CF_SLOW_ void *cf_take_slowly_(const struct cf_type *type)
{
    struct cf_pool_ *pool = type->pool;
    void *batch[CF_BATCH_] = {NULL};
    cf_lock_();
    if (!cf_state_1_.is_ready)
        cf_start_up_();
    if (!pool->id && !cf_state_1_.is_off && cf_state_1_.pools + 1 < CF_POOLS_ &&
        (type->size | type->alignment) < 8192 && type->link_count * type->cold_size <= 1 << 16) {
        pool->stride = cf_round_(type->size < 8 ? 8 : type->size, type->alignment);
        CF_STORE_(pool->id, ++cf_state_1_.pools);
    }
    struct cf_cache_ *cache = &cf_caches_1_[pool->id];
    if (pool->id && cache->strategy) {
        batch[0] = cf_claim_near_(type, cache->hint, cache->strategy);
    } else if (pool->id) {
        int count = 0;
        cf_empty_cache_(cache);
        while (count < CF_BATCH_ && (batch[count] = cf_claim_block_(type, 0)))
            count++;
        while (count > 1)
            cf_push_(cache, batch[--count]);
    }
    cache->strategy = 0;
    cf_unlock_();
    return batch[0];
}

static inline void *cf_take_(const struct cf_type *type, size_t bytes, int zeroed)
{
    struct cf_cache_ *cache = &cf_caches_1_[CF_LOAD_(type->pool->id)];
    if (bytes != type->size)
        return NULL;
    void *slot = cache->top && !cache->strategy ? cf_pop_(cache) : cf_take_slowly_(type);
    return slot && zeroed ? cf_fill(type, slot, 0, bytes) : slot;
}

/* Takes the place of free: for an object of any pool, for memory from malloc, and for NULL. */
static inline void cf_free(void *object)
{
    struct cf_slab_ *slab = cf_slab_of_(object);
    if (!slab) {
        __builtin_free(object);
        return;
    }
    struct cf_cache_ *cache = &cf_caches_1_[slab->id];
    if (!cache->room) {
        cf_lock_();
        cf_empty_cache_(cache);
        cf_unlock_();
    }
    cf_push_(cache, object);
}

#endif
