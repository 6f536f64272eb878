#include "store/schema.h"

const char scan_schema[] =
    "CREATE TABLE units (id INTEGER PRIMARY KEY, directory TEXT NOT NULL, file TEXT NOT NULL,"
    " command TEXT NOT NULL, origin TEXT NOT NULL, inputs TEXT NOT NULL);"
    "CREATE TABLE facts (unit INTEGER PRIMARY KEY, facts BLOB NOT NULL);"
    "CREATE TABLE types (id INTEGER PRIMARY KEY, name TEXT NOT NULL, kind TEXT NOT NULL,"
    " file TEXT, line INTEGER, size INTEGER NOT NULL, align INTEGER NOT NULL);"
    "CREATE TABLE fields (type INTEGER NOT NULL REFERENCES types, position INTEGER NOT NULL,"
    " name TEXT NOT NULL, declared_type TEXT NOT NULL, bit_offset INTEGER NOT NULL,"
    " bit_size INTEGER NOT NULL, align INTEGER NOT NULL, PRIMARY KEY (type, position))"
    " WITHOUT ROWID;"
    "CREATE TABLE sites (type INTEGER NOT NULL REFERENCES types, field INTEGER NOT NULL,"
    " file TEXT NOT NULL, line INTEGER NOT NULL, column INTEGER NOT NULL,"
    " function TEXT NOT NULL, access TEXT NOT NULL);";
