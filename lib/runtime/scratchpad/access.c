/* The translation of addresses, and the ways in and out. It builds freestanding. */
#include "table.h"

struct cf_scratchpad cf_scratchpad;

static void copy(char *to, const char *from, size_t size)
{
    if ((uintptr_t)to - (uintptr_t)from >= size)
        for (size_t i = 0; i < size; i++)
            to[i] = from[i];
    else
        while (size-- > 0)
            to[size] = from[size];
}

__attribute__((weak)) void cf_scratchpad_fetch(void *local, const void *global, size_t size)
{
    copy(local, (const char *)global + cf_scratchpad.backing, size);
}

__attribute__((weak)) void cf_scratchpad_store(void *global, const void *local, size_t size)
{
    copy((char *)global + cf_scratchpad.backing, local, size);
}

void cf_scratchpad_start(void *heap, size_t size)
{
    cf_scratchpad.start = (uintptr_t)heap;
    cf_scratchpad.size = size;
    cf_scratchpad.span = cf_scratchpad.handler_frame ? 0 : size;
}

/* The place of the first bytes from the address on. Cuts `*size` down to those that lie there. */
static char *piece_at(const char *address, size_t *size, bool writes)
{
    uintptr_t offset = (uintptr_t)address - cf_scratchpad.start;
    if (offset >= cf_scratchpad.size || !cf_scratchpad.is_inside)
        return (char *)address;
    if (*size > CF_BLOCK - offset % CF_BLOCK)
        *size = CF_BLOCK - offset % CF_BLOCK;
    return table_find(offset, writes);
}

static void gather(char *to, const char *from, size_t size)
{
    for (size_t done = 0, step; done < size; done += step) {
        step = size - done;
        const char *piece = piece_at(from + done, &step, false);
        copy(to + done, piece, step);
    }
}

static void scatter(char *to, const char *from, size_t size)
{
    for (size_t done = 0, step; done < size; done += step) {
        step = size - done;
        char *piece = piece_at(to + done, &step, true);
        copy(piece, from + done, step);
    }
}

static inline void settle(void)
{
    if (!cf_scratchpad.pending)
        return;
    scatter(cf_scratchpad.pending, cf_scratchpad.whole, cf_scratchpad.pending_size);
    IN_ORDER();
    cf_scratchpad.pending = NULL;
    cf_scratchpad.span = cf_scratchpad.size;
}

__attribute__((noinline)) static void *translate_slowly(char *address, size_t size, bool writes)
{
    settle();
    size_t step = size;
    char *piece = piece_at(address, &step, writes);
    if (step == size)
        return piece;
    gather(cf_scratchpad.whole, address, size);
    if (writes) {
        cf_scratchpad.pending_size = size;
        IN_ORDER();
        cf_scratchpad.pending = address;
        cf_scratchpad.span = 0;
    }
    return cf_scratchpad.whole;
}

static inline void *translate(void *address, size_t size, bool writes)
{
    uintptr_t offset = (uintptr_t)address - cf_scratchpad.start;
    if (offset >= cf_scratchpad.span)
        return cf_scratchpad.pending ? translate_slowly(address, size, writes) : address;
    if (offset % CF_BLOCK + size > CF_BLOCK)
        return translate_slowly(address, size, writes);
    return table_find(offset, writes);
}

void *cf_scratchpad_read(void *address, size_t size)
{
    return translate(address, size, false);
}

void *cf_scratchpad_write(void *address, size_t size)
{
    return translate(address, size, true);
}

static void set_inside(bool is_inside)
{
    IN_ORDER();
    cf_scratchpad.is_inside = is_inside;
    if (cf_scratchpad.guard)
        cf_scratchpad.guard(is_inside);
}

int cf_scratchpad_enter(void)
{
    if (cf_scratchpad.is_inside ||
        (uintptr_t)__builtin_frame_address(0) < cf_scratchpad.handler_frame)
        return 1;
    /* A handler has been left by a jump, and the heap is newer than the cache. */
    if (cf_scratchpad.handler_frame) {
        table_empty(false);
        cf_scratchpad.handler_frame = 0;
        cf_scratchpad.span = cf_scratchpad.size;
    }
    set_inside(true);
    return 0;
}

void cf_scratchpad_return(int was_inside)
{
    if (was_inside || cf_scratchpad.handler_frame)
        return;
    settle();
    table_empty(true);
    set_inside(false);
}

static void save_block(void *home, char *data, bool is_dirty)
{
    if (is_dirty)
        cf_scratchpad_store(home, data, CF_BLOCK);
}

static void refresh_block(void *home, char *data, bool is_dirty)
{
    (void)is_dirty;
    cf_scratchpad_fetch(data, home, CF_BLOCK);
}

void cf_scratchpad_suspend(struct interruption *interruption)
{
    struct cf_scratchpad *s = &cf_scratchpad;
    *interruption = (struct interruption){s->handler_frame, s->pending, s->is_inside};
    set_inside(false);
    if (interruption->was_inside)
        table_each(save_block);
    if (s->pending)
        copy(s->pending, s->whole, s->pending_size);
    s->span = 0;
    s->pending = NULL;
    s->handler_frame = (uintptr_t)interruption;
}

void cf_scratchpad_resume(const struct interruption *interruption)
{
    struct cf_scratchpad *s = &cf_scratchpad;
    if (interruption->was_inside)
        table_each(refresh_block);
    s->pending = interruption->pending;
    s->handler_frame = interruption->handler_frame;
    s->span = s->pending || s->handler_frame ? 0 : s->size;
    set_inside(interruption->was_inside);
}

/* Other code may follow any pointer that it was ever given, so the whole cache is emptied. */
void cf_scratchpad_call(const char *callee, const char *first, const char *end)
{
    cf_scratchpad_return((uintptr_t)callee - (uintptr_t)first < (uintptr_t)end - (uintptr_t)first);
}

/* Finding one end may evict the other, so the bytes pass through a buffer. */
void *cf_scratchpad_memmove(void *to, const void *from, size_t size)
{
    char buffer[WIDEST];
    bool is_backwards = (uintptr_t)to - (uintptr_t)from < size;
    settle();
    for (size_t done = 0, step; done < size; done += step) {
        step = size - done < WIDEST ? size - done : WIDEST;
        size_t at = is_backwards ? size - done - step : done;
        gather(buffer, (const char *)from + at, step);
        scatter((char *)to + at, buffer, step);
    }
    return to;
}

void *cf_scratchpad_memset(void *to, int byte, size_t size)
{
    settle();
    for (size_t done = 0, step; done < size; done += step) {
        step = size - done;
        char *piece = piece_at((char *)to + done, &step, true);
        for (size_t i = 0; i < step; i++)
            piece[i] = (char)byte;
    }
    return to;
}

static int byte_at(const void *bytes, size_t index)
{
    return *(unsigned char *)(cf_scratchpad_read((char *)bytes + index, 1));
}

int cf_scratchpad_memcmp(const void *a, const void *b, size_t size)
{
    int difference = 0;
    for (size_t i = 0; !difference && i < size; i++) {
        difference = byte_at(a, i);
        difference -= byte_at(b, i);
    }
    return difference;
}

int cf_scratchpad_strcmp(const char *a, const char *b)
{
    for (size_t i = 0;; i++) {
        int left = byte_at(a, i), right = byte_at(b, i);
        if (left != right || !left)
            return left - right;
    }
}

size_t cf_scratchpad_strlen(const char *string)
{
    size_t length = 0;
    while (byte_at(string, length))
        length++;
    return length;
}
