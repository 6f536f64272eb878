/* Sources to facts. */
#ifndef SCAN_SCAN_H
#define SCAN_SCAN_H

#include "model/program.h"

/* Text to parse in place of what is on disk. */
struct overlay {
    const char *path;
    struct text content;
};

typedef VEC(struct overlay) overlays;

struct scan_request {
    const char *root;
    compile_commands commands;
    overlays overlays;
    unsigned jobs;
    /* Gets each command's index and its packed facts, in any order. A unit that cannot be parsed
     * has facts too, with its errors in them. False stops the scan. */
    bool (*deliver)(void *context, size_t index, const struct text *facts);
    void *context;
};

/* Parses each unit in a process of its own, so that a crash in libclang costs only that file. */
bool scan_units(const struct scan_request *request);

/* Changes when anything but the sources would change the command's facts. */
uint64_t scan_command_hash(const struct compile_command *command, const char *root);

/* Tells which file a path leads to today: 0 for none. */
uint64_t scan_lookup_hash(const char *path);

#endif
