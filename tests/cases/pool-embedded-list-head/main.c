#include <stdio.h>
#include <stdlib.h>

struct List {
    struct List *forward, *back;
    int patient;
    long arrived;
    long ticket;
};

struct Village {
    int label;
    struct List waiting;
};

static void addList(struct List *list, int patient)
{
    struct List *b = NULL;

    while (list != NULL) {
        b = list;
        list = list->forward;
    }
    list = (struct List *)malloc(sizeof(struct List));
    list->patient = patient;
    list->arrived = patient * 10;
    list->ticket = -patient;
    list->forward = NULL;
    list->back = b;
    b->forward = list;
}

int main(void)
{
    struct Village *v = malloc(sizeof *v);

    v->waiting.forward = v->waiting.back = NULL;
    addList(&v->waiting, 1);
    addList(&v->waiting, 2);
    for (struct List *l = v->waiting.forward, *next; l; l = next) {
        next = l->forward;
        printf("%d %ld %ld\n", l->patient, l->arrived, l->ticket);
        free(l);
    }
    free(v);
    return 0;
}
