"""rust_items.py RELEASED TODAY: fails unless today's `cargo doc` has all that the release's has.

It compares the text of each declaration, field, variant, method and implementation, among which
are those of Send and Sync. A type that could be built or matched whole may gain no member.
"""

import html
import re
import sys
from pathlib import Path

HEADERS = r'<(h3|h4) class="code-header">(.*?)</\1>'
FIELDS = r'<span id="(structfield)\.[^>]*>.*?<code>(.*?)</code>'
DECLARATION = r'<pre class="rust item-decl">(.*?)</pre>'


def plain(markup):
    """A declaration, less what no caller depends on: its layout, `const`, and parameters' names."""
    text = html.unescape(re.sub(r"<[^>]*>", "", markup.replace("<div", " <div"))).replace("ⓘ", "")
    text = re.sub(r",? ?\)", ")", re.sub(r"\s+", " ", text)).replace("( ", "(")
    text = re.sub(r"(\(|, )(mut )?[a-z_][a-z_0-9]*: ", r"\1", text)
    return text.replace("const fn", "fn").strip()


def promises(page):
    text = page.read_text().split('id="blanket-implementations"')[0]
    found = {plain(line) for kind in (HEADERS, FIELDS) for _, line in re.findall(kind, text, re.S)}
    kind, name, _ = page.name.split(".")
    found = {re.sub(rf"\b{name}\b(<[^<>]*>)?", "Self", line) for line in found}
    for declaration in map(plain, re.findall(DECLARATION, text, re.DOTALL)):
        # Of what may grow, only the name and its parameters count. Its members are found above.
        if kind == "trait" or re.search("non_exhaustive|private fields", declaration):
            declaration = re.search(rf"{kind} {name}(<[^<>]*>)?", declaration)[0]
        found.add(declaration)
    # These two come and go with a type's private parts, and stable Rust cannot name them.
    return {line for line in found if not re.search("Freeze|UnsafeUnpin", line)}


released, today = map(Path, sys.argv[1:])
count, lost = 0, []
for page in sorted(released.glob("supercube*/**/*.*.html")):
    name, expected = page.relative_to(released), promises(page)
    kept = promises(today / name) if (today / name).exists() else set()
    count += len(expected)
    lost += [f"{name}: {line}" for line in sorted(expected - kept)]
assert count > 1000, f"rustdoc's pages have changed: only {count} lines were found"
if lost:
    sys.exit("\n".join(["The release has these, and today's crates do not:", *lost]))
print(f"  {count} lines")
