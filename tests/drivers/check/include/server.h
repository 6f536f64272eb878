#include <stdatomic.h>

/* Looked up through a hash chain. */
struct session {
    long key;
    struct session *next;
    long hits;
    int state;
    short retries;
    char user[48];
    long opened_at;
    char note[200];
    long closed_at;
};

/* Scanned as an array. */
struct sample {
    float value, weight;
    int count, unit;
};

/* Two threads each count in their own field. */
struct stats {
    atomic_long received;
    char name[128];
    atomic_long sent;
    char about[128];
};

/* Read once. */
struct config {
    int verbose;
    long limit;
};
