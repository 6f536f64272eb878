#ifndef REQ_H
#define REQ_H

struct req {
    struct req *next;
    int id;
    long start;
    long bytes;
};
struct req *req_push(struct req *list, int i);
void req_drain(struct req *list);
#endif
