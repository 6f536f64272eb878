#include "base/map.h"

#include "base/text.h"

struct map_slot {
    uint64_t key;
    uint32_t value;
    bool used;
};

static struct map_slot *find(const struct map *map, uint64_t key)
{
    size_t i = (size_t)((key ^ key >> 32) * 0x9e3779b97f4a7c15U >> 24) & (map->cap - 1);
    while (map->slots[i].used && map->slots[i].key != key)
        i = (i + 1) & (map->cap - 1);
    return &map->slots[i];
}

static void grow(struct arena *arena, struct map *map)
{
    struct map old = *map;
    map->cap = old.cap ? 2 * old.cap : 16;
    map->slots = NEW(arena, struct map_slot, map->cap);
    for (size_t i = 0; i < old.cap; i++)
        if (old.slots[i].used)
            *find(map, old.slots[i].key) = old.slots[i];
}

uint32_t map_get(const struct map *map, uint64_t key)
{
    const struct map_slot *slot = map->cap ? find(map, key) : NULL;
    return slot && slot->used ? slot->value : NONE;
}

uint32_t *map_slot(struct arena *arena, struct map *map, uint64_t key)
{
    if (3 * map->len >= 2 * map->cap)
        grow(arena, map);
    struct map_slot *slot = find(map, key);
    if (!slot->used) {
        *slot = (struct map_slot){key, NONE, true};
        map->len++;
    }
    return &slot->value;
}

bool map_add(struct arena *arena, struct map *map, uint64_t key)
{
    uint32_t *value = map_slot(arena, map, key);
    if (*value != NONE)
        return false;
    *value = 0;
    return true;
}

uint32_t intern_id(struct arena *arena, struct interner *interner, const char *string)
{
    for (uint64_t key = hash_string(0, string);; key++) {
        uint32_t *id = map_slot(arena, &interner->ids, key);
        if (*id == NONE) {
            *id = (uint32_t)interner->list.len;
            PUSH(arena, interner->list, arena_strdup(arena, string));
            return *id;
        }
        if (equal(interner->list.at[*id], string))
            return *id;
    }
}

const char *intern(struct arena *arena, struct interner *interner, const char *string)
{
    uint32_t id = intern_id(arena, interner, string);
    return interner->list.at[id];
}
