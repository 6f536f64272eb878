/* An executable or shared library: its code, lines and symbols. Addresses are link-time ones. */
#ifndef JOIN_BINARY_H
#define JOIN_BINARY_H

#include "model/program.h"

struct segment {
    uint64_t start, size, offset;
    const uint8_t *bytes;
};

/* From this address on, the code comes from `place`; its file is NULL if that was not scanned. */
struct line_row {
    uint64_t address;
    struct place place;
    uint32_t serial;
};

struct symbol {
    uint64_t start, size;
    const char *name;
};

typedef VEC(struct symbol) symbols;

struct binary {
    const char *path, *build_id; /* the second in hex; "" if it has none */
    bool is_movable, is_x86, has_lines, has_project_lines;
    VEC(struct segment) code;
    VEC(struct line_row) rows;  /* by address */
    symbols functions, objects; /* by address */

    struct program *program;
    struct Dwfl *session;
    uint64_t shift;         /* of libdw's addresses */
    struct map by_name;     /* the names of the scanned files */
    struct map known_files; /* by libdw's path: an index of `files` */
    strings files;
};

/* False, with no message, if it is no ELF file. The tables live in the program's arena. */
bool binary_open(struct program *program, const char *path, struct binary *binary);
void binary_close(struct binary *binary);

/* The scanned file that a path in the debug information means, or NULL. */
const char *binary_source(struct binary *binary, const char *path);

/* A struct that the binary lays out otherwise than the sources do, or NULL. */
const struct record *binary_stale_record(const struct binary *binary,
                                         const struct program *program);

/* The segment that holds the address, or NULL. */
const struct segment *binary_segment(const struct binary *binary, uint64_t address);
/* The address of the code at an offset in the file, or 0. */
uint64_t binary_address(const struct binary *binary, uint64_t offset);
/* The last row at or before the address, or NULL. Those before it may have the same address. */
const struct line_row *binary_row(const struct binary *binary, uint64_t address);
const struct symbol *symbol_at(const symbols *all, uint64_t address);

#endif
