#include "base/process.h"

#include "base/diag.h"

#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

static bool is_overridden(const char *variable, const strings *added)
{
    EACH (const char *, pair, *added)
        if (strncmp(variable, *pair, strcspn(*pair, "=") + 1) == 0)
            return true;
    return false;
}

static char **make_environment(struct arena *arena, const strings *added)
{
    strings all = {0};
    for (char **variable = environ; *variable; variable++)
        if (!is_overridden(*variable, added))
            PUSH(arena, all, *variable);
    EACH (const char *, pair, *added)
        PUSH(arena, all, *pair);
    PUSH(arena, all, NULL);
    return (char **)all.at;
}

static void redirect(posix_spawn_file_actions_t *actions, const struct process *process)
{
    const int create = O_WRONLY | O_CREAT | O_TRUNC;
    if (process->input)
        posix_spawn_file_actions_addopen(actions, STDIN_FILENO, process->input, O_RDONLY, 0);
    if (process->output)
        posix_spawn_file_actions_addopen(actions, STDOUT_FILENO, process->output, create, 0666);
    if (process->errors && process->output && equal(process->errors, process->output))
        posix_spawn_file_actions_adddup2(actions, STDOUT_FILENO, STDERR_FILENO);
    else if (process->errors)
        posix_spawn_file_actions_addopen(actions, STDERR_FILENO, process->errors, create, 0666);
    if (process->folder)
        posix_spawn_file_actions_addchdir_np(actions, process->folder);
}

bool process_start(const struct process *process, pid_t *id)
{
    struct arena scratch = {0};
    char **arguments = NEW(&scratch, char *, process->arguments.len + 1);
    memcpy(arguments, process->arguments.at, process->arguments.len * sizeof *arguments);

    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    redirect(&actions, process);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    if (process->own_group)
        posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);

    int error = posix_spawnp(id, arguments[0], &actions, &attributes, arguments,
                             make_environment(&scratch, &process->environment));
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    arena_free(&scratch);
    return !error || fail("cannot run '%s': %s", process->arguments.at[0], strerror(error));
}

struct outcome process_wait(pid_t id)
{
    int status = 0;
    struct rusage usage = {0};
    while (wait4(id, &status, 0, &usage) < 0)
        if (errno != EINTR)
            return (struct outcome){.status = 127};
    int signal = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
    return (struct outcome){.status = signal ? 128 + signal : WEXITSTATUS(status),
                            .signal = signal,
                            .peak_kb = usage.ru_maxrss};
}

bool process_run(const struct process *process, struct outcome *outcome)
{
    double start = clock_seconds();
    pid_t id;
    if (!process_start(process, &id))
        return false;
    *outcome = process_wait(id);
    outcome->seconds = clock_seconds() - start;
    return true;
}

double clock_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

unsigned processor_count(void)
{
    cpu_set_t allowed;
    return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? (unsigned)CPU_COUNT(&allowed) : 1;
}
