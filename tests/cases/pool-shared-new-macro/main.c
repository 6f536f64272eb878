#include <stdio.h>
#include <stdlib.h>

#define NEW(type) ((type *)malloc(sizeof(type)))
#define DISPOSE(p) free((char *)(p))

typedef struct edge {
    struct edge *next;
    int to;
    const char *label;
    long added;
} Edge;

typedef struct {
    Edge *edges;
} Vertex;

static void link_to(Vertex *v, int to)
{
    Edge *e = NEW(Edge);
    e->to = to;
    e->label = "road";
    e->added = to * 7;
    e->next = v->edges;
    v->edges = e;
}

int main(void)
{
    Vertex *v = NEW(Vertex);

    v->edges = NULL;
    link_to(v, 1);
    link_to(v, 2);
    while (v->edges) {
        Edge *e = v->edges;
        printf("%d %s %ld\n", e->to, e->label, e->added);
        v->edges = e->next;
        DISPOSE(e);
    }
    DISPOSE(v);
    return 0;
}
