#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct item {
    int id;
    int hits;
    int cost;
};

struct vector {
    char *data;
    size_t count, element_size;
};

static void *vector_at(struct vector *v, size_t index)
{
    return v->data + index * v->element_size;
}

static void vector_push(struct vector *v, const void *element)
{
    v->data = realloc(v->data, (v->count + 1) * v->element_size);
    memcpy(vector_at(v, v->count++), element, v->element_size);
}

int main(void)
{
    struct item it = { .id = 1, .hits = 2, .cost = 3 };
    struct vector v = { NULL, 0, sizeof it };

    vector_push(&v, &it);
    vector_push(&v, &it);
    struct item *p = vector_at(&v, 1);
    printf("%d %d %d\n", p->id, p->hits, p->cost);
    free(v.data);
    return 0;
}
