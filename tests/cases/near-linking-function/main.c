#include <stdio.h>
#include <stdlib.h>

struct task {
    struct task *next;
    int cost;
};

struct queue {
    struct task *first, *last;
};

static struct task *task_new(int cost)
{
    struct task *task = calloc(1, sizeof *task);
    if (!task)
        abort();
    task->cost = cost;
    return task;
}

static void enqueue(struct queue *queue, struct task *task)
{
    if (queue->last)
        queue->last->next = task;
    else
        queue->first = task;
    queue->last = task;
}

static void push(struct task **top, struct task *task)
{
    task->next = *top;
    *top = task;
}

static void drain(struct task *task)
{
    for (struct task *next; task; task = next) {
        next = task->next;
        printf("%d\n", task->cost);
        free(task);
    }
}

int main(void)
{
    struct queue queues[2] = {{0}};
    struct task *stack = NULL;
    for (int i = 0; i < 6; i++) {
        struct task *task = task_new(i);
        task->cost++;
        enqueue(&queues[i % 2], task);
        push(&stack, task_new(-i));
    }
    drain(queues[0].first);
    drain(queues[1].first);
    drain(stack);
    return 0;
}
