#include <stdio.h>
#include <stdlib.h>

struct object {
    struct object *next;
    int kind;
};

struct string {
    struct object head;
    long length, hash, born;
};

int main(void)
{
    struct string *s = calloc(1, sizeof *s);
    struct object *all = calloc(1, sizeof *all);

    all->next = &s->head;
    s->head.kind = 1;
    while (all) {
        struct object *next = all->next;
        printf("%d\n", all->kind);
        free(all);
        all = next;
    }
    return 0;
}
