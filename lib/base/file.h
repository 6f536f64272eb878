/* Whole files and folders. */
#ifndef BASE_FILE_H
#define BASE_FILE_H

#include "base/text.h"

bool file_exists(const char *path);
bool folder_exists(const char *path);

/* file_try_read fails silently and leaves errno set. */
bool file_try_read(struct arena *arena, const char *path, struct text *content);
bool file_read(struct arena *arena, const char *path, struct text *content);

/* hash_bytes of the content, without keeping it. Fails silently. */
bool file_hash(const char *path, uint64_t *hash);

/* Reads data such as JSON as UTF-8, whether it is that or UTF-16, without a byte-order mark. */
bool file_read_utf8(struct arena *arena, const char *path, struct text *content);

/* Writes all of the bytes to a descriptor; on failure, errno says why. */
bool write_all(int descriptor, const void *bytes, size_t size);

/* Writes a file through to the disk that is to replace `model`, and so gets its mode. */
bool file_create_like(const char *path, const char *model, const void *bytes, size_t size);

/* Replaces the file whole or not at all. */
bool file_write(const char *path, const void *bytes, size_t size);

/* Creates the folder and its parents. */
bool folder_create(const char *path);
/* A new private folder under TMPDIR, or NULL. */
const char *folder_create_temporary(struct arena *arena);
/* Removes a folder and all in it, without following links. */
bool folder_remove(const char *path);

/* The regular files below a folder, sorted. Hidden folders and linked folders are left out. */
strings folder_files(struct arena *arena, const char *folder);

#endif
