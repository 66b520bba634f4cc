"""marks.csv, the roster, and marking again. A stand-in gives the marks, so no kernel starts."""

import csv
from pathlib import Path

import pytest

from mclib.course.cli import main
from mclib.course.errors import CourseError
from mclib.course.homework import feedback, marking
from mclib.course.homework.roster import read_roster
from tests.homework.samples import attempt, rows_of, save


@pytest.fixture
def mark(week, monkeypatch):
    """Marks the folder `work`. `mark.ran` lists what was run, and `mark.stop_at` cannot be."""

    def grade(submission, problems, cancelled):
        if submission.name == run.stop_at:
            raise OSError("no kernel")
        run.ran.append(submission.name)
        marks = {
            "variance": float("wrong" not in str(submission.work.code)),
            "disc": 2.0,
            "why": None,
        }
        return {"marks": marks, "comments": dict.fromkeys(marks, ""), "accidents": [], "flags": []}

    def run(*options):
        run.ran = []
        assert main(["mark", str(week.path), "work", *options]) == 0
        return rows_of(Path(options[-1] if "--out" in options else "marks", "marks.csv"))

    run.ran, run.stop_at = [], None
    monkeypatch.setattr(marking, "grade", grade)
    monkeypatch.setattr(feedback, "libraries", lambda: {"mathjax_js": ""})
    save("work/ann.ipynb", attempt(week, "007"))
    save("work/=Łukasz, Zoë.ipynb", attempt(week, "b2", answer_1="uniform_variance = 'wrong'"))
    return run


ZOE = "'=Łukasz, Zoë.ipynb"


def edit(changes, encoding="utf-8-sig", delimiter=","):
    """Change cells, and save as a spreadsheet would, with the rows in another order."""
    rows = [row | changes.get(name, {}) for name, row in rows_of().items()]
    with open("marks/marks.csv", "w", encoding=encoding, errors="replace", newline="") as file:
        writer = csv.DictWriter(file, list(max(rows, key=len)), delimiter=delimiter)
        writer.writeheader()
        writer.writerows(rows[::-1])


def test_names_and_ids_stay_text_and_marking_again_changes_nothing(mark):
    rows, before = mark(), Path("marks/marks.csv").read_bytes()
    assert list(rows[ZOE]) == [
        "submission",
        "student",
        "variance",
        "disc",
        "why",
        "total",
        "status",
    ]
    assert list(rows["ann.ipynb"].values()) == ["ann.ipynb", "'007", "1", "2", "", "3", "ok"]
    mark()
    assert mark.ran == [] and Path("marks/marks.csv").read_bytes() == before


@pytest.mark.parametrize("form", [("utf-8", ","), ("cp1252", ";"), ("utf-16", "\t")])
def test_the_lecturers_entries_outlive_a_spreadsheet(mark, form):
    mark()
    ann = {"student": "7", "why": "1,5", "note": "late, très"}
    edit({"ann.ipynb": ann, ZOE: {"variance": "0.5", "why": "2"}}, *form)
    for _ in range(2):
        rows = mark()
        assert len(rows) == 2
        assert list(rows["ann.ipynb"].values())[1:] == [
            "'007",
            "1",
            "2",
            "1.5",
            "4.5",
            "ok",
            ann["note"],
        ]
        assert rows[ZOE]["total"] == "4.5" and "the tests give 0" in rows[ZOE]["status"]
    assert "4.5 of 5" in Path("marks/feedback/ann.html").read_text("utf-8")
    edit({ZOE: {"variance": "", "why": "good"}})
    assert list(mark()[ZOE].values())[2:7] == [
        "0",
        "2",
        "good",
        "2",
        "why is not a mark from 0 to 2",
    ]


def test_entries_are_kept_even_if_the_record_is_lost(mark):
    mark()
    edit({ZOE: {"variance": "1", "why": "2"}})
    Path("marks/.marking.json").unlink()
    assert mark()[ZOE]["total"] == "5"


@pytest.mark.parametrize("name", ["ann.ipynb", "ann-1.ipynb"])
def test_a_resubmission_is_marked_afresh_and_keeps_the_written_mark(mark, week, name):
    mark()
    edit({"ann.ipynb": {"why": "2"}})
    Path("work/ann.ipynb").unlink()
    save(f"work/{name}", attempt(week, "7", answer_1="uniform_variance = 'wrong'", why="New."))
    status = "the answer has changed since you marked why"
    assert list(mark()[name].values())[2:] == ["0", "2", "2", "4", status]
    assert mark.ran == [name] and len(list(Path("marks/feedback").iterdir())) == 2
    assert mark()[name]["status"] == status
    edit({name: {"status": ""}})
    assert mark()[name]["status"] == "ok"


def test_a_damaged_resubmission_does_not_keep_the_old_marks(mark):
    mark()
    edit({"ann.ipynb": {"why": "2"}})
    save("work/ann.ipynb", "")
    assert list(mark()["ann.ipynb"].values())[2:6] == ["", "", "2", "2"]


def test_entries_follow_the_student_and_are_never_dropped(mark, week):
    mark()
    edit({"ann.ipynb": {"why": "2"}, ZOE: {"why": "1"}})
    Path("work/ann.ipynb").rename("work/other.ipynb")
    Path(f"work/{ZOE[1:]}").unlink()
    save("work/ann.ipynb", attempt(week, "c3"))
    for rows in (mark(), mark()):
        assert [rows[name]["why"] for name in ("ann.ipynb", "other.ipynb", ZOE)] == ["", "2", "1"]
        assert rows[ZOE]["total"] == "3" and rows[ZOE]["status"].startswith("no longer among")


def test_a_fault_of_the_machine_is_flagged_and_tried_again(mark):
    mark.stop_at = "ann.ipynb"
    assert mark()["ann.ipynb"]["status"].startswith("not marked")
    mark.stop_at = None
    assert mark()["ann.ipynb"]["total"] == "3" and mark.ran == ["ann.ipynb"]


def test_ctrl_c_keeps_what_was_done(mark, week, monkeypatch):
    def interrupt(text, **options):
        if text.startswith("[1/"):
            raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(marking, "print", interrupt, raising=False)
        assert main(["mark", str(week.path), "work"]) == 130
    assert len(mark()) == 2 and len(mark.ran) == 1


def test_repeated_unknown_and_absent_ids_are_flagged(mark, week):
    save("work/copy.ipynb", attempt(week, " B2"))
    save("work/class.csv", "id\nB2\nc3\n")
    for _ in range(2):
        rows = mark("--roster", "work/class.csv", "--out", "work/marks")
        assert {name: (row["student"], row["status"]) for name, row in rows.items()} == {
            ZOE: ("B2", "duplicate id, also in copy.ipynb"),
            "copy.ipynb": ("B2", f"duplicate id, also in {ZOE[1:]}"),
            "ann.ipynb": ("'007", "unknown id, not on the roster"),
            "c3": ("c3", "absent"),
        }


def test_other_files_are_not_replaced(mark, week, refusal):
    mark()
    assert "holds the marks of Week 1" in refusal("mark", "1", "work")
    assert "mixed with the work" in refusal("mark", week.path, "work", "--out", "work")
    for name in ("a/marks.csv", "b/written.html", "c/feedback/ann.html"):
        assert "is kept" in refusal("mark", week.path, "work", "--out", save(name, "mine").parts[0])
    assert "no folder or zip" in refusal("mark", week.path, "nowhere")


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("0071\n72\n73", "ascii"),
        ("Class list 2026\n\nStudent ID\n0071\n72\n73\n", "utf-8-sig"),
        ("Statistik, 2026;;\rNr.;Name;Matrikel\r1;Müller, Zoë;0071\r2;Li;72\r3;Ng;73\r", "cp1252"),
        ('sep=,\nName,Code\nAl,="0071"\nBo,72\nCy,73\nTotal,3 students\n', "utf-8"),
        (
            "Student\tID\tSIS ID\n Points Possible\t\t\r\nA\t5\t0071\r\nB\t6\t72\r\nC\t7\t73",
            "utf-16",
        ),
        ("Name | Kennung\nA | '0071\nB | 72\nC | 73\n", "utf-16-be"),
    ],
)
def test_a_roster_is_read_as_people_save_it(text, encoding):
    roster = read_roster(save("class.csv", text.encode(encoding)), ["72", "73", "99"])
    assert roster == {"71": "0071", "72": "72", "73": "73"}


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("", "no column of ids"),
        ("PK\x03\x04", "save it as CSV"),
        ("Name,Year\nAnn,2", "no column of ids"),
        ("id\n2.02601E+11\n", "rounded an id"),
    ],
)
def test_a_roster_that_cannot_be_used_is_refused(text, said):
    with pytest.raises(CourseError, match=said):
        read_roster(save("class.csv", text), ["72"])
