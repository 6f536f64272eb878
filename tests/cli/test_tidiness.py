"""The exact text that a reordering leaves."""

import textwrap

from support import ProjectTest

OPTION = "struct option { const char *name, *description; int minimum, maximum; };\n"
REORDERED = "struct option { int maximum; const char *name, *description; int minimum; };\n"


class TidinessTest(ProjectTest):
    def rewritten(self, source, struct, order, *flags):
        self.write("main.c", source + "int main(void) { return 0; }\n")
        self.cachefit("scan", "main.c", "--", *flags)
        self.cachefit("rewrite", struct, "--order", order, "--in-place")
        return self.read("main.c").removesuffix("int main(void) { return 0; }\n")

    def check_use(self, before, after, *flags):
        before, after = (textwrap.dedent(text).strip("\n") + "\n" for text in (before, after))
        self.assertEqual(self.rewritten(OPTION + before, "option", "maximum", *flags),
                         REORDERED + after)

    def test_a_line_that_grows_too_long_is_broken(self):
        self.check_use("""
            struct option all[] = {
                { "jobs", "how many to run at once", 1, 1024 },
                { "x", "y", 0, 1 },
            };
            """, """
            struct option all[] = {
                { .name = "jobs", .description = "how many to run at once", .minimum = 1,
                  .maximum = 1024 },
                { .name = "x", .description = "y", .minimum = 0, .maximum = 1 },
            };
            """)

    def test_a_line_is_broken_between_elements_first(self):
        self.check_use("""
            struct option all[] = {{"a", "b", 0, 1}, {"c", "d", 2, 3}};
            """, """
            struct option all[] = {{.name = "a", .description = "b", .minimum = 0,
                                    .maximum = 1},
                                   {.name = "c", .description = "d", .minimum = 2,
                                    .maximum = 3}};
            """)

    def test_a_broken_line_of_a_macro_is_continued(self):
        self.check_use("""
            #define FLAG(word) {word, "switches the feature on", 0, 1}
            struct option verbose = FLAG("verbose");
            """, """
            #define FLAG(word) {.name = word, .description = "switches the feature on", \\
                                .minimum = 0, .maximum = 1}
            struct option verbose = FLAG("verbose");
            """)

    def test_a_broken_line_keeps_its_tabs(self):
        self.check_use('struct option all[] = {\n\t{"jobs", "how many to run at once", 1, 9},\n};',
                       'struct option all[] = {\n'
                       '\t{.name = "jobs", .description = "how many to run at once", '
                       '.minimum = 1,\n\t .maximum = 9},\n};')

    def test_aligned_comments_stay_aligned(self):
        self.check_use("""
            struct option jobs = {
                "jobs",     /* as typed */
                "how many", /* for the help */
                1,          /* serial */
                64          /* enough */
            };
            """, """
            struct option jobs = {
                .name = "jobs",            /* as typed */
                .description = "how many", /* for the help */
                .minimum = 1,              /* serial */
                .maximum = 64              /* enough */
            };
            """)

    def test_comments_move_with_their_values_in_c89(self):
        self.check_use("""
            struct option jobs = {
                "jobs",     /* as typed */
                "how many", /* for the help */
                1,          /* serial */
                64          /* enough */
            };
            """, """
            struct option jobs = {
                64,         /* enough */
                "jobs",     /* as typed */
                "how many", /* for the help */
                1           /* serial */
            };
            """, "-std=c89")

    def test_an_inner_zero_stays_free_of_warnings(self):
        source = ("struct pair { int x, y; };\n"
                  "struct box { int id; struct pair corner; };\n"
                  "struct box boxes[] = {{0}};\n")
        self.assertIn("= {{.id = 0}};", self.rewritten(source, "box", "corner"))
        self.assertIn("= {{{0}, 0}};", self.rewritten(source, "box", "corner", "-std=c89"))

    def test_groups_and_columns_of_fields_stay(self):
        self.assertEqual(self.rewritten(textwrap.dedent("""\
            struct job {
                /* identity */
                int id;            /* unique */

                /* timing */
                long start, stop;  /* nanoseconds */
            };
            """), "job", "stop"), textwrap.dedent("""\
            struct job {
                long stop;

                /* identity */
                int id;            /* unique */

                /* timing */
                long start;        /* nanoseconds */
            };
            """))

    def test_a_zero_is_spelled_out_for_the_struct_that_its_braces_belong_to(self):
        source = ("struct pair { int x, y; };\n"
                  "struct box { struct pair corner; int id; };\n"
                  "struct box boxes[] = {{0}};\n")
        self.assertIn("= {{{0}, 0}};", self.rewritten(source, "pair", "y", "-std=c89"))

    def test_an_index_is_added_inside_a_compound_literal(self):
        source = ("struct s { int a[2], b; };\n"
                  "void f(void) { struct s all[] = {(struct s){1, .b = 2}}; }\n")
        self.assertIn("{.a[0] = 1, .b = 2}", self.rewritten(source, "s", "b"))
