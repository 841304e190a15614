"""Plans that go on from a release which read the same file less well. All files are made up."""

import json

from tests.reading.following import dates_by_job, last_by_job, result_of, rows_of, said
from tests.support import write_csv


def continued(tmp_path, before, after, *old_reading):
    """Plan one file as an earlier release read it, and go on from that plan with another and no options."""
    first = result_of("plan", write_csv(tmp_path / "list.csv", rows_of(before)), *old_reading)
    first["settings"]["column"], first["planner_version"] = [], "0.4.0"
    (tmp_path / "before.json").write_text(json.dumps(first))
    path = write_csv(tmp_path / "list.csv", rows_of(after))
    return first, result_of("plan", path, "--previous", tmp_path / "before.json")


def test_records_follow_assets_that_were_known_by_another_column(tmp_path):
    text = "Asset ID|Chassis|Frequency|Last done\nV1|HB195|Yearly|{}\nV2|GA973|Monthly|{}"
    _, again = continued(
        tmp_path, text.format("2026-05-01", "2026-12-20"), text.format("", ""),
        "--column", "Chassis=id", "--column", "Asset ID=ignore",
    )  # fmt: skip
    assert last_by_job(again) == {("V1", None): "2026-05-01", ("V2", None): "2026-12-20"}
    assert "carried over to another name" in said(again)


def test_tracker_that_was_planned_as_one_job_keeps_that_job_s_dates(tmp_path):
    text = "Vehicle|Last service|Service interval|Last MOT|MOT due\nVan|2026-11-10|6 months|2026-05-20|2027-05-20"
    first, again = continued(tmp_path, text, text, "--column", "Last MOT=ignore", "--column", "MOT due=ignore")
    assert dates_by_job(first) == {("Van", None): ["2027-05-10", "2027-11-10"]}
    assert ["2027-05-10", "2027-11-10"] in dates_by_job(again).values()
