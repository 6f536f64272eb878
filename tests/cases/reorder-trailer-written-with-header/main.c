#include <stdio.h>
#include <stdlib.h>

struct item {
    int id;
    int hits;
    int cost;
};

struct message {
    int length;
};

int main(void)
{
    struct message *m = malloc(sizeof *m + sizeof(struct item));
    struct item *body = (struct item *)(m + 1);

    *body = (struct item){ 1, 2, 3 };
    m->length = sizeof *m + sizeof *body;
    fwrite(m, m->length, 1, stdout);
    free(m);
    return 0;
}
