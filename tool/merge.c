#include "options.h"

#include "base/diag.h"
#include "base/path.h"
#include "store/merge.h"

static bool merge_all(struct store *store, const char *own, const struct arguments *arguments,
                      struct merged *merged)
{
    EACH (const char *const, path, arguments->operands) {
        /* It has its own runs already, and reading it would wait for this very transaction. */
        bool is_own = equal(path_resolve(arguments->arena, NULL, *path),
                            path_resolve(arguments->arena, NULL, own));
        if (!is_own && !store_merge(store, *path, merged))
            return false;
    }
    return true;
}

static int run(const struct arguments *arguments)
{
    if (!arguments->operands.len) {
        fail("name the databases to take runs from: cachefit merge DB...");
        return STATUS_FAILED;
    }
    const char *path = option_value(arguments, "--db");
    path = path ? path : DEFAULT_DATABASE;
    struct store *store = store_open(path);
    struct merged merged = {0};
    bool ok =
        store && store_begin(store) && store_end(store, merge_all(store, path, arguments, &merged));
    store_close(store);
    if (ok)
        printf("runs added: %zu; already there: %zu\n", merged.added, merged.known);
    return ok ? STATUS_DONE : STATUS_FAILED;
}

static const struct option options[] = {OPTION_DB, {0}};

const struct command merge_command = {
    .name = "merge",
    .usage = "DB... [OPTIONS]",
    .summary = "Add the runs of other databases, such as those of CI shards.",
    .details =
        "A run that is already there is skipped, so order and grouping do not matter. If one\n"
        "database cannot be read, nothing is added.\n\n"
        "Example:\n"
        "  cachefit merge shards/*.db && cachefit advise -p build\n",
    .options = options,
    .max_operands = SIZE_MAX,
    .run = run};
