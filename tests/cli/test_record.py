"""cachefit record: what is counted, and that the program does not notice."""

import os
import signal
import sqlite3
import subprocess
from contextlib import closing

from support import CACHEFIT, ProjectTest

COUNTER = """
    #include <stdio.h>
    #include <stdlib.h>
    #include <unistd.h>
    struct counter { long n, other; } counter;
    static void count(long times) { while (times--) counter.n++; }
    """


class RecordTest(ProjectTest):
    def build(self, source, *flags):
        self.write("app.c", source)
        self.cachefit("cc", "-O2", *flags, "app.c", "-o", "app", "-pthread")

    def record(self, *arguments, exact=True, **options):
        flags = ["--exact"] if exact else []
        return self.cachefit("record", *flags, "--", *(arguments or ["./app"]), **options)

    def query(self, text):
        with closing(sqlite3.connect(self.root / "cachefit.db")) as database:
            return database.execute(text).fetchall()

    def counts(self):
        rows = self.query("SELECT type, field, reads, writes FROM field_counts")
        return {f"{name}.{field}": (reads, writes) for name, field, reads, writes in rows}


class ExactCounts(RecordTest):
    def check(self, source, expected, levels=("-O2",)):
        for level in levels:
            with self.subTest(level):
                (self.root / "cachefit.db").unlink(missing_ok=True)
                self.build(source, level)
                self.record()
                self.assertEqual(self.counts(), expected)

    def test_fields_arrays_nesting_and_macros(self):
        self.check("""
            #include <stdlib.h>
            #include <string.h>
            struct point { int x, y; };
            typedef struct { long n; struct point at, path[3]; int cells[4];
                char name[8]; char tail[]; } item;
            #define MOVE(p) ((p)->at.x += (p)->at.y)
            int main(void) {
                item *p = calloc(1, sizeof *p + 16);
                struct point local;
                for (int i = 0; i < 10; i++) {
                    p->n++;
                    MOVE(p);
                    p->path[i % 3].y = i;
                    p->cells[i % 4] = *(p->cells + 1);
                    p->tail[i] = 1;
                    memset(p->name, 0, i % 8 + 1);
                    local.x = i;
                }
                p->path[1] = p->at;
                *(char *)(p + 1) = 0;
                return local.x - 9;
            }
            """, {"item.n": (10, 10), "item.at": (21, 10), "item.path": (0, 11),
                  "item.cells": (10, 10), "item.tail": (0, 10), "item.name": (0, 10),
                  "point.x": (11, 20), "point.y": (10, 10)}, levels=("-O0", "-O2"))

    def test_each_arm_of_a_choice_has_its_own_count(self):
        self.check("""
            struct s { int left, right, one, two, more, cells[4], lone, outer, inner; } s;
            int main(void) {
                int sum = 0;
                for (int i = 0; i < 10; i++) {
                    sum += i < 3 ? s.left : s.right;
                    if (i < 4) s.one = s.two; else sum += s.cells[i % 4];
                    if (i < 1) s.more++; else sum += s.more;
                    if (i < 2) s.lone = 0;
                    sum += i < 5 ? s.outer : i < 7 ? s.inner : s.left;
                }
                return sum != 9;
            }
            """, {"s.left": (6, 0), "s.right": (7, 0), "s.one": (0, 4), "s.two": (4, 0),
                  "s.cells": (6, 0), "s.more": (10, 1), "s.lone": (0, 2), "s.outer": (5, 0),
                  "s.inner": (2, 0)}, levels=("-O0", "-O2"))

    def test_bit_fields(self):
        self.check("""
            struct flags { unsigned a : 1, b : 3; int c : 5; unsigned d : 23;
                unsigned word, e : 2, g : 9; } all[2];
            struct bytes { unsigned char whole : 8; int rest; };
            #define BOTH(f) ((f)->a + (f)->c)
            int main(int argc, char **argv) {
                struct flags *f = &all[argc];
                for (int i = 0; i < 7; i++) {
                    f->b++;
                    f->c = 0;
                    f->d = BOTH(f);
                    all[0].word = (all[0].word & ~8u) | 1;
                }
                struct flags local;
                local.b = f->g = all[0].e;
                struct bytes *bytes = (void *)argv;
                bytes->whole = 1;
                return f->d;
            }
            """, {"flags.a": (7, 0), "flags.b": (7, 8), "flags.c": (7, 7), "flags.d": (1, 7),
                  "flags.word": (7, 7), "flags.e": (1, 0), "flags.g": (0, 1),
                  "bytes.whole": (0, 1)})

    def test_atomics_in_threads(self):
        self.check("""
            #include <pthread.h>
            #include <stdatomic.h>
            struct shared { atomic_long added, stored, swapped; } shared;
            static void *work(void *arg) {
                struct shared *s = arg;
                for (long i = 0; i < 300000; i++) {
                    long expected = 0;
                    s->added++;
                    atomic_store(&s->stored, i);
                    atomic_compare_exchange_strong(&s->swapped, &expected, 0);
                }
                return 0;
            }
            int main(void) {
                pthread_t threads[4];
                for (int i = 0; i < 4; i++) pthread_create(&threads[i], 0, work, &shared);
                for (int i = 0; i < 4; i++) pthread_join(threads[i], 0);
                return shared.added != 1200000;
            }
            """, {"shared.added": (1200001, 1200000), "shared.stored": (0, 1200000),
                  "shared.swapped": (1200000, 1200000)})

    def test_globals(self):
        self.check("""
            struct in { int a, b; };
            struct plain { struct in first; int second; } zeroed, table[4];
            struct odd { int head; unsigned bits : 12; char text[40];
                } valued = {1, 2}, some[50] = {{1, 2}};
            static struct { int only, more; } unnamed;
            _Thread_local struct in own;
            int main(int argc, char **argv) {
                static struct odd inside = {3, 4};
                zeroed.first.a = 1;
                zeroed.first.b = 1;
                table[0].first.a = table[2].first.a + table[argc].second;
                valued.head++;
                some[0].head = some[argc].bits + some[7].head + inside.head;
                unnamed.only = unnamed.more;
                own.a = own.b;
                return 0;
            }
            """, {"plain.first": (1, 3), "plain.second": (1, 0), "in.a": (1, 3), "in.b": (1, 1),
                  "odd.head": (3, 2), "odd.bits": (1, 0), "unnamed.only": (0, 1),
                  "unnamed.more": (1, 0)})

    def test_unions_anonymous_members_and_casts(self):
        self.build("""
            union value { long number; double real; };
            struct header { int kind, length; };
            struct cell { union value v; struct { int low, high; };
                _Alignas(8) char raw[16]; } cells[2];
            __attribute__((pure)) static int high(struct cell *c) { return c->high; }
            int main(int argc, char **argv) {
                struct cell *c = &cells[argc];
                c->v.real = c->v.number;
                ((struct header *)c->raw)->length = high(c) + high(c);
                return 0;
            }
            """)
        self.record()
        counts = self.counts()
        expected = {"cell.v": (1, 1), "value.number": (1, 0), "value.real": (0, 1),
                    "cell.low": (2, 0), "header.length": (0, 1)}
        self.assertEqual({name: counts.get(name) for name in expected}, expected)

    def test_two_structs_of_one_name(self):
        self.write("other.c", "struct s { int c, d; } y; void other(void) { y.d = 1; }")
        self.build("struct s { int a, b; } x; void other(void);"
                   "int main(void) { other(); return x.b; }",
                   "other.c")
        self.record()
        self.assertEqual(self.counts(), {"s.b": (1, 0), "s.d": (0, 1)})


class Processes(RecordTest):
    def test_fork_exec_abort_and_kill(self):
        self.build(COUNTER + """
            #include <signal.h>
            #include <sys/resource.h>
            #include <sys/wait.h>
            int main(int argc, char **argv) {
                setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
                count(1);
                if (argc > 1) { count(1000); abort(); }
                if (!fork()) { count(10); raise(SIGKILL); }
                wait(0);
                count(100);
                execl(argv[0], argv[0], "again", (char *)0);
            }
            """)
        self.record(status=128 + signal.SIGABRT)
        self.assertEqual(self.counts()["counter.n"], (1112, 1112))
        self.assertEqual(self.query("SELECT count(DISTINCT process) FROM bursts"), [(3,)])

    def test_the_program_notices_nothing(self):
        self.build(COUNTER + """
            #include <errno.h>
            int main(void) {
                int at_start = errno, c = getchar();
                errno = 42;
                count(1000000);
                printf("%c %d %d %d\\n", c, at_start, errno, dup(0));
                fputs("remark\\n", stderr);
                return 7;
            }
            """)
        alone = self.run_program("./app", input="x", status=7)
        self.assertEqual(sorted(os.listdir(self.root)), ["app", "app.c"])
        recorded = self.record(input="x", status=7, exact=False)
        self.assertEqual((alone.stdout, alone.stderr), ("x 0 42 3\n", "remark\n"))
        self.assertEqual((recorded.stdout, recorded.stderr), (alone.stdout, alone.stderr))

    def test_many_processes_and_several_runs(self):
        self.build(COUNTER + "int main(void) { count(5); }")
        self.record("sh", "-c", "for i in $(seq 40); do ./app & done; wait")
        self.record(exact=False)
        self.assertEqual(self.counts(), {"counter.n": (205, 205)})

    def test_a_stopped_server_is_saved(self):
        self.build(COUNTER +
                   'int main(void) { count(3); puts("up"); fflush(stdout); for (;;) pause(); }')
        for send, number in ((os.killpg, signal.SIGINT), (os.kill, signal.SIGTERM)):
            with subprocess.Popen([CACHEFIT, "record", "--", "./app"], cwd=self.root,
                                  stdout=subprocess.PIPE, start_new_session=True,
                                  preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
                                  ) as server:
                server.stdout.readline()
                send(server.pid, number)
                self.assertEqual(server.wait(), 128 + number)
        self.assertEqual(self.counts(), {"counter.n": (6, 6)})

    def test_a_kill_just_after_the_start_reaches_the_program(self):
        self.build(COUNTER + """
            #include <signal.h>
            int main(void) {
                pid_t recorder = getppid();
                count(1);
                alarm(5);
                if (!fork()) return kill(recorder, SIGTERM);
                pause();
            }
            """)
        # On one processor, the program often gets this far before the recorder runs again.
        one = {min(os.sched_getaffinity(0))}
        for _ in range(20):
            self.record(status=128 + signal.SIGTERM,
                        preexec_fn=lambda: os.sched_setaffinity(0, one))
        self.assertEqual(self.counts(), {"counter.n": (20, 20)})

    def test_bad_input_is_named_and_stores_nothing(self):
        self.assertIn("no traced code", self.record("true", status=2).stderr)
        self.assertIn("cannot run './absent'", self.record("./absent", status=2).stderr)
        self.assertIn("name the program", self.cachefit("record", status=2).stderr)
        self.write("s.h", "struct s { int a, b; };")
        self.build('#include "s.h"\n#include <stdio.h>\n'
                   'struct s s; int main(void) { puts("ran"); return s.a; }')
        refused = self.cachefit("record", "--db", "absent/x.db", "--", "./app", status=2)
        self.assertEqual(refused.stdout, "")
        self.assertIn("absent/x.db", refused.stderr)
        self.write("s.h", "struct s { int b, a; };")
        self.assertRegex(self.record(status=2).stderr, "s.h: error: the program is stale")
        self.assertFalse((self.root / "cachefit.db").exists())


class Sampling(RecordTest):
    def test_a_long_run_is_bounded_and_no_phase_is_missed(self):
        self.build("""
            struct s { long early, main, brief, late; } s;
            #define REPEAT(times, field) for (long i = 0; i < (times); i++) s.field++
            int main(void) {
                REPEAT(2000000, early);
                REPEAT(60000000, main);
                REPEAT(4000000, brief);
                REPEAT(60000000, main);
                REPEAT(10000000, late);
            }
            """)
        self.record(exact=False)
        counts = self.counts()
        for field, millions in (("early", 2), ("main", 120), ("brief", 4), ("late", 10)):
            self.assertAlmostEqual(counts[f"s.{field}"][1] / 1e6 / millions, 1, delta=0.01)
        bursts = self.query("SELECT weight * length / 2e6, length FROM bursts ORDER BY start_time")
        self.assertLess(sum(length for _, length in bursts), 2100000)
        shares = [round(share) for share, _ in bursts]
        self.assertIn(4, shares)
        self.assertEqual(shares[-1], 10)

    def test_affinity_tells_equally_hot_groups_apart(self):
        self.copy_workload("phases")
        self.cachefit("cc", "-O2", "app.c", "-o", "app")
        self.record("./app", "16", exact=False)
        edges = self.query("SELECT first, second FROM co_access ORDER BY weight DESC LIMIT 112")
        groups = [(first.split("_")[0], second.split("_")[0]) for first, second in edges]
        for group in ("queue", "disk", "link", "payer"):
            self.assertEqual(groups.count((group, group)), 28)

    def test_bursts_of_concurrent_threads_overlap(self):
        self.build("""
            #include <pthread.h>
            #include <sched.h>
            #include <stdatomic.h>
            struct s { atomic_int turn; } s;
            static void *play(void *side) {
                for (int i = 0; i < 2000; i++) {
                    while (s.turn != !!side) sched_yield();
                    s.turn = !side;
                }
                return 0;
            }
            int main(void) {
                pthread_t other;
                pthread_create(&other, 0, play, &s);
                play(0);
                pthread_join(other, 0);
            }
            """)
        self.record(exact=False)
        self.assertTrue(self.query("SELECT 1 FROM bursts a, bursts b WHERE a.thread < b.thread AND"
                                   " a.start_time < b.end_time AND b.start_time < a.end_time"))

    def test_allocations_and_instances(self):
        self.build("""
            #include <stdlib.h>
            #include <string.h>
            struct node { struct node *next; };
            int main(void) {
                for (int i = 0; i < 300; i++)
                    ((struct node *)malloc(sizeof(struct node)))->next = 0;
                void *aligned;
                if (posix_memalign(&aligned, 64, 100) == 0)
                    free(realloc(aligned, 200));
                free(strdup("text"));
                free(0);
            }
            """)
        self.record()
        self.assertEqual(self.query("SELECT blocks, end_time FROM allocations"), [(303, None)])
        self.assertAlmostEqual(self.query("SELECT objects FROM instances")[0][0], 300, delta=2)
