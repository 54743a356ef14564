"""Prints the tables, or puts each between the two lines that mark its place in a page."""
import re
import sys
from pathlib import Path

from . import cit, combinations, hybrid, overflow, pftouch, please
from .markdown import CLAIM_HEADINGS, renew, table
from .results import Runs, load

PLANS = ("cit", "cit-listing-3", "pftouch", "pftouch-swap", "please-tm", "hybrid-tm",
         "commit-on-overflow", "combinations")
PLACE = re.compile(r"^<!-- table: (\S+) -->\n(.*?)^<!-- end -->$", re.MULTILINE | re.DOTALL)


def load_plans(results: Path) -> dict[str, Runs]:
    runs = {plan: load(results / plan) for plan in PLANS}
    if not any(own.runs for own in runs.values()):
        sys.exit(f"validation-tables: '{results}' has no results in a folder named "
                 + ", ".join(PLANS))
    return runs


def make_tables(runs: dict[str, Runs]) -> dict[str, str]:
    instant = please.model(runs["please-tm"], "instant")
    messages = please.model(runs["please-tm"], "messages")
    return {
        "claims": table(CLAIM_HEADINGS, [
            *cit.headline(runs["cit"]), *pftouch.headline(runs["pftouch"]),
            *please.headline(instant, messages), *hybrid.headline(runs["hybrid-tm"]),
            *overflow.headline(runs["commit-on-overflow"])]),
        "cit-claims": cit.claims(runs["cit"], runs["cit-listing-3"]),
        "cit-times": cit.times(runs["cit"]),
        "cit-scaling": cit.scaling(runs["cit-listing-3"]),
        "pftouch-claims": pftouch.claims(runs["pftouch"], runs["pftouch-swap"]),
        "pftouch-times": pftouch.times(runs["pftouch"]),
        "pftouch-faults": pftouch.faults(runs["pftouch"]),
        "pftouch-bundled": pftouch.bundled(runs["pftouch"]),
        "pftouch-swapping": pftouch.swapping(runs["pftouch-swap"]),
        "please-claims": please.claims(instant, messages),
        "please-instant": please.speed_ups(instant),
        "please-messages": please.speed_ups(messages),
        "hybrid-claims": hybrid.claims(runs["hybrid-tm"]),
        "hybrid-scaling": hybrid.scaling(runs["hybrid-tm"]),
        "overflow": overflow.results(runs["commit-on-overflow"]),
        "combinations": combinations.in_order(runs["combinations"]),
        "combinations-ooo": combinations.out_of_order(runs["combinations"]),
    }


def rewrite(page: Path, tables: dict[str, str]) -> None:
    text = page.read_text(encoding="utf-8")
    unknown = [name for name, _ in PLACE.findall(text) if name not in tables]
    if unknown or not PLACE.search(text):
        sys.exit(f"validation-tables: '{page}' marks "
                 + (f"the unknown table '{unknown[0]}'" if unknown else "no table"))
    blanks = make_tables({plan: Runs(()) for plan in PLANS})

    def fill(place: re.Match[str]) -> str:
        name = place[1]
        renewed = renew(place[2].strip(), tables[name], blanks[name])
        if renewed != tables[name]:
            print(f"validation-tables: '{name}' keeps the figures that these results lack",
                  file=sys.stderr)
        return f"<!-- table: {name} -->\n\n{renewed}\n\n<!-- end -->"

    page.write_text(PLACE.sub(fill, text), encoding="utf-8")


def main(arguments: list[str]) -> None:
    if not arguments or arguments[0].startswith("-"):
        sys.exit("usage: validation-tables RESULTS [PAGE...]")
    tables = make_tables(load_plans(Path(arguments[0])))
    if len(arguments) == 1:
        print("\n\n".join(f"## {name}\n\n{text}" for name, text in tables.items()))
    for page in arguments[1:]:
        try:
            rewrite(Path(page), tables)
        except OSError as error:
            sys.exit(f"validation-tables: cannot rewrite '{page}': {error.strerror}")


if __name__ == "__main__":
    main(sys.argv[1:])
