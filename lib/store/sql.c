#include "store/sql.h"

#include "base/diag.h"

#include <zstd.h>

static bool report(struct store *store, const char *cause)
{
    bool is_damaged = strstr(cause, "malformed") || strstr(cause, "damaged");
    if (!store->failed)
        fail("cannot use the database '%s': %s%s", store->path, cause,
             is_damaged ? "; restore it, or move it away and record again" : "");
    store->failed = true;
    return false;
}

bool sql_script(struct store *store, const char *script)
{
    return !store->failed && (sqlite3_exec(store->db, script, NULL, NULL, NULL) == SQLITE_OK ||
                              report(store, sqlite3_errmsg(store->db)));
}

sqlite3_stmt *sql_prepare(struct store *store, const char *text)
{
    sqlite3_stmt *statement = NULL;
    if (!store->failed && sqlite3_prepare_v2(store->db, text, -1, &statement, NULL) != SQLITE_OK)
        report(store, sqlite3_errmsg(store->db));
    return statement;
}

void sql_bind(sqlite3_stmt *statement, const char *types, ...)
{
    if (!statement)
        return;
    sqlite3_reset(statement);
    va_list args;
    va_start(args, types);
    for (int column = 1; *types; types++, column++) {
        if (*types == 'i') {
            sqlite3_bind_int64(statement, column, va_arg(args, int64_t));
        } else if (*types == 'u') {
            sqlite3_bind_int64(statement, column, (int64_t)va_arg(args, uint32_t));
        } else if (*types == 'd') {
            sqlite3_bind_double(statement, column, va_arg(args, double));
        } else if (*types == 's') {
            sqlite3_bind_text(statement, column, va_arg(args, const char *), -1, SQLITE_STATIC);
        } else {
            const void *bytes = va_arg(args, const void *);
            sqlite3_bind_blob64(statement, column, bytes, va_arg(args, size_t), SQLITE_STATIC);
        }
    }
    va_end(args);
}

bool sql_step(struct store *store, sqlite3_stmt *statement)
{
    if (!statement || store->failed)
        return false;
    int result = sqlite3_step(statement);
    if (result != SQLITE_ROW && result != SQLITE_DONE)
        report(store, sqlite3_errmsg(store->db));
    return result == SQLITE_ROW;
}

const char *sql_text(struct arena *arena, sqlite3_stmt *statement, int column)
{
    const char *text = (const char *)sqlite3_column_text(statement, column);
    return arena_strdup(arena, text ? text : "");
}

struct text sql_pack(struct arena *arena, const void *bytes, size_t size)
{
    struct text packed = {.arena = arena, .cap = ZSTD_compressBound(size) + 1};
    packed.bytes = arena_alloc(arena, packed.cap);
    ZSTD_CCtx *context = ZSTD_createCCtx();
    ZSTD_CCtx_setParameter(context, ZSTD_c_compressionLevel, 1);
    ZSTD_CCtx_setParameter(context, ZSTD_c_checksumFlag, 1);
    size_t length = ZSTD_compress2(context, packed.bytes, packed.cap - 1, bytes, size);
    ZSTD_freeCCtx(context);
    packed.len = ZSTD_isError(length) ? 0 : length;
    return packed;
}

bool sql_unpack(struct store *store, sqlite3_stmt *statement, int column, struct text *bytes)
{
    const void *packed = sqlite3_column_blob(statement, column);
    size_t packed_size = (size_t)sqlite3_column_bytes(statement, column);
    unsigned long long size = ZSTD_getFrameContentSize(packed, packed_size);
    if (size > UINT32_MAX)
        return report(store, "it holds a damaged value");
    bytes->len = size;
    bytes->cap = size + 1;
    bytes->bytes = arena_alloc(bytes->arena, bytes->cap);
    return ZSTD_decompress(bytes->bytes, size, packed, packed_size) == size ||
           report(store, "it holds a damaged value");
}
