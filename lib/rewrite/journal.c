/* A journal in the project's folder lists the files, as "HASH PATH" with the hash of the old text.
 * Their new texts are then written beside them, and the journal is renamed: from that moment the
 * rewrite counts as done. Settling a journal removes the new texts before that moment, and moves
 * them into place after it. The writer settles it; if that is killed, a guard process does; and if
 * both are, the next command. A lock on the folder lets one of them act at a time. */
#include "rewrite/journal.h"

#include "base/file.h"
#include "base/path.h"
#include "base/process.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <signal.h>
#include <sys/file.h>
#include <unistd.h>

struct journal {
    struct arena *arena;
    const char *root, *begun, *done;
    int folder;
};

static struct journal journal_at(struct arena *arena, const char *root)
{
    return (struct journal){arena, root, arena_printf(arena, "%s/.cachefit-begun", root),
                            arena_printf(arena, "%s/.cachefit-done", root), -1};
}

/* Some network file systems have no locks, which is no reason to refuse. */
static void lock(struct journal *journal)
{
    journal->folder = open(journal->root, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (journal->folder >= 0)
        flock(journal->folder, LOCK_EX);
}

static void unlock(const struct journal *journal)
{
    if (journal->folder >= 0)
        close(journal->folder);
}

static const char *new_text_of(struct arena *arena, const char *path)
{
    return arena_printf(arena, "%s/.%s.cachefit-new", path_folder(arena, path), path_name(path));
}

static uint64_t hash_of(const struct text *text)
{
    return text ? hash_bytes(0, text_string(text), text->len) : 0;
}

static uint64_t hash_on_disk(struct arena *arena, const char *path)
{
    struct text now;
    return hash_of(file_try_read(arena, path, &now) ? &now : NULL);
}

static bool settle_file(const struct journal *journal, const char *line, bool is_done)
{
    char *name;
    uint64_t hash = strtoull(line, &name, 16);
    const char *path = path_resolve(journal->arena, journal->root, name + (*name == ' '));
    const char *fresh = new_text_of(journal->arena, path);
    if (!path_within(path, journal->root) || !file_exists(fresh))
        return true;
    if (!is_done)
        return unlink(fresh) == 0 || fail("cannot remove '%s': %s", fresh, strerror(errno));
    if (hash_on_disk(journal->arena, path) != hash)
        return fail("'%s' was edited after a rewrite was cut short; merge '%s' into it, and "
                    "remove that",
                    path, fresh);
    return rename(fresh, path) == 0 || fail("cannot replace '%s': %s", path, strerror(errno));
}

static bool settle(const struct journal *journal, bool is_late)
{
    struct text list;
    bool is_done = file_try_read(journal->arena, journal->done, &list), ok = true;
    if (!is_done && !file_try_read(journal->arena, journal->begun, &list))
        return true;
    strings lines = strings_split(journal->arena, text_string(&list), '\n');
    EACH (const char *, line, lines)
        ok &= settle_file(journal, *line, is_done);
    if (ok)
        unlink(is_done ? journal->done : journal->begun);
    if (ok && is_late)
        warn("'rewrite --in-place' was cut short; %s",
             is_done ? "its changes have now all been made" : "no source was changed");
    return ok;
}

bool journal_recover(struct arena *arena, const char *root)
{
    struct journal journal = journal_at(arena, root);
    if (!file_exists(journal.begun) && !file_exists(journal.done))
        return true;
    lock(&journal);
    bool ok = settle(&journal, true);
    unlock(&journal);
    return ok;
}

/* The guard waits until `*leash` is closed. In a session of its own, no Ctrl-C reaches it. */
static pid_t start_guard(const struct journal *journal, int *leash)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return -1;
    fflush(NULL);
    pid_t guard = fork();
    if (guard == 0) {
        char has_ended = 0;
        setsid();
        signal(SIGPIPE, SIG_IGN);
        close(ends[1]);
        _exit(read(ends[0], &has_ended, 1) != 1 && !journal_recover(journal->arena, journal->root));
    }
    close(ends[0]);
    *leash = ends[1];
    return guard;
}

static bool prepare(const struct journal *journal, const struct rewrite *rewrite)
{
    struct arena *arena = journal->arena;
    struct text list = {.arena = arena};
    EACH (const struct changed_file, file, rewrite->files)
        text_printf(&list, "%" PRIx64 " %s\n", hash_of(file->before),
                    path_shown(file->path, journal->root));
    if (!file_create_like(journal->begun, journal->begun, text_string(&list), list.len))
        return false;
    EACH (const struct changed_file, file, rewrite->files)
        if (!file_create_like(new_text_of(arena, file->path), file->path, text_string(&file->after),
                              file->after.len))
            return false;
    EACH (const struct changed_file, file, rewrite->files)
        if (hash_on_disk(arena, file->path) != hash_of(file->before))
            return fail("'%s' changed while it was being rewritten", file->path);
    if (rename(journal->begun, journal->done) != 0)
        return fail("cannot write '%s': %s", journal->done, strerror(errno));
    if (journal->folder >= 0)
        fsync(journal->folder);
    return true;
}

bool journal_replace(struct arena *arena, const char *root, const struct rewrite *rewrite)
{
    struct journal journal = journal_at(arena, root);
    int leash = -1;
    pid_t guard = start_guard(&journal, &leash);
    lock(&journal);
    bool ok = settle(&journal, true);
    if (ok) {
        bool is_prepared = prepare(&journal, rewrite);
        ok = settle(&journal, false) && is_prepared;
        if (!is_prepared)
            note("no source was changed");
    }
    unlock(&journal);
    if (guard > 0 && write_all(leash, "", 1))
        process_wait(guard);
    close(leash);
    return ok;
}
