/* The fixed table: an entry for each block of the scratchpad, in sets, and a victim buffer.
 *
 * Wherever a signal comes, an entry with a tag has that block's bytes, and is dirty unless main
 * memory has them too. */
#ifndef SCRATCHPAD_TABLE_H
#define SCRATCHPAD_TABLE_H

#include "scratchpad.h"

enum { BLOCKS = CF_SIZE / CF_BLOCK, SETS = BLOCKS / CF_WAYS, ENTRIES = BLOCKS + CF_VICTIMS };

/* The victim buffer's entries follow those of the sets. */
static struct {
    _Alignas(32) uint32_t tags[ENTRIES]; /* a block's number plus 1, or 0 */
    bool is_dirty[ENTRIES];
    uint8_t turns[SETS];
    uint32_t used[SETS], used_count; /* the sets that are not empty */
    unsigned victim_turn;
    _Alignas(WIDEST) char data[ENTRIES][CF_BLOCK];
} table;

/* A bit for each of four tags that equals the wanted one. */
static inline unsigned match_four(const uint32_t *tags, uint32_t tag)
{
    typedef uint32_t four __attribute__((vector_size(16), may_alias));
    four equal = (four)(*(const four *)tags == (four){tag, tag, tag, tag});
#ifdef __SSE__
    typedef float floats __attribute__((vector_size(16)));
    return (unsigned)__builtin_ia32_movmskps((floats)equal);
#else
    equal &= (four){1, 2, 4, 8};
    return equal[0] | equal[1] | equal[2] | equal[3];
#endif
}

static inline unsigned match(const uint32_t *tags, uint32_t tag)
{
#if CF_WAYS == 1
    return tags[0] == tag;
#elif CF_WAYS == 2
    return (unsigned)(tags[0] == tag) | (unsigned)(tags[1] == tag) << 1;
#elif CF_WAYS == 4
    return match_four(tags, tag);
#else
    return match_four(tags, tag) | match_four(tags + 4, tag) << 4;
#endif
}

static inline void *home_of(uint32_t tag)
{
    return (void *)(cf_scratchpad.start + (uintptr_t)(tag - 1) * CF_BLOCK);
}

static inline void write_back(size_t entry)
{
    if (!table.is_dirty[entry])
        return;
    cf_scratchpad_store(home_of(table.tags[entry]), table.data[entry], CF_BLOCK);
    cf_scratchpad.stores++;
    IN_ORDER();
    table.is_dirty[entry] = false;
}

static inline void set_tag(size_t entry, uint32_t tag)
{
    IN_ORDER();
    table.tags[entry] = tag;
    IN_ORDER();
}

static inline void evict(size_t entry)
{
#if CF_VICTIMS
    if (!table.tags[entry])
        return;
    size_t victim = BLOCKS + table.victim_turn;
    table.victim_turn = (table.victim_turn + 1) % CF_VICTIMS;
    write_back(victim);
    set_tag(victim, 0);
    for (size_t i = 0; i < CF_BLOCK; i++)
        table.data[victim][i] = table.data[entry][i];
    table.is_dirty[victim] = table.is_dirty[entry];
    set_tag(victim, table.tags[entry]);
    table.is_dirty[entry] = false;
#else
    write_back(entry);
#endif
}

/* A block in the victim buffer is used where it is. */
__attribute__((noinline)) static size_t bring_in(size_t set, uint32_t tag)
{
    for (size_t victim = BLOCKS; victim != ENTRIES; victim++)
        if (table.tags[victim] == tag)
            return victim;
    if (!table.tags[set * CF_WAYS]) {
        table.used[table.used_count++] = (uint32_t)set;
        table.turns[set] = 0;
    }
    size_t entry = set * CF_WAYS + table.turns[set]++ % CF_WAYS;
    evict(entry);
    set_tag(entry, 0);
    cf_scratchpad_fetch(table.data[entry], home_of(tag), CF_BLOCK);
    cf_scratchpad.fetches++;
    set_tag(entry, tag);
    return entry;
}

/* Where the heap's byte at that offset is in the scratchpad. */
static inline char *table_find(uintptr_t offset, bool writes)
{
    uint32_t number = (uint32_t)(offset / CF_BLOCK);
    size_t set = number % SETS;
    unsigned found = match(&table.tags[set * CF_WAYS], number + 1);
    size_t entry = __builtin_expect(found != 0, 1) ? set * CF_WAYS + (size_t)__builtin_ctz(found)
                                                   : bring_in(set, number + 1);
    if (writes)
        table.is_dirty[entry] = true;
    return table.data[entry] + offset % CF_BLOCK;
}

/* The entries that may be in use, by a number below `entries_in_use`: the victims, then each set.
 */
static inline size_t entry_in_use(size_t number)
{
    size_t rest = number - CF_VICTIMS;
    return number + BLOCKS < ENTRIES
               ? BLOCKS + number
               : (size_t)table.used[rest / CF_WAYS] * CF_WAYS + rest % CF_WAYS;
}

static inline size_t entries_in_use(void)
{
    return table.used_count ? CF_VICTIMS + (size_t)table.used_count * CF_WAYS : 0;
}

static inline void table_each(void (*visit)(void *home, char *data, bool is_dirty))
{
    for (size_t i = 0; i < entries_in_use(); i++) {
        size_t entry = entry_in_use(i);
        if (table.tags[entry])
            visit(home_of(table.tags[entry]), table.data[entry], table.is_dirty[entry]);
    }
}

static inline void table_empty(bool writes_back)
{
    for (size_t i = 0; i < entries_in_use(); i++) {
        size_t entry = entry_in_use(i);
        if (writes_back)
            write_back(entry);
        table.is_dirty[entry] = false;
        set_tag(entry, 0);
    }
    table.used_count = 0;
}

#endif
