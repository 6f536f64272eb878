/* The split type that the programs here share. It includes nothing of the C library. */
#include <cachefit/pool.h>

struct node_cold {
    unsigned long serial;
    char name[24];
};

struct node {
    unsigned long key;
    struct node_cold *cold;
};
CF_SPLIT_TYPE(node_type, struct node, 0, struct node_cold, offsetof(struct node, cold));

#define NEW_NODES(count)                                                                           \
    ((struct node *)CF_NEW(node_type, cf_product(count, sizeof(struct node)), malloc(cf_size)))
#define IS_POOLED(node) (cf_slab_of_(node) != NULL)
#define SLOTS_IN_USE() (cf_state_1_.pools[*node_type.pool].used)
