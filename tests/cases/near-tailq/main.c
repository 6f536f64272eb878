#include <stdio.h>
#include <stdlib.h>
#include <sys/queue.h>

struct conn {
    TAILQ_ENTRY(conn) link;
    int fd;
    char peer[24];
    long opened;
};

static TAILQ_HEAD(conns, conn) all = TAILQ_HEAD_INITIALIZER(all);

int main(void)
{
    struct conn *c;

    for (int fd = 3; fd < 6; fd++) {
        c = calloc(1, sizeof *c);
        c->fd = fd;
        snprintf(c->peer, sizeof c->peer, "host%d", fd);
        TAILQ_INSERT_TAIL(&all, c, link);
    }
    while ((c = TAILQ_FIRST(&all))) {
        printf("%d %s %ld\n", c->fd, TAILQ_FIRST(&all)->peer, c->opened);
        TAILQ_REMOVE(&all, c, link);
        free(c);
    }
    return 0;
}
