#include "base/file.h"

#include "base/diag.h"
#include "base/hash.h"
#include "base/path.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <iconv.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

bool file_exists(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && !S_ISDIR(status.st_mode);
}

bool folder_exists(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

bool file_try_read(struct arena *arena, const char *path, struct text *content)
{
    *content = (struct text){.arena = arena};
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return false;
    char chunk[65536];
    ssize_t count;
    do {
        count = read(descriptor, chunk, sizeof chunk);
        text_add(content, chunk, count > 0 ? (size_t)count : 0);
    } while (count > 0 || (count < 0 && errno == EINTR));
    int cause = errno;
    close(descriptor);
    errno = cause;
    return count == 0;
}

bool file_read(struct arena *arena, const char *path, struct text *content)
{
    return file_try_read(arena, path, content) ||
           fail("cannot read '%s': %s", path, strerror(errno));
}

bool file_hash(const char *path, uint64_t *hash)
{
    struct stat status = {0};
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return false;
    bool ok = fstat(descriptor, &status) == 0;
    size_t size = (size_t)status.st_size;
    void *bytes =
        size ? mmap(NULL, size, PROT_READ, MAP_PRIVATE | MAP_POPULATE, descriptor, 0) : "";
    close(descriptor);
    if (!ok || bytes == MAP_FAILED)
        return false;
    *hash = hash_bytes(0, bytes, size);
    if (size)
        munmap(bytes, size);
    return true;
}

/* Without a byte-order mark, UTF-16 shows in the NUL half of its first, ASCII character. */
static const char *wide_encoding(const struct text *content)
{
    const unsigned char *bytes = (const unsigned char *)content->bytes;
    if (content->len < 2)
        return NULL;
    if ((bytes[0] == 0xff && bytes[1] == 0xfe) || (bytes[0] && !bytes[1]))
        return "UTF-16LE";
    if ((bytes[0] == 0xfe && bytes[1] == 0xff) || (!bytes[0] && bytes[1]))
        return "UTF-16BE";
    return NULL;
}

static bool convert_to_utf8(struct text *content, const char *encoding)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return false;
    size_t cap = 2 * content->len + 1, left = content->len, room = cap - 1;
    char *converted = arena_alloc(content->arena, cap), *from = content->bytes, *to = converted;
    bool ok = iconv(converter, &from, &left, &to, &room) != (size_t)-1;
    iconv_close(converter);
    *content = (struct text){content->arena, converted, (size_t)(to - converted), cap};
    return ok;
}

bool file_read_utf8(struct arena *arena, const char *path, struct text *content)
{
    if (!file_read(arena, path, content))
        return false;
    const char *encoding = wide_encoding(content);
    if (encoding && !convert_to_utf8(content, encoding))
        return fail("'%s' starts as %s, but is not valid in that encoding", path, encoding);
    if (starts_with(content->bytes, "\xef\xbb\xbf")) {
        content->len -= 3;
        memmove(content->bytes, content->bytes + 3, content->len + 1);
    }
    return true;
}

bool write_all(int descriptor, const void *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        ssize_t count = write(descriptor, (const char *)bytes + done, size - done);
        if (count < 0 && errno != EINTR)
            return false;
        done += count > 0 ? (size_t)count : 0;
    }
    return true;
}

bool file_create_like(const char *path, const char *model, const void *bytes, size_t size)
{
    unlink(path);
    int descriptor = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    struct stat old;
    bool ok = descriptor >= 0 &&
              (stat(model, &old) != 0 || fchmod(descriptor, old.st_mode & 07777) == 0) &&
              write_all(descriptor, bytes, size) && fsync(descriptor) == 0;
    if (!ok) {
        fail("cannot write '%s': %s", model, strerror(errno));
        unlink(path);
    }
    if (descriptor >= 0)
        close(descriptor);
    return ok;
}

/* A device or a pipe must be written to, not replaced. */
static bool write_special(const char *path, const void *bytes, size_t size)
{
    int descriptor = open(path, O_WRONLY | O_CLOEXEC);
    bool ok = (descriptor >= 0 && write_all(descriptor, bytes, size)) ||
              fail("cannot write '%s': %s", path, strerror(errno));
    if (descriptor >= 0)
        close(descriptor);
    return ok;
}

bool file_write(const char *path, const void *bytes, size_t size)
{
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return write_special(path, bytes, size);

    struct arena scratch = {0};
    const char *target = path_resolve(&scratch, NULL, path);
    const char *staged = arena_printf(&scratch, "%s/.%s.cachefit-%d", path_folder(&scratch, target),
                                      path_name(target), (int)getpid());
    bool ok =
        file_create_like(staged, target, bytes, size) &&
        (rename(staged, target) == 0 || fail("cannot replace '%s': %s", path, strerror(errno)));
    if (!ok)
        unlink(staged);
    arena_free(&scratch);
    return ok;
}

bool folder_create(const char *path)
{
    if (folder_exists(path))
        return true;
    struct arena scratch = {0};
    bool ok = folder_create(path_folder(&scratch, path)) &&
              (mkdir(path, 0777) == 0 || folder_exists(path) ||
               fail("cannot create the folder '%s': %s", path, strerror(errno)));
    arena_free(&scratch);
    return ok;
}

const char *folder_create_temporary(struct arena *arena)
{
    const char *parent = getenv("TMPDIR");
    parent = parent && *parent ? parent : "/tmp";
    char *folder = arena_printf(arena, "%s/cachefit-XXXXXX", parent);
    if (mkdtemp(folder))
        return path_resolve(arena, NULL, folder);
    fail("cannot create a folder in '%s': %s", parent, strerror(errno));
    return NULL;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

bool folder_remove(const char *path)
{
    return nftw(path, remove_entry, 32, FTW_DEPTH | FTW_PHYS) == 0 ||
           fail("cannot remove '%s': %s", path, strerror(errno));
}

static void list_files(struct arena *arena, const char *folder, strings *files)
{
    DIR *entries = opendir(folder);
    if (!entries)
        return;
    for (struct dirent *entry = readdir(entries); entry; entry = readdir(entries)) {
        if (entry->d_name[0] == '.')
            continue;
        const char *path = arena_printf(arena, "%s/%s", folder, entry->d_name);
        struct stat status = {.st_mode = DTTOIF(entry->d_type)};
        if (entry->d_type == DT_UNKNOWN && lstat(path, &status) != 0)
            continue;
        if (S_ISDIR(status.st_mode))
            list_files(arena, path, files);
        else if (S_ISREG(status.st_mode))
            PUSH(arena, *files, path);
    }
    closedir(entries);
}

strings folder_files(struct arena *arena, const char *folder)
{
    strings files = {0};
    list_files(arena, folder, &files);
    strings_sort(&files);
    return files;
}
