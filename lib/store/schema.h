/* The tables. A change to a released one needs a new SCHEMA_VERSION and a migration. */
#ifndef STORE_SCHEMA_H
#define STORE_SCHEMA_H

enum { SCHEMA_VERSION = 1, APPLICATION_ID = 0x43466974 /* "CFit" */ };

/* What a scan writes. It can always be made again from the sources. */
extern const char scan_schema[];
/* What runs add. It refers to nothing that a scan writes. */
extern const char profile_schema[];
/* The tables that hold the parts of a run, up to a NULL. */
extern const char *const run_tables[];

/* Clears what is left of runs whose row a user has deleted, since their ids are used again. */
struct store;
void remove_orphans(struct store *store);

#endif
