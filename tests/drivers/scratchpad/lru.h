/* The baseline for lib/runtime/scratchpad/table.h: any block may go anywhere, and the one that was
 * used longest ago leaves. Its list is searched from the most recent one. Give it to -include. */
#define SCRATCHPAD_TABLE_H
#include "scratchpad.h"

enum { BLOCKS = CF_SIZE / CF_BLOCK };

static struct entry {
    struct entry *next;
    uintptr_t home;
    bool is_dirty;
    _Alignas(64) char data[CF_BLOCK];
} entries[BLOCKS], *recent;
static size_t used;

static inline void write_back(struct entry *entry)
{
    if (entry->is_dirty)
        cf_scratchpad_store((void *)entry->home, entry->data, CF_BLOCK);
    entry->is_dirty = false;
}

static inline char *table_find(uintptr_t offset, bool writes)
{
    uintptr_t home = cf_scratchpad.start + offset / CF_BLOCK * CF_BLOCK;
    struct entry **link = &recent, *entry = recent;
    for (; entry && entry->home != home && entry->next; entry = *link)
        link = &entry->next;
    if (!entry || (entry->home != home && used < BLOCKS))
        (entry = &entries[used++])->home = 0;
    else
        *link = entry->next;
    entry->next = recent;
    recent = entry;
    if (entry->home != home) {
        write_back(entry);
        cf_scratchpad_fetch(entry->data, (void *)(entry->home = home), CF_BLOCK);
    }
    entry->is_dirty |= writes;
    return entry->data + offset % CF_BLOCK;
}

static inline void table_each(void (*visit)(void *home, char *data, bool is_dirty))
{
    for (struct entry *entry = recent; entry; entry = entry->next)
        visit((void *)entry->home, entry->data, entry->is_dirty);
}

static inline void table_empty(bool writes_back)
{
    for (; recent; recent = recent->next) {
        recent->is_dirty &= writes_back;
        write_back(recent);
    }
    used = 0;
}
