#include "model/machine.h"

#include "base/diag.h"
#include "base/file.h"
#include "base/json.h"

#include <inttypes.h>
#include <unistd.h>

enum { MAX_WAYS = 64, MAX_LATENCY = 100000, MAX_CACHE_SIZE = 1 << 30, MAX_TLB_ENTRIES = 1 << 16 };

/* Servers and virtual machines report the last level of a whole socket, of which one thread can
 * count on about a chiplet's worth. */
enum { HOST_CACHE_LIMIT = 32 << 20 };

static const struct builtin {
    const char *name, *json;
} builtins[] = {
#include "profiles.inc"
};

uint32_t machine_miss_penalty(const struct machine *machine, uint32_t level)
{
    bool is_last = level + 1 == machine->level_count;
    uint32_t next = is_last ? machine->memory_latency : machine->levels[level + 1].latency;
    return next - machine->levels[level].latency;
}

static bool is_power_of_two(uint64_t value)
{
    return value && !(value & (value - 1));
}

static bool read_number(const char *name, const cJSON *object, const char *key, uint32_t least,
                        uint32_t most, uint32_t *number)
{
    const cJSON *item = cJSON_GetObjectItemCaseSensitive(object, key);
    double value = cJSON_IsNumber(item) ? item->valuedouble : -1;
    if (value < least || value > most || value != (uint32_t)value)
        return fail("%s: \"%s\" must be a whole number from %" PRIu32 " to %" PRIu32, name, key,
                    least, most);
    *number = (uint32_t)value;
    return true;
}

static bool read_power(const char *name, const cJSON *object, const char *key, uint32_t least,
                       uint32_t most, uint32_t *number)
{
    return read_number(name, object, key, least, most, number) &&
           (is_power_of_two(*number) || fail("%s: \"%s\" must be a power of two", name, key));
}

/* Each level must be slower than the one before, and hold at least one set. */
static bool read_levels(struct arena *arena, const cJSON *json, struct machine *machine)
{
    const cJSON *caches = cJSON_GetObjectItemCaseSensitive(json, "caches");
    int count = cJSON_IsArray(caches) ? cJSON_GetArraySize(caches) : 0;
    if (count < 1 || count > MAX_CACHE_LEVELS)
        return fail("%s: \"caches\" must list 1 to %d levels", machine->name, MAX_CACHE_LEVELS);
    uint32_t latency = 0, size = 0;
    for (int i = 0; i < count; i++) {
        const cJSON *item = cJSON_GetArrayItem(caches, i);
        const char *name = arena_printf(arena, "%s: cache level %d", machine->name, i + 1);
        uint32_t ways = 0;
        if (!read_number(name, item, "ways", 1, MAX_WAYS, &ways) ||
            !read_number(name, item, "size", ways * machine->line_size, MAX_CACHE_SIZE, &size) ||
            !read_number(name, item, "latency", latency + 1, MAX_LATENCY, &latency))
            return false;
        machine->levels[machine->level_count++] = (struct cache_level){size, ways, latency};
    }
    return read_number(machine->name, json, "memory_latency", latency + 1, MAX_LATENCY + 1,
                       &machine->memory_latency);
}

static bool read_tlb(struct arena *arena, const cJSON *json, struct machine *machine)
{
    const cJSON *tlb = cJSON_GetObjectItemCaseSensitive(json, "tlb");
    const char *name = arena_printf(arena, "%s: tlb", machine->name);
    return !tlb ||
           (read_number(name, tlb, "ways", 1, MAX_WAYS, &machine->tlb_ways) &&
            read_number(name, tlb, "entries", machine->tlb_ways, MAX_TLB_ENTRIES,
                        &machine->tlb_entries) &&
            read_number(name, tlb, "miss_latency", 0, MAX_LATENCY, &machine->tlb_miss_latency));
}

static bool read_transfer(const cJSON *json, struct machine *machine)
{
    machine->transfer_latency = machine->memory_latency / 2;
    return !cJSON_GetObjectItemCaseSensitive(json, "transfer_latency") ||
           read_number(machine->name, json, "transfer_latency", 0, MAX_LATENCY,
                       &machine->transfer_latency);
}

/* Takes over `json`. */
static bool read_machine(struct arena *arena, const char *name, cJSON *json,
                         struct machine *machine)
{
    *machine = (struct machine){.name = name};
    bool ok = read_power(name, json, "line_size", 16, 1024, &machine->line_size) &&
              read_power(name, json, "page_size", 1024, 1 << 30, &machine->page_size) &&
              read_levels(arena, json, machine) && read_tlb(arena, json, machine) &&
              read_transfer(json, machine);
    cJSON_Delete(json);
    return ok;
}

static bool load_described(struct arena *arena, const char *name, struct machine *machine)
{
    strings names = {0};
    for (size_t i = 0; i < COUNT(builtins); i++) {
        if (equal(builtins[i].name, name))
            return read_machine(arena, name, cJSON_Parse(builtins[i].json), machine);
        PUSH(arena, names, builtins[i].name);
    }
    if (!file_exists(name))
        return fail("the machine '%s' is neither a file nor one of host, %s", name,
                    strings_join(arena, &names, ", "));
    cJSON *json = json_read(name);
    return json && read_machine(arena, name, json, machine);
}

static const char *sysfs_text(struct arena *arena, unsigned index, const char *name)
{
    struct text content;
    const char *path =
        arena_printf(arena, "/sys/devices/system/cpu/cpu0/cache/index%u/%s", index, name);
    return file_try_read(arena, path, &content) ? text_string(&content) : "";
}

static long sysfs_number(struct arena *arena, unsigned index, const char *name)
{
    char *unit;
    long number = strtol(sysfs_text(arena, index, name), &unit, 10);
    return *unit == 'K' ? number * 1024 : number;
}

/* What the system says about a data cache; zero or less where it does not know. */
struct reported {
    long size, ways, line_size;
};

/* Arm has only sysfs, and some containers have only the C library's answer. */
static struct reported report_level(struct arena *arena, uint32_t level)
{
    static const int names[][3] = {
        {_SC_LEVEL1_DCACHE_SIZE, _SC_LEVEL1_DCACHE_ASSOC, _SC_LEVEL1_DCACHE_LINESIZE},
        {_SC_LEVEL2_CACHE_SIZE, _SC_LEVEL2_CACHE_ASSOC, _SC_LEVEL2_CACHE_LINESIZE},
        {_SC_LEVEL3_CACHE_SIZE, _SC_LEVEL3_CACHE_ASSOC, _SC_LEVEL3_CACHE_LINESIZE}};
    for (unsigned i = 0; sysfs_number(arena, i, "level"); i++)
        if (sysfs_number(arena, i, "level") == (long)level + 1 && sysfs_number(arena, i, "size") &&
            !starts_with(sysfs_text(arena, i, "type"), "Instruction"))
            return (struct reported){sysfs_number(arena, i, "size"),
                                     sysfs_number(arena, i, "ways_of_associativity"),
                                     sysfs_number(arena, i, "coherency_line_size")};
    if (level >= COUNT(names))
        return (struct reported){0};
    const int *name = names[level];
    return (struct reported){sysconf(name[0]), sysconf(name[1]), sysconf(name[2])};
}

static bool is_virtual(struct arena *arena)
{
    struct text content;
    return file_try_read(arena, "/proc/cpuinfo", &content) &&
           strstr(text_string(&content), " hypervisor");
}

/* No system reports latencies or its TLB, so those stay as the generic description has them. */
static void detect_host(struct arena *arena, struct machine *machine)
{
    machine->name = "host";
    machine->page_size = (uint32_t)sysconf(_SC_PAGESIZE);
    /* Under a hypervisor, a TLB miss walks two sets of page tables. */
    machine->tlb_miss_latency *= is_virtual(arena) ? 2 : 1;
    for (uint32_t i = 0; i < machine->level_count; i++) {
        struct reported cache = report_level(arena, i);
        if (cache.size <= 0) {
            machine->level_count = i ? i : machine->level_count;
            return;
        }
        machine->levels[i].size = (uint64_t)MIN(cache.size, HOST_CACHE_LIMIT);
        if (cache.ways > 0)
            machine->levels[i].ways = (uint32_t)MIN(cache.ways, MAX_WAYS);
        if (!i && cache.line_size >= 16 && is_power_of_two((uint64_t)cache.line_size))
            machine->line_size = (uint32_t)cache.line_size;
    }
}

bool machine_load(struct arena *arena, const char *name, struct machine *machine)
{
    if (name && !equal(name, "host"))
        return load_described(arena, name, machine);
    if (!load_described(arena, "generic", machine))
        return false;
    detect_host(arena, machine);
    return true;
}
