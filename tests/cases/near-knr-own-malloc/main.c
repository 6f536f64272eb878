#include <stdio.h>

extern char *malloc();
extern void free();

typedef struct cell {
    struct cell *next;
    long born, tag;
    int key;
} *Cell;

Cell cons(key, rest)
int key;
Cell rest;
{
    register Cell c;

    c = (Cell) malloc(sizeof(struct cell));
    c->key = key;
    c->born = c->tag = key * 3;
    c->next = rest;
    return (c);
}

int main()
{
    Cell l = cons(1, cons(2, (Cell) 0)), n;

    for (; l; l = n) {
        printf("%d %ld %ld\n", l->key, l->born, l->tag);
        n = l->next;
        free((char *) l);
    }
    return 0;
}
