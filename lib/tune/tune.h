/* The whole job: profile a copy of the project, try the advice, and keep what measures faster. */
#ifndef TUNE_TUNE_H
#define TUNE_TUNE_H

#include "base/text.h"
#include "tune/statistics.h"

struct tune_request {
    const char *build, *test; /* shell commands; `test` may be NULL */
    strings runs;
    const char *machine, *jobs; /* as advise takes them, or NULL */
    double budget;              /* seconds */
};

/* What one call of `rewrite` does to one struct. */
struct candidate {
    const char *name;
    const char *selector;     /* tells the struct from others of its name */
    const char *order, *cold; /* comma-separated fields, or NULL */
    const char *groups;       /* as for --groups, or NULL */
    unsigned changes;
    double miss_ratio;
};

typedef VEC(struct candidate) candidates;

struct edited_file {
    const char *name; /* relative to the project */
    struct text content;
};

typedef VEC(struct edited_file) edited_files;

/* What was measured on one --run command. */
struct timing {
    samples seconds;
    struct interval speedup; /* over the original */
    long peak_kb;
};

enum fate { FATE_OPEN, FATE_UNTRIED, FATE_DROPPED, FATE_KEPT };

/* The project with some candidates applied, each to a different struct. */
struct variant {
    candidates parts;
    edited_files files;
    struct text patch;
    const char *tree;       /* where its build is kept; NULL if it has none */
    struct timing *timings; /* one for each --run */
    enum fate fate;
    const char *reason;
};

typedef VEC(struct variant *) variants;

struct ignored_line {
    size_t run;
    const char *stream;
    size_t line;
    const char *text;
};

/* A struct that causes many misses, but has no advice. */
struct passed_over {
    const char *name;
    double share;        /* of the simulated cost of misses */
    const char *blocker; /* the first, with its place, or NULL */
};

typedef VEC(struct passed_over) passed_over_list;

struct tune_result {
    passed_over_list passed_over;
    struct variant original;
    samples *original_seconds; /* for each --run, every time that the original took */
    variants tried;
    const struct variant *kept;       /* or NULL */
    VEC(struct ignored_line) ignored; /* the first few */
    size_t ignored_count;
    long least_peak_kb; /* a smaller peak cannot be told from this one */
    bool ran_out_of_time;
    double seconds;
};

/* Tunes the project in the current folder, which it only reads. After a signal such as Ctrl-C it
 * cleans up, and then lets the signal end the process. */
bool tune(struct arena *arena, const struct tune_request *request, struct tune_result *result);

#endif
