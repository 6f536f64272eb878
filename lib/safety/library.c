/* What the functions of the C library and the compiler do with the pointers that they get.
 * One that is not listed counts as code that was not scanned. */
#include "safety/analysis.h"

enum result {
    RETURNS_NOTHING,
    RETURNS_FIRST, /* its first argument */
    RETURNS_SECOND,
    RETURNS_HEAP,
    RETURNS_MOVED, /* realloc */
    RETURNS_MAPPING,
    RETURNS_TEXT, /* bytes of its own making */
    RETURNS_KEPT  /* what a 'k' argument of its family was given */
};

/* One letter for each argument, the last repeating:
 *   -  does not touch what it points at    r  raw bytes        s  a string
 *   c  copied to or from the other c       e  compared with the other e
 *   f  filled or moved as a block          n  length           m  number of such lengths
 *   k  kept and handed back later          o  receives what was kept
 *   h  receives heap memory                x  a function that it calls
 *   a  passed on to that function          d  a block of malloc    p  printed */
struct model {
    const char *names, *roles;
    enum result result;
    const char *callback; /* the numbers of the arguments that the function gets */
};

static const struct model models[] = {
    {"malloc valloc pvalloc alloca", "n", RETURNS_HEAP, NULL},
    {"calloc", "mn", RETURNS_HEAP, NULL},
    {"aligned_alloc memalign", "-n", RETURNS_HEAP, NULL},
    {"posix_memalign", "h-n", RETURNS_NOTHING, NULL},
    {"realloc", "dn", RETURNS_MOVED, NULL},
    {"reallocarray", "dmn", RETURNS_MOVED, NULL},
    {"mremap", "-nn-", RETURNS_MOVED, NULL},
    {"sbrk", "n", RETURNS_HEAP, NULL},
    {"mmap mmap64", "-n-", RETURNS_MAPPING, NULL},
    {"memcpy memmove", "ccn-", RETURNS_FIRST, NULL},
    {"mempcpy bcopy", "ccn-", RETURNS_NOTHING, NULL},
    {"memset", "f-n-", RETURNS_FIRST, NULL},
    {"bzero explicit_bzero", "fn-", RETURNS_NOTHING, NULL},
    {"memcmp bcmp", "een", RETURNS_NOTHING, NULL},
    {"memchr memrchr", "r-n", RETURNS_FIRST, NULL},
    {"read write pread pwrite pread64 pwrite64 send recv", "-rn-", RETURNS_NOTHING, NULL},
    {"fread fwrite fread_unlocked fwrite_unlocked", "rnm-", RETURNS_NOTHING, NULL},
    {"qsort", "f-nx", RETURNS_NOTHING, "00"},
    {"qsort_r", "f-nxa", RETURNS_NOTHING, "004"},
    {"bsearch lfind", "af-nx", RETURNS_SECOND, "01"},
    {"pthread_create", "--xa", RETURNS_NOTHING, "3"},
    {"thrd_create", "-xa", RETURNS_NOTHING, "2"},
    {"pthread_exit", "k", RETURNS_NOTHING, NULL},
    {"pthread_join", "-o", RETURNS_NOTHING, NULL},
    {"pthread_setspecific tss_set", "-k", RETURNS_NOTHING, NULL},
    {"pthread_getspecific tss_get", "-", RETURNS_KEPT, NULL},
    {"pthread_key_create tss_create", "-x", RETURNS_NOTHING, "k"},
    {"strlen strnlen strcmp strncmp strcasecmp strncasecmp strcoll strspn strcspn puts fputs atoi "
     "atol atoll atof strtol strtoul strtoll strtoull strtod",
     "s", RETURNS_NOTHING, NULL},
    {"strcpy strncpy strcat strncat stpcpy strchr strrchr strstr strcasestr strpbrk strtok", "s",
     RETURNS_FIRST, NULL},
    {"strtok_r", "ss-", RETURNS_FIRST, NULL},
    {"strdup strndup getenv", "s", RETURNS_TEXT, NULL},
    {"expect expect_with_probability assume_aligned", "-", RETURNS_FIRST, NULL},
    {"free malloc_usable_size", "d", RETURNS_NOTHING, NULL},
    {"printf fprintf sprintf dprintf asprintf", "p", RETURNS_NOTHING, NULL},
    {"snprintf", "--p", RETURNS_NOTHING, NULL},
    {"cf_take_", "-", RETURNS_HEAP, NULL},
    {"cf_attach_", "-", RETURNS_SECOND, NULL},
    {"cf_free cf_hint_ cf_product cf_block_size_ cf_capacity_of_ cf_fill cf_copy cf_clone_ "
     "cf_complete_ cf_cold_ cf_follow_",
     "-", RETURNS_NOTHING, NULL},
    {"munmap madvise posix_madvise mlock munlock mprotect "
     "vprintf vfprintf vsprintf vsnprintf vasprintf vdprintf "
     "syslog vsyslog warn warnx err errx error epoll_ctl epoll_wait epoll_pwait prefetch "
     "constant_p object_size dynamic_object_size va_end classify_type __assert_fail",
     "-", RETURNS_NOTHING, NULL},
};

/* Their arguments are their own types, or single numbers. */
static const char *const harmless_prefixes[] = {"pthread_", "__pthread_", "sem_",   "mtx_",
                                                "cnd_",     "__asan_",    "__tsan_"};
static const struct model harmless = {"", "-", RETURNS_NOTHING, NULL};
static const struct model synchronises = {"", "-", RETURNS_NOTHING, NULL};

const struct model *library_model(const char *name)
{
    char plain[64];
    name += starts_with(name, "__builtin_") ? strlen("__builtin_") : 0;
    if (starts_with(name, "__") && ends_with(name, "_chk") && strlen(name) > strlen("___chk")) {
        snprintf(plain, sizeof plain, "%.*s", (int)strlen(name) - 6, name + 2);
        name = plain;
    }
    for (size_t i = 0; i < COUNT(models); i++)
        if (one_of(name, models[i].names))
            return &models[i];
    for (size_t i = 0; i < COUNT(harmless_prefixes); i++)
        if (starts_with(name, harmless_prefixes[i]))
            return &harmless;
    return starts_with(name, "__sync_") ? &synchronises : NULL;
}

char library_role(const struct model *model, uint32_t argument)
{
    return model->roles[MIN(argument, strlen(model->roles) - 1)];
}

struct application {
    struct analysis *a;
    const struct model *model;
    uint32_t index;
    struct bound_call call;
    const struct place *place;
    const char *name;
};

static uint32_t argument(const struct application *app, uint32_t i)
{
    return i < app->call.argument_count ? app->call.arguments[i].node : NONE;
}

/* Without a prototype, nothing has converted the pointer. */
static uint32_t pointer_argument(const struct application *app, uint32_t i)
{
    uint32_t node = argument(app, i);
    return node == NONE || typed_target(app->a, node) == NONE
               ? node
               : converted(app->a, app->place, node, app->a->void_pointer);
}

static uint32_t argument_with(const struct application *app, char role)
{
    const char *at = strchr(app->model->roles, role);
    return at ? argument(app, (uint32_t)(at - app->model->roles)) : NONE;
}

/* One vertex for threads' results, and one for thread-specific values. */
static uint32_t kept_value(const struct application *app)
{
    bool is_result = one_of(app->name, "pthread_create pthread_exit pthread_join thrd_create");
    uint32_t *node = map_slot(app->a->arena, &app->a->made, hash_mix(RETURNS_KEPT, is_result));
    if (*node == NONE)
        *node = new_vertex(app->a, app->a->void_pointer, true);
    return *node;
}

static struct use *use_bytes(const struct application *app, enum use_kind kind, uint32_t node)
{
    struct use *use = add_use(app->a, kind, app->place, app->name, node);
    use->source = app->call.pointer == NONE ? app->call.source : NULL;
    use->size = argument_with(app, 'n');
    use->count = argument_with(app, 'm');
    return use;
}

static void use_pair(const struct application *app, enum use_kind kind)
{
    uint32_t nodes[] = {pointer_argument(app, 0), pointer_argument(app, 1)};
    uint32_t first = (uint32_t)app->a->uses.len;
    for (uint32_t i = 0; nodes[0] != NONE && nodes[1] != NONE && i < 2; i++) {
        struct use *use = use_bytes(app, kind, nodes[i]);
        use->other = nodes[!i];
        use->twin = first + !i;
        use->writes = kind == USE_COPY && i == equal(app->name, "bcopy");
    }
}

static void add_origin(const struct application *app, uint32_t node, enum memory_kind kind,
                       const char *what)
{
    if (node != NONE)
        PUSH(app->a->arena, app->a->memory,
             (struct origin){.place = app->place,
                             .node = node,
                             .memory = kind,
                             .what = what,
                             .call = app->index});
}

static void call_back(const struct application *app, uint32_t pointer)
{
    uint32_t arguments[3], count = 0;
    for (const char *digit = app->model->callback; *digit; digit++)
        arguments[count++] =
            *digit == 'k' ? kept_value(app) : pointer_argument(app, (uint32_t)(*digit - '0'));
    uint32_t result = NONE;
    if (equal(app->name, "pthread_create")) {
        result = new_vertex(app->a, app->a->void_pointer, false);
        add_flow(app->a, app->place, result, kept_value(app));
    }
    add_callback(app->a, app->index, pointer, arguments, count, result);
}

static void apply_role(const struct application *app, uint32_t i)
{
    struct analysis *a = app->a;
    char role = library_role(app->model, i);
    if (argument(app, i) == NONE)
        return;
    if (role == 'r' || (role == 'e' && !app->call.source->is_tested))
        use_bytes(app, USE_RAW, pointer_argument(app, i));
    else if (role == 'f')
        use_bytes(app, USE_FILL, pointer_argument(app, i));
    else if ((role == 'c' || role == 'e') && i == 0)
        use_pair(app, role == 'c' ? USE_COPY : USE_EQUAL);
    else if (role == 's' && !is_integer_node(a, argument(app, i)))
        add_use(a, USE_STRING, app->place, app->name, argument(app, i));
    else if (role == 'n' || role == 'm')
        add_use(a, USE_LENGTH, app->place, app->name, argument(app, i));
    else if (role == 'd')
        use_bytes(app, USE_RELEASE, argument(app, i));
    else if (role == 'p' && is_integer_node(a, argument(app, i)))
        add_use(a, USE_NUMBER, app->place, app->name, argument(app, i));
    else if (role == 'k')
        add_flow(a, app->place, argument(app, i), kept_value(app));
    else if (role == 'o')
        add_flow(a, app->place, kept_value(app), cell_of_pointer(a, argument(app, i)));
    else if (role == 'h')
        add_origin(app, cell_of_pointer(a, argument(app, i)), MEMORY_HEAP, NULL);
    else if (role == 'x')
        call_back(app, argument(app, i));
}

/* An anonymous mapping has -1 for its file. */
static bool maps_a_file(const struct application *app)
{
    uint32_t file = argument(app, 4);
    const struct program *program = app->a->program;
    EACH (const struct op, op, program->ops)
        if (op->kind == OP_LITERAL && op->to == file)
            return (int64_t)op->value != -1;
    return true;
}

static void apply_result(const struct application *app)
{
    struct analysis *a = app->a;
    enum result kind = app->model->result;
    if (app->call.result == NONE || kind == RETURNS_NOTHING)
        return;
    uint32_t result = app->call.result;
    if (typed_target(a, result) != NONE) {
        result = new_vertex(a, a->void_pointer, false);
        add_flow(a, app->place, result, app->call.result);
    }
    if (kind == RETURNS_FIRST || kind == RETURNS_SECOND || kind == RETURNS_MOVED)
        add_flow(a, app->place, argument(app, kind == RETURNS_SECOND), result);
    if (kind == RETURNS_KEPT)
        add_flow(a, app->place, kept_value(app), result);
    else if (kind == RETURNS_TEXT)
        add_origin(app, result, MEMORY_FOREIGN, "a string");
    else if (kind == RETURNS_MAPPING && maps_a_file(app))
        add_origin(app, result, MEMORY_FOREIGN, "a mapped file");
    else if (kind == RETURNS_HEAP || kind == RETURNS_MOVED || kind == RETURNS_MAPPING)
        add_origin(app, result, MEMORY_HEAP, NULL);
}

void library_apply(struct analysis *a, const struct model *model, uint32_t call, const char *name)
{
    struct application app = {a,   model, call, a->calls.at[call], &a->calls.at[call].source->place,
                              name};
    for (uint32_t i = 0; i < app.call.argument_count; i++)
        apply_role(&app, i);
    apply_result(&app);
    if (model != &synchronises)
        return;
    uint32_t cell = cell_of_pointer(a, argument(&app, 0));
    for (uint32_t i = 1; i < app.call.argument_count; i++)
        add_flow(a, app.place, argument(&app, i), cell);
    add_flow(a, app.place, cell, app.call.result);
}
