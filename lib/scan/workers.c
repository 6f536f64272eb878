/* Runs the scans side by side. Each worker leaves its facts in a file in memory. */
#include "scan/scan.h"

#include "base/file.h"
#include "base/path.h"
#include "base/process.h"
#include "model/pack.h"
#include "scan/commands.h"
#include "scan/unit.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <unistd.h>

struct worker {
    pid_t id;
    size_t index;
    int facts; /* the file that it writes */
};

uint64_t scan_command_hash(const struct compile_command *command, const char *root)
{
    struct arena scratch = {0};
    uint64_t hash = hash_string(hash_mix(FACTS_FORMAT, command_is_c89(command)), root);
    hash = hash_string(hash_string(hash, command->directory), command->file);
    hash = hash_mix(hash_string(hash, CLANG_RESOURCE_DIR), !command_unsupported_flag(command));
    strings flags = command_parse_flags(&scratch, command);
    EACH (const char *, flag, flags)
        hash = hash_string(hash, *flag);
    arena_free(&scratch);
    return hash;
}

static _Noreturn void work(const struct scan_request *request, const struct worker *worker)
{
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    struct arena arena = {0};
    struct program unit = {.arena = &arena, .root = request->root};
    scan_unit(&unit, &request->commands.at[worker->index], &request->overlays);
    struct text facts = program_pack(&arena, &unit);
    _exit(write_all(worker->facts, facts.bytes, facts.len) ? 0 : 2);
}

/* The worker holds the other end of `watch`, which so hangs up when the worker ends. */
static bool start(const struct scan_request *request, struct worker *worker, struct pollfd *watch)
{
    int ends[2];
    worker->facts = memfd_create("facts", MFD_CLOEXEC);
    if (worker->facts < 0 || pipe2(ends, O_CLOEXEC) != 0)
        return fail("cannot start a scan: %s", strerror(errno));
    worker->id = fork();
    if (worker->id == 0)
        work(request, worker);
    close(ends[1]);
    *watch = (struct pollfd){.fd = worker->id < 0 ? -1 : ends[0], .events = POLLIN};
    return worker->id > 0 || fail("cannot start a scan: %s", strerror(errno));
}

static struct text facts_of_crash(struct arena *arena, const char *file, struct outcome outcome)
{
    struct program unit = {.arena = arena};
    const char *message = arena_printf(arena, "the parser crashed on this file (%s)",
                                       outcome.signal ? strsignal(outcome.signal) : "no memory");
    PUSH(arena, unit.units, (struct unit){.file = file});
    PUSH(arena, unit.errors, (struct parse_error){{file, 0, 0}, message, 0});
    return program_pack(arena, &unit);
}

static bool finish(const struct scan_request *request, const struct worker *worker, bool wanted)
{
    struct arena scratch = {0};
    struct outcome outcome = process_wait(worker->id);
    struct text facts = {0};
    if (outcome.status)
        facts = facts_of_crash(&scratch, request->commands.at[worker->index].file, outcome);
    else if (wanted)
        wanted =
            file_read(&scratch, arena_printf(&scratch, "/proc/self/fd/%d", worker->facts), &facts);
    bool ok = wanted && request->deliver(request->context, worker->index, &facts);
    close(worker->facts);
    arena_free(&scratch);
    return ok;
}

static void show_progress(const struct scan_request *request, size_t index)
{
    enum { WIDTH = 20 };
    int done = (int)(index * WIDTH / request->commands.len);
    progress("scanning [%.*s%*s] %zu/%zu %s", done, "####################", WIDTH - done, "",
             index + 1, request->commands.len, path_name(request->commands.at[index].file));
}

bool scan_units(const struct scan_request *request)
{
    struct arena scratch = {0};
    size_t slots = MAX(request->jobs, 1), next = 0, running = 0;
    struct worker *workers = NEW(&scratch, struct worker, slots);
    struct pollfd *watches = NEW(&scratch, struct pollfd, slots);
    bool ok = true;
    if (request->commands.len)
        load_parser();
    for (;;) {
        while (ok && running < slots && next < request->commands.len) {
            show_progress(request, next);
            workers[running].index = next++;
            ok = start(request, &workers[running], &watches[running]);
            running += ok;
        }
        if (!running)
            break;
        poll(watches, running, -1);
        for (size_t i = running; i-- > 0;) {
            if (!watches[i].revents)
                continue;
            close(watches[i].fd);
            ok = finish(request, &workers[i], ok);
            workers[i] = workers[--running];
            watches[i] = watches[running];
        }
    }
    progress_done();
    arena_free(&scratch);
    return ok;
}
