"""The parts of the docs that come from the tables and the suite. Run it to rewrite them."""
import collections
import json
import re

from harness import ROOT, oledsim


def assumptions():
    return json.loads(oledsim("assumptions", "--json").stdout)


def conformance(device="*"):
    return {path: json.loads(path.read_text())
            for path in sorted(ROOT.glob(f"scenarios/conformance/{device}/*.json"))}


def code(value):
    return f"`{value if isinstance(value, str) else json.dumps(value)}`"


def table_row(row):
    notes = [row["source"], *["`wire` timing only"] * row["wire_timing_only"],
             *["shows only on a screen"] * (row["shows_on"] == "screen")]
    name = code(row["name"]) + " (also an option)" * row["is_option"]
    readings = "<br>".join(f"{code(each['value'])}: {each['effect']}" for each in row["readings"])
    usual = row["readings"][0]["fix"]
    fixes = usual + "".join(f"<br>{code(each['value'])}: {each['fix']}"
                            for each in row["readings"] if each["fix"] != usual)
    return f"| {name} | {row['question']} ({'; '.join(notes)}) | {readings} | {fixes} |\n"


def tables(rows):
    text = ""
    for must_match, advice in (False, "To be safe either way"), (True, "To match the board"):
        if chosen := [table_row(row) for row in rows if row["must_match"] == must_match]:
            text += f"\n| Assumption | Left open | Readings | {advice} |\n|---|---|---|---|\n"
            text += "".join(chosen)
    return text + "\n"


def shares():
    counts = collections.Counter(scenario["basis"] for scenario in conformance().values())
    documented, seen, assumed = (f"{counts[basis] / counts.total():.0%}"
                                 for basis in ("documented", "seen", "assumed"))
    return (f"  Of the {counts.total()} conformance scenarios, {documented} are documented, {seen} "
            f"are seen in public drivers, and {assumed}\n"
            "  are [assumed](docs/assumptions.md).\n  ")


def with_part(path, marker, part):
    text, count = re.subn(f"(<!-- {marker} -->\n).*?(<!-- end -->)",
                          lambda found: found[1] + part + found[2], path.read_text(), flags=re.S)
    assert count == 1, f"{path} needs the lines <!-- {marker} --> and <!-- end -->"
    return path, text


def fresh_pages():
    yield with_part(ROOT / "README.md", "shares", shares())
    yield with_part(ROOT / "docs/commands.md", "commands", oledsim("manual", "markdown").stdout)
    for device, rows in assumptions().items():
        yield with_part(ROOT / f"docs/{device}.md", f"assumptions of {device}", tables(rows))


if __name__ == "__main__":
    for page, content in fresh_pages():
        page.write_text(content)
