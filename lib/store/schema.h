/* The tables. A change to a released one needs a new SCHEMA_VERSION and a migration. */
#ifndef STORE_SCHEMA_H
#define STORE_SCHEMA_H

enum { SCHEMA_VERSION = 1, APPLICATION_ID = 0x43466974 /* "CFit" */ };

/* What a scan writes. It can always be made again from the sources. */
extern const char scan_schema[];
/* What runs add. It refers to nothing that a scan writes. */
extern const char profile_schema[];

#endif
