#include "trace/input.h"

#include "base/diag.h"
#include "base/file.h"

#include <errno.h>
#include <unistd.h>
#include <zlib.h>
#include <zstd.h>

enum { CHUNK = 1 << 17 };

struct input {
    struct arena arena;
    const char *name;
    int descriptor;
    bool has_failed, has_ended, is_started;

    unsigned char *raw; /* as read */
    size_t raw_at, raw_end;
    z_stream *gzip;
    ZSTD_DStream *zstd;
    bool is_in_frame;

    int high_byte; /* of a UTF-16 unit: 0 or 1; -1 for narrow text */
    unsigned char *wide;
    size_t wide_left;

    char *text;
    size_t at, end;
    uint64_t lines;
};

/* Reads until there are `least` bytes, or no more. */
static size_t read_raw(struct input *in, size_t least)
{
    if (in->raw_at == in->raw_end)
        in->raw_at = in->raw_end = 0;
    while (in->raw_end - in->raw_at < least && !in->has_failed) {
        ssize_t count = read(in->descriptor, in->raw + in->raw_end, CHUNK - in->raw_end);
        if (!count)
            break;
        if (count < 0 && errno != EINTR)
            in->has_failed = !fail("cannot read '%s': %s", in->name, strerror(errno));
        in->raw_end += count > 0 ? (size_t)count : 0;
    }
    return in->raw_end - in->raw_at;
}

static size_t inflate_some(struct input *in, unsigned char *out, size_t room)
{
    z_stream *z = in->gzip;
    z->next_in = in->raw + in->raw_at;
    z->avail_in = (unsigned)(in->raw_end - in->raw_at);
    z->next_out = out;
    z->avail_out = (unsigned)room;
    int status = inflate(z, Z_NO_FLUSH);
    in->raw_at = (size_t)(z->next_in - in->raw);
    in->is_in_frame = status == Z_BUF_ERROR ? in->is_in_frame : status == Z_OK;
    if (status == Z_STREAM_END)
        inflateReset(z);
    else if (status != Z_OK && status != Z_BUF_ERROR)
        in->has_failed =
            !fail("'%s' is damaged: gzip says '%s'", in->name, z->msg ? z->msg : "bad data");
    return room - z->avail_out;
}

static size_t decompress_some(struct input *in, unsigned char *out, size_t room)
{
    ZSTD_inBuffer from = {in->raw, in->raw_end, in->raw_at};
    ZSTD_outBuffer to = {out, room, 0};
    size_t left = ZSTD_decompressStream(in->zstd, &to, &from);
    in->is_in_frame = from.pos == in->raw_at && !to.pos ? in->is_in_frame : left != 0;
    in->raw_at = from.pos;
    if (ZSTD_isError(left))
        in->has_failed =
            !fail("'%s' is damaged: zstd says '%s'", in->name, ZSTD_getErrorName(left));
    return to.pos;
}

/* Returns 0 only at the end. */
static size_t unpack(struct input *in, unsigned char *out, size_t room)
{
    for (;;) {
        size_t available = read_raw(in, 1), count = MIN(available, room);
        if (in->gzip || in->zstd) {
            count = (in->gzip ? inflate_some : decompress_some)(in, out, room);
        } else {
            memcpy(out, in->raw + in->raw_at, count);
            in->raw_at += count;
        }
        if (count || !available || in->has_failed)
            return in->has_failed ? 0 : count;
    }
}

/* Only paths can be more than ASCII, and they lie in the first plane. */
static void narrow(struct input *in, size_t count)
{
    size_t i = 0;
    for (; i + 1 < count; i += 2) {
        unsigned unit =
            (unsigned)in->wide[i + (size_t)in->high_byte] << 8 | in->wide[i + !in->high_byte];
        if (unit >= 0x800)
            in->text[in->end++] = (char)(0xe0 | unit >> 12);
        if (unit >= 0x80)
            in->text[in->end++] =
                (char)(unit >= 0x800 ? 0x80 | (unit >> 6 & 0x3f) : 0xc0 | unit >> 6);
        in->text[in->end++] = (char)(unit >= 0x80 ? 0x80 | (unit & 0x3f) : unit);
    }
    in->wide_left = count - i;
    in->wide[0] = in->wide[i];
}

static void detect_width(struct input *in, const unsigned char *bytes)
{
    if ((bytes[0] == 0xff && bytes[1] == 0xfe) || (bytes[0] && !bytes[1]))
        in->high_byte = 1;
    if ((bytes[0] == 0xfe && bytes[1] == 0xff) || (!bytes[0] && bytes[1]))
        in->high_byte = 0;
    in->is_started = true;
}

static void refill(struct input *in)
{
    memmove(in->text, in->text + in->at, in->end - in->at);
    in->end -= in->at;
    in->at = 0;
    bool is_direct = in->is_started && in->high_byte < 0;
    unsigned char *to = is_direct ? (unsigned char *)in->text + in->end : in->wide + in->wide_left;
    size_t count = unpack(in, to, CHUNK);
    in->has_ended = !count;
    if (!in->is_started && count)
        detect_width(in, count > 1 ? to : (const unsigned char *)"..");
    if (in->high_byte >= 0) {
        narrow(in, in->wide_left + count);
        return;
    }
    if (!is_direct)
        memcpy(in->text + in->end, to, count);
    in->end += count;
}

struct input *input_open(int descriptor, const char *name)
{
    struct arena arena = {0};
    struct input *in = NEW(&arena, struct input, 1);
    *in = (struct input){.name = name,
                         .descriptor = descriptor,
                         .high_byte = -1,
                         .raw = NEW(&arena, unsigned char, CHUNK),
                         .wide = NEW(&arena, unsigned char, CHUNK + 2),
                         .text = NEW(&arena, char, MAX_LINE + 2 * CHUNK)};
    size_t count = read_raw(in, 4);
    if (count >= 2 && !memcmp(in->raw, "\x1f\x8b", 2)) {
        in->gzip = NEW(&arena, z_stream, 1);
        inflateInit2(in->gzip, MAX_WBITS + 16);
    } else if (count >= 4 && !memcmp(in->raw, "\x28\xb5\x2f\xfd", 4)) {
        in->zstd = ZSTD_createDStream();
    } else if (count >= 4 && (!memcmp(in->raw, "\3757zX", 4) || !memcmp(in->raw, "BZh9", 4))) {
        in->has_failed = !fail("'%s' is compressed with %s; unpack it into 'cachefit import -'",
                               name, *in->raw == 'B' ? "bzip2" : "xz");
    }
    in->arena = arena;
    return in;
}

bool input_starts_with(struct input *in, const char *magic)
{
    while (in->end < strlen(magic) && !in->has_ended)
        refill(in);
    return in->end >= strlen(magic) && !memcmp(in->text, magic, strlen(magic));
}

bool input_copy(struct input *in, int descriptor)
{
    for (; in->at < in->end; in->at = in->end, refill(in))
        if (!write_all(descriptor, in->text + in->at, in->end - in->at))
            return fail("cannot unpack '%s': %s", in->name, strerror(errno));
    return true;
}

bool input_line(struct input *in, struct line *line)
{
    char *end;
    while (!(end = memchr(in->text + in->at, '\n', in->end - in->at)) && !in->has_ended) {
        if (in->end - in->at > MAX_LINE) {
            in->has_failed = !fail("'%s': line %llu is longer than the limit of 1 MB", in->name,
                                   (unsigned long long)in->lines + 1);
            return false;
        }
        refill(in);
    }
    if (in->has_failed || (!end && in->at == in->end))
        return false;
    char *start = in->text + in->at, *stop = end ? end : in->text + in->end;
    in->at = (size_t)(stop - in->text) + (end != NULL);
    if (!in->lines && stop - start >= 3 && !memcmp(start, "\xef\xbb\xbf", 3))
        start += 3;
    while (stop > start && (stop[-1] == '\r' || stop[-1] == ' '))
        stop--;
    *stop = '\0';
    *line = (struct line){start, (size_t)(stop - start), ++in->lines, !end};
    return true;
}

bool input_close(struct input *in)
{
    bool ok = !in->has_failed;
    if (ok && in->is_in_frame && in->has_ended)
        warn("'%s' is cut off in the middle of its compressed data; what came before is used",
             in->name);
    if (in->gzip)
        inflateEnd(in->gzip);
    ZSTD_freeDStream(in->zstd);
    struct arena arena = in->arena;
    arena_free(&arena);
    return ok;
}
