/* Files keep their times, so nothing is configured or generated again. Only what a compiler or
 * linker made is dated back: the build then remakes whatever it has a rule for, and a prebuilt
 * library or a binary input is still there. */
#include "tune/copy.h"

#include "base/diag.h"
#include "base/file.h"
#include "base/path.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <sys/stat.h>
#include <unistd.h>

/* Larger files are data, not build files. */
enum { LARGEST_RELOCATED = 256 << 20 };
enum { PRODUCT_TIME = 1 };

struct entry {
    const char *from, *to;
    struct stat status;
    unsigned depth; /* the folders between it and the top */
};

static bool cannot_copy(const struct entry *entry)
{
    return fail("cannot copy '%s' to '%s': %s", entry->from, entry->to, strerror(errno));
}

static bool is_product(const char *path, const char *start)
{
    return starts_with(start, "\177ELF") || starts_with(start, "!<arch>\n") ||
           one_of(path_extension(path), ".o .lo .gch .pch");
}

static bool copy_bytes(int from, int to)
{
    /* This shares the blocks where the file system can, but may not work between two of them. */
    while (copy_file_range(from, NULL, to, NULL, 1 << 30, 0) > 0)
        continue;
    char chunk[65536];
    ssize_t count;
    while ((count = read(from, chunk, sizeof chunk)) > 0)
        if (!write_all(to, chunk, (size_t)count))
            return false;
    return count == 0;
}

static bool copy_relocated(struct arena *arena, const struct relocation *how, const char *path,
                           int to)
{
    struct text content;
    if (!file_try_read(arena, path, &content))
        return false;
    content = relocate_content(arena, how, &content);
    return write_all(to, text_string(&content), content.len);
}

static bool fill(struct arena *arena, const struct copy *copy, const struct entry *entry, int from,
                 int to)
{
    char start[1024] = {0};
    ssize_t size = pread(from, start, sizeof start - 1, 0);
    const struct relocation *how = copy->relocation;
    bool relocates = how && size > 0 && can_relocate(start, (size_t)size) &&
                     entry->status.st_size <= LARGEST_RELOCATED &&
                     !(how->spares_sources && one_of(path_extension(entry->from), ".c .h"));
    struct timespec times[] = {entry->status.st_atim, entry->status.st_mtim};
    times[1].tv_sec = MAX(times[1].tv_sec, PRODUCT_TIME + 1);
    if (is_product(entry->from, start))
        times[1] = (struct timespec){.tv_sec = PRODUCT_TIME};
    return (relocates ? copy_relocated(arena, how, entry->from, to) : copy_bytes(from, to)) &&
           fchmod(to, (entry->status.st_mode & 0777) | S_IRUSR) == 0 && futimens(to, times) == 0;
}

/* What we may not read, the build cannot read either. */
static bool is_out_of_reach(void)
{
    return errno == EACCES || errno == ENOENT;
}

static bool copy_file(struct arena *arena, const struct copy *copy, const struct entry *entry)
{
    int from = open(entry->from, O_RDONLY | O_CLOEXEC);
    if (from < 0)
        return is_out_of_reach() || cannot_copy(entry);
    int to = open(entry->to, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    bool ok = (to >= 0 && fill(arena, copy, entry, from, to)) || cannot_copy(entry);
    close(from);
    if (to >= 0)
        close(to);
    return ok;
}

static bool climbs_out(struct arena *arena, const char *target, unsigned depth)
{
    strings steps = strings_split(arena, target, '/');
    EACH (const char *, step, steps) {
        if (equal(*step, "..") && !depth--)
            return true;
        depth += !one_of(*step, ". ..");
    }
    return false;
}

/* A link into the project must lead into the copy; any other to where it led before. */
static const char *link_target(struct arena *arena, const struct copy *copy,
                               const struct entry *entry, const char *target)
{
    if (*target != '/' && !climbs_out(arena, target, entry->depth))
        return target;
    const char *resolved = path_resolve(arena, path_folder(arena, entry->from), target);
    if (equal(resolved, copy->from) || path_within(resolved, copy->from))
        return arena_printf(arena, "%s%s", copy->home, resolved + strlen(copy->from));
    return *target == '/' ? target : resolved;
}

static bool copy_link(struct arena *arena, const struct copy *copy, const struct entry *entry)
{
    char target[PATH_MAX] = {0};
    return (readlink(entry->from, target, sizeof target - 1) > 0 &&
            symlink(link_target(arena, copy, entry, target), entry->to) == 0) ||
           cannot_copy(entry);
}

/* A build may ask git for a version. The history can be large, and git can read it in place. */
static bool borrow_history(struct arena *arena, const struct entry *entry)
{
    const char *line = arena_printf(arena, "%s\n", entry->from);
    return folder_create(arena_printf(arena, "%s/info", entry->to)) &&
           file_write(arena_printf(arena, "%s/info/alternates", entry->to), line, strlen(line));
}

static bool copy_entry(const struct copy *copy, struct entry *entry);

static bool copy_folder(const struct copy *copy, const struct entry *folder, unsigned depth)
{
    if (mkdir(folder->to, 0777) != 0)
        return cannot_copy(folder);
    DIR *names = opendir(folder->from);
    if (!names)
        return is_out_of_reach() || cannot_copy(folder);
    struct arena scratch = {0};
    bool ok = true;
    for (struct dirent *name = readdir(names); ok && name; name = readdir(names)) {
        struct entry entry = {arena_printf(&scratch, "%s/%s", folder->from, name->d_name),
                              arena_printf(&scratch, "%s/%s", folder->to, name->d_name),
                              .depth = depth};
        if (!equal(name->d_name, ".") && !equal(name->d_name, ".."))
            ok = !runner_must_stop(copy->runner) && copy_entry(copy, &entry);
    }
    closedir(names);
    arena_free(&scratch);
    return ok;
}

static bool copy_entry(const struct copy *copy, struct entry *entry)
{
    if (lstat(entry->from, &entry->status) != 0)
        return is_out_of_reach() || cannot_copy(entry);
    struct arena scratch = {0};
    bool ok = true;
    if (S_ISREG(entry->status.st_mode))
        ok = copy_file(&scratch, copy, entry);
    else if (S_ISLNK(entry->status.st_mode))
        ok = copy_link(&scratch, copy, entry);
    else if (ends_with(entry->from, "/.git/objects"))
        ok = borrow_history(&scratch, entry);
    else if (S_ISDIR(entry->status.st_mode) && !equal(entry->from, copy->left_out))
        ok = copy_folder(copy, entry, entry->depth + 1);
    arena_free(&scratch);
    return ok;
}

bool copy_tree(const struct copy *copy)
{
    return copy_folder(copy, &(struct entry){.from = copy->from, .to = copy->to}, 0);
}
