"""advise --format html, as headless Chromium shows it."""

import json
import os
import re
import subprocess
import unittest
from html import unescape
from urllib.parse import unquote_to_bytes

from support import ProjectTest
from test_advise import SMALL_MACHINE

# Added to a copy of the page, it reports what the browser made of it.
PROBE = """<script>
const all = selector => [...document.querySelectorAll(selector)];
const colours = element => { const s = getComputedStyle(element);
                             return [s.color, s.backgroundColor]; };
const facts = {
  ranking: all('#ranking tr td:first-child').map(cell => cell.textContent),
  maps: all('section:first-of-type .map').map(map =>
    [...map.querySelectorAll('b')].map(box => [box.textContent, box.className, box.offsetWidth])),
  edges: all('svg path').length,
  lines: all('.lines code').map(code => code.textContent),
  blockers: all('.blockers li').map(item => item.textContent),
  added: all('#patch ins').map(line => line.textContent),
  body: colours(document.body),
  scripts: all('script').length,
  overflows: document.documentElement.scrollWidth > innerWidth,
};
document.body.innerHTML = '<pre id=facts></pre>';
document.getElementById('facts').textContent = JSON.stringify(facts);
</script>"""


def brightness(colour):
    return sum(map(int, re.findall(r"\d+", colour)[:3])) / 3


class Page(ProjectTest):
    def show(self, page, *flags):
        self.write("probe.html", page + PROBE)
        command = ["chromium", "--headless", "--disable-gpu", "--no-first-run", "--disable-quic",
                   "--disable-background-networking", "--disable-component-update",
                   "--disable-sync", f"--user-data-dir={self.root / '.browser'}", *flags,
                   *(["--no-sandbox"] if os.geteuid() == 0 else [])]
        dom = self.run_program(*command, "--dump-dom", (self.root / "probe.html").as_uri()).stdout
        return json.loads(unescape(re.search(r'<pre id="facts">(.*)</pre>', dom, re.S).group(1)))

    def test_shows_the_advice_and_carries_its_patch(self):
        self.copy_workload("flows")
        self.write("machine.json", json.dumps(SMALL_MACHINE))
        self.cachefit("cc", "-O2", "app.c", "-o", "app")
        self.cachefit("record", "--", "./app", "12")
        page = self.cachefit("advise", "--format", "html", "--machine", "machine.json").stdout
        self.assertNotRegex(page, r'(src|href)="?(https?:)?//')

        light = self.show(page, "--window-size=500,800")
        self.assertEqual(light["ranking"], ["flow"])
        before, after = light["maps"]
        self.assertEqual(before[0][:2], ["key", "h4"])
        self.assertIn(["label", "h0"], [box[:2] for box in before])
        self.assertTrue(all(width > 0 for _, _, width in before + after))
        self.assertGreater(light["edges"], 3)
        self.assertIn("if (f->key == key && f->state)", light["lines"])
        self.assertTrue(light["added"])
        self.assertFalse(light["overflows"])
        dark = self.show(page, "--blink-settings=preferredColorScheme=0")
        self.assertGreater(brightness(light["body"][1]) - brightness(light["body"][0]), 150)
        self.assertGreater(brightness(dark["body"][0]) - brightness(dark["body"][1]), 150)

        saved = unquote_to_bytes(re.search(r'href="data:text/x-diff,([^"]*)"', page).group(1))
        self.assertEqual(saved.decode(),
                         self.cachefit("rewrite", "--machine", "machine.json").stdout)
        subprocess.run(["patch", "-sp1"], input=saved, cwd=self.root, check=True)

    def test_names_and_paths_stay_text(self):
        name = "a<script>x&\"'.c"
        self.write(name, """
            #include <stdio.h>
            struct item { char kind; long count; };
            void save(struct item *p) { for (;;) fwrite(p, sizeof *p, p->count, stdout); }
        """)
        self.cachefit("scan", name)
        facts = self.show(self.cachefit("advise", "--format", "html").stdout)
        self.assertEqual(facts["scripts"], 1)
        self.assertEqual(facts["blockers"],
                         [f"{name}:3 blocks every change: its raw bytes are passed to 'fwrite'\n"])
        self.assertEqual(facts["added"], [])


if __name__ == "__main__":
    unittest.main()
