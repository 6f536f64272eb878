struct list;

void list_push(struct list **head, void *data);
void *list_pop(struct list **head);
