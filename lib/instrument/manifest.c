#include "instrument/manifest.h"

#include "base/file.h"
#include "base/path.h"

static uint32_t append_string(struct manifest *manifest, const char *string)
{
    uint32_t offset = (uint32_t)manifest->strings.len;
    text_add(&manifest->strings, string, strlen(string) + 1);
    return offset;
}

uint32_t manifest_string(struct manifest *manifest, const char *string)
{
    uint32_t *offset = map_slot(manifest->arena, &manifest->string_offsets, hash_string(0, string));
    if (*offset == NONE)
        *offset = append_string(manifest, string);
    return *offset;
}

uint32_t manifest_path(struct manifest *manifest, const char *folder, const char *path)
{
    uint64_t key = hash_string(hash_string(0, folder), path);
    uint32_t *offset = map_slot(manifest->arena, &manifest->path_offsets, key);
    if (*offset == NONE) {
        const char *base = path_resolve(manifest->arena, NULL, folder);
        *offset = manifest_string(manifest, path_resolve(manifest->arena, base, path));
    }
    return *offset;
}

void manifest_start(struct manifest *manifest, struct arena *arena,
                    const struct compile_command *command)
{
    *manifest = (struct manifest){.arena = arena, .strings = {.arena = arena}};
    manifest_string(manifest, "");
    manifest->header.directory = manifest_string(manifest, command->directory);
    manifest->header.file = manifest_string(manifest, command->file);
    manifest->header.arguments = (uint32_t)manifest->strings.len;
    manifest->header.argument_count = (uint32_t)command->arguments.len;
    EACH (const char *, argument, command->arguments)
        append_string(manifest, *argument);
}

void manifest_add_source(struct manifest *manifest, const char *path)
{
    uint32_t offset = manifest_path(manifest, ".", path);
    EACH (const struct trace_source, source, manifest->sources)
        if (source->path == offset)
            return;
    struct arena scratch = {0};
    struct text content;
    if (file_try_read(&scratch, path, &content))
        PUSH(manifest->arena, manifest->sources,
             (struct trace_source){hash_bytes(0, content.bytes, content.len), offset});
    arena_free(&scratch);
}

struct text manifest_bytes(const struct manifest *manifest)
{
    struct text bytes = {.arena = manifest->arena};
    text_add(&bytes, &manifest->header, sizeof manifest->header);
    EACH (const struct trace_probe, probe, manifest->probes)
        text_add(&bytes, probe, sizeof *probe);
    EACH (const struct trace_source, source, manifest->sources)
        text_add(&bytes, source, sizeof *source);
    text_add(&bytes, manifest->strings.bytes, manifest->strings.len);
    while (bytes.len % _Alignof(struct trace_unit))
        text_add(&bytes, "", 1);

    struct trace_unit header = manifest->header;
    header.key = hash_bytes(0, bytes.bytes, bytes.len);
    header.size = (uint32_t)bytes.len;
    header.probe_count = (uint32_t)manifest->probes.len;
    header.source_count = (uint32_t)manifest->sources.len;
    memcpy(bytes.bytes, &header, sizeof header);
    return bytes;
}
