#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct item {
    int id;
    int hits;
    int cost;
};

struct state {
    void *(*resize)(void *block, size_t size);
};

#define NEW(s, type, n) ((type *)(s)->resize(NULL, (n) * sizeof(type)))

static void *default_resize(void *block, size_t size)
{
    if (size)
        return realloc(block, size);
    free(block);
    return NULL;
}

int main(void)
{
    struct state s = { default_resize };
    struct item *p = NEW(&s, struct item, 1);
    char *text = NEW(&s, char, 4);

    *p = (struct item){ 1, 2, 3 };
    p = s.resize(p, 2 * sizeof *p);
    text = s.resize(text, 8);
    fwrite(strcpy(text, "ok\n"), 1, 3, stdout);
    printf("%d %d %d\n", p->id, p->hits, p->cost);
    s.resize(p, 0);
    s.resize(text, 0);
    return 0;
}
