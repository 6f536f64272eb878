/* A libFuzzer target for the trace readers. `scripts/bench fuzz` runs it once for each FORMAT. */
#include "trace/foreign.h"

#include <sys/mman.h>
#include <unistd.h>

static void take_record(void *context, const struct trace_record *record)
{
    *(size_t *)context += record->file ? strlen(record->file) : 0;
}

static void take_mapping(void *context, const struct trace_mapping *mapping)
{
    *(size_t *)context += strlen(mapping->path);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    size_t lengths = 0;
    struct trace_sink sink = {take_record, take_mapping, &lengths, {0}};
    int file = memfd_create("trace", 0);
    if (file < 0 || pwrite(file, bytes, size, 0) != (ssize_t)size)
        abort();
    foreign_read_text(file, "trace", getenv("FORMAT"), size % 2, &sink);
    close(file);
    return 0;
}
