/* What the files of this folder share while they tune.
 *
 * Their functions return false when tuning cannot go on. If the runner must stop, that is the
 * reason; any other has been reported. A variant that fails is dropped, and is no such reason. */
#ifndef TUNE_TUNER_H
#define TUNE_TUNER_H

#include "tune/transcript.h"
#include "tune/tune.h"
#include "tune/workspace.h"

enum stream { STREAM_OUTPUT, STREAM_ERRORS, STREAM_COUNT };

/* How the original behaves on one --run command. */
struct behaviour {
    int status;
    double seconds; /* its slowest run */
    struct transcript transcripts[STREAM_COUNT];
    struct text first_output[STREAM_COUNT];
};

struct tuner {
    struct arena *arena;
    const struct tune_request *request;
    struct tune_result *result;
    struct runner runner;
    struct workspace workspace;
    const char *activity;              /* such as "building the original" */
    const char *streams[STREAM_COUNT]; /* files with what the last command printed */
    struct behaviour *behaviours;      /* one for each --run */
    const char *traced_tree;
    double build_seconds, test_seconds; /* of the original */
    double traced_seconds;              /* of the traced build */
    double variant_seconds;             /* what the next one will take to make and check */
    uint64_t random;
};

/* step.c: single commands, on the stage. */

struct step {
    strings arguments;
    strings environment; /* beyond the workspace's */
    double limit;        /* seconds, or 0 for none */
    bool parts_streams;  /* otherwise both go to the file for errors */
    enum ending ending;
    struct outcome outcome;
};

void announce(struct tuner *tuner, const char *format, ...) __attribute__((format(printf, 2, 3)));
struct step shell_step(struct tuner *tuner, const char *command);
struct step cachefit_step(struct tuner *tuner, const char *command);
bool step_run(struct tuner *tuner, struct step *step);
bool step_succeeded(const struct step *step);
/* Such as "exited with 1". */
const char *step_ending(struct tuner *tuner, const struct step *step);
/* Reports that the step failed, with the end of what it printed. */
bool step_fail(struct tuner *tuner, const struct step *step, const char *what);
/* The first error that the last step printed, or else its last line. */
const char *step_complaint(struct tuner *tuner);

/* behaviour.c: the --run commands. */

/* Builds, tests and runs the original. */
bool study_original(struct tuner *tuner);
/* Runs the variant once and adds the time to its samples, or drops it if it misbehaves. */
bool run_variant(struct tuner *tuner, struct variant *variant, size_t run);
/* The time that the original takes for all runs. */
double round_seconds(const struct tuner *tuner);
void list_ignored_lines(struct tuner *tuner);

/* profile.c */

/* Makes the traced build, records the runs, and asks for advice. */
bool find_candidates(struct tuner *tuner, candidates *found);
/* A command of ours that works on the traced tree, with the database of this name. */
struct step analysis_step(struct tuner *tuner, const char *command, const char *database);
#define PROFILE_DATABASE "profile.db"

/* edit.c */

/* Gives the variant its files and its patch, or drops it. */
bool edit_variant(struct tuner *tuner, struct variant *variant);
bool write_files(struct tuner *tuner, const edited_files *files);

/* variant.c */

struct variant *variant_add(struct tuner *tuner, candidates parts);
/* Edits, builds, tests and runs it. It stays open if all of that goes well. */
bool variant_make(struct tuner *tuner, struct variant *variant);
void variant_drop(struct tuner *tuner, struct variant *variant, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* race.c: timing. */

variants open_variants(const struct tuner *tuner);
/* Times the entrants for about this long, and drops those that clearly gain nothing. */
bool race(struct tuner *tuner, variants entrants, double seconds);
/* The geometric mean of its speed-ups. */
double variant_score(const struct tuner *tuner, const struct variant *variant);
/* The open variant with the smallest patch among those as fast as the best, or NULL. */
struct variant *race_winner(const struct tuner *tuner);
/* Keeps or drops the variant, on fresh pairs that take no longer than this. */
bool confirm(struct tuner *tuner, struct variant *variant, double seconds);

#endif
