/* The part of the tracer that keeps the call stacks of large allocations. */
#ifndef RUNTIME_STACKS_H
#define RUNTIME_STACKS_H

#include "tracer.h"

#include <fcntl.h>
#include <link.h>
#include <sys/syscall.h>
#include <unistd.h>

/* glibc's second name for it, since programs have functions of their own named backtrace. */
__attribute__((weak)) int unwind_stack(void **frames, int most) __asm__("__backtrace");

struct frame_search {
    uintptr_t address, bias;
    const char *path;
};

static uint64_t mix_key(uint64_t key, uint64_t value)
{
    key = (key ^ value) * 0x9e3779b97f4a7c15U;
    return (key ^ key >> 29) | 1;
}

/* Returns whether the slot has the key. `*is_new` is set if that is this call's doing. */
static bool take_slot(_Atomic uint64_t *slot, uint64_t key, bool *is_new)
{
    uint64_t found = 0;
    *is_new = atomic_compare_exchange_strong(slot, &found, key);
    return *is_new || found == key;
}

static int find_module(struct dl_phdr_info *module, size_t size, void *context)
{
    (void)size;
    struct frame_search *search = context;
    for (int i = 0; i < module->dlpi_phnum; i++) {
        const ElfW(Phdr) *segment = &module->dlpi_phdr[i];
        if (segment->p_type == PT_LOAD &&
            search->address - module->dlpi_addr - segment->p_vaddr < segment->p_memsz) {
            *search = (struct frame_search){search->address, module->dlpi_addr, module->dlpi_name};
            return 1;
        }
    }
    return 0;
}

static uint8_t enrol_module(struct trace_memory *trace, const char *name)
{
    char path[sizeof trace->modules->path] = "";
    if (!*name)
        syscall(SYS_readlinkat, AT_FDCWD, "/proc/self/exe", path, sizeof path - 1);
    for (size_t i = 0; name[i] && i < sizeof path - 1; i++)
        path[i] = name[i];
    uint64_t key = 1;
    for (const char *letter = path; *letter; letter++)
        key = mix_key(key, (uint64_t)*letter << 8);
    bool is_new;
    for (int i = 0; i < TRACE_MODULES; i++)
        if (take_slot(&trace->modules[i].key, key, &is_new)) {
            if (is_new)
                memcpy(trace->modules[i].path, path, sizeof path);
            return (uint8_t)(i + 1);
        }
    return 0;
}

static void fill_stack(struct trace_memory *trace, struct trace_stack *stack, void **frames,
                       int count)
{
    for (int i = 0; i < count; i++) {
        struct frame_search search = {(uintptr_t)frames[i], 0, NULL};
        if (!dl_iterate_phdr(find_module, &search))
            continue;
        stack->addresses[i] = search.address - search.bias;
        stack->modules[i] = enrol_module(trace, search.path);
    }
}

/* The number of the stack from the frame that returns to `caller` on, or 0. */
static uint32_t note_stack(struct trace_memory *trace, const void *caller)
{
    enum { OWN_FRAMES = 4 };
    void *frames[OWN_FRAMES + TRACE_FRAMES];
    if (!unwind_stack || atomic_fetch_add(&trace->unwinds, 1) >= TRACE_UNWINDS)
        return 0;
    int count = unwind_stack(frames, OWN_FRAMES + TRACE_FRAMES), first = 0;
    while (first < count && frames[first] != caller)
        first++;
    count = count - first < TRACE_FRAMES ? count - first : TRACE_FRAMES;
    uint64_t key = 1;
    for (int i = 0; i < count; i++)
        key = mix_key(key, (uintptr_t)frames[first + i] << 1);
    bool is_new;
    for (uint32_t i = 0; i < TRACE_STACKS; i++) {
        uint32_t index = (uint32_t)((key >> 1) + i) % TRACE_STACKS;
        if (!take_slot(&trace->stacks[index].key, key, &is_new))
            continue;
        if (is_new)
            fill_stack(trace, &trace->stacks[index], frames + first, count);
        return index + 1;
    }
    return 0;
}

#endif
