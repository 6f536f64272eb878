/* A thread allocates in a plug-in, which is unloaded before the thread ends or the process forks.
 */
#include <assert.h>
#include <dlfcn.h>
#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>

static void *use_plug_in(void *path)
{
    void *library = dlopen(path, RTLD_NOW);
    assert(library);
    void *(*make_node)(void) = (void *(*)(void))dlsym(library, "make_node");
    assert(make_node());
    assert(!dlclose(library) && !dlopen(path, RTLD_NOW | RTLD_NOLOAD));
    return NULL;
}

int main(int argc, char **argv)
{
    for (int i = 0; i < 3; i++) {
        pthread_t thread;
        assert(argc == 2 && !pthread_create(&thread, NULL, use_plug_in, argv[1]));
        pthread_join(thread, NULL);
    }
    int status;
    if (!fork())
        _exit(0);
    return wait(&status) < 0 || status;
}
