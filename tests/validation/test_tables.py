"""scripts/validation-tables. The arguments are the source folder and htmsim."""
import json
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

SOURCE, HTMSIM = Path(sys.argv[1]), sys.argv[2]
STAMP = ("genome", "intruder", "kmeans-l", "kmeans-h", "ssca2", "vacation-l", "vacation-h", "yada")


class Tables(unittest.TestCase):
    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.results = Path(folder.name)

    def tables(self, *pages: Path) -> subprocess.CompletedProcess[str]:
        return subprocess.run([SOURCE / "scripts/validation-tables", self.results, *pages],
                              capture_output=True, text=True, check=False)

    def sweep_a_workload(self) -> dict[str, object]:
        subprocess.run([HTMSIM, "sweep", SOURCE / "studies/pftouch.ini", "--quiet", "--out",
                        self.results / "pftouch", "--set", "programs=kmeans", "--set", "seeds=1",
                        "--set", "designs=base", "--set", "cores=2"],
                       capture_output=True, check=True)
        return dict(json.loads(next(self.results.glob("pftouch/runs/*.json")).read_text()))

    def invent(self, plan: str, like: dict[str, object], variant: str, cycles: list[int],
               limit: int = 6, programs: tuple[str, ...] = STAMP) -> None:
        """Copies of a real run, one for each program and seed, that took these cycles."""
        folder = self.results / plan / "invented/runs"
        folder.mkdir(parents=True, exist_ok=True)
        run = json.loads(json.dumps(like))
        run["config"]["runtime"]["max_attempts"] = limit
        run["config"]["htm"]["conflicts"] = "instant"
        for program in programs:
            for seed, run["cycles"] in enumerate(cycles):
                run["study"]["labels"].update(program=program, variant=variant)
                run["config"]["simulator"]["seed"] = seed
                (folder / f"{program}-{variant}-{limit}-{seed}.json").write_text(json.dumps(run))

    def test_a_claim_has_the_papers_figure_an_interval_and_a_verdict(self) -> None:
        real = self.sweep_a_workload()
        self.invent("pftouch", real, "base", [1000, 1000, 1000])
        self.invent("pftouch", real, "pftouch", [890, 900, 910])
        printed = self.tables().stdout
        # One program has 4.303 * 10 / sqrt(3). Eight have 16 degrees of freedom.
        self.assertIn("| genome | 0.900 ± 0.025 | not run |", printed)
        self.assertIn("on average | 7.7% | 10.0 ± 0.4% | Match |", printed)
        self.assertIn("on vacation-h | 24.4% | 10.0 ± 2.5% | **Miss** |", printed)
        self.assertIn("on average | 12.5% | not run |", printed)

    def test_each_policy_gets_its_best_limit_by_the_seeds_that_all_limits_have(self) -> None:
        real, programs = self.sweep_a_workload(), (*STAMP, "labyrinth")
        self.invent("please-tm", real, "RequesterWins", [600, 600], 8, programs)
        self.invent("please-tm", real, "MoreReadsWins", [450], 8, programs)
        self.invent("please-tm", real, "MoreReadsWins", [400, 600], 24, programs)
        self.assertIn("| MoreReadsWins | 24 | 2 | 1.20 |", self.tables().stdout)

    def test_the_manuals_marks_are_filled_and_its_text_is_kept(self) -> None:
        self.sweep_a_workload()
        page = self.results / "page.md"
        page.write_text((SOURCE / "docs/validation.md").read_text() + "The end.\n")
        self.assertEqual(self.tables(page).returncode, 0)
        once = page.read_text()
        self.assertIn("| `packets` | not run |", once)
        self.assertTrue(once.endswith("The end.\n"))
        self.tables(page)
        self.assertEqual(page.read_text(), once)

    def test_one_papers_results_leave_the_others_figures(self) -> None:
        real = self.sweep_a_workload()
        self.invent("pftouch", real, "base", [1000, 1000])
        self.invent("pftouch", real, "pftouch", [500, 500])
        manual = (SOURCE / "docs/validation.md").read_text()
        page = self.results / "page.md"
        page.write_text(manual)
        self.assertIn("'cit-times' keeps the figures", self.tables(page).stderr)
        renewed = page.read_text()
        self.assertIn("on average | 7.7% | 50.0 ± 0.0% | **Miss** |", renewed)
        self.assertIn(next(row for row in manual.splitlines() if "| 12.5% |" in row), renewed)
        self.assertEqual(renewed.partition("## PleaseTM")[2], manual.partition("## PleaseTM")[2])

    def test_bad_input_is_named(self) -> None:
        self.assertIn("has no results", self.tables().stderr)
        self.sweep_a_workload()
        page = self.results / "page.md"
        page.write_text("<!-- table: nonsense -->\n<!-- end -->\n")
        self.assertIn("unknown table 'nonsense'", self.tables(page).stderr)
        (self.results / "pftouch/runs/cut.json").write_text("{")
        self.assertIn("cut.json' is not the result of a sweep", self.tables().stderr)


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
