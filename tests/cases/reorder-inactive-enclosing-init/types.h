struct item {
    int id;
    int hits;
    int cost;
};

typedef struct item entry_t;
typedef struct {
    const char *name;
    entry_t entry;
} slot_t;
