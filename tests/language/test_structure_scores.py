import json

import pytest
from click.testing import CliRunner

from warraq.cli import cli
from warraq.common.errors import InputError
from warraq.evaluation.structure import compare

TRUTH = """# تاريخ الورق

عرف العرب الورق[^1] في **سمرقند** ثم نقلوه إلى بغداد.

## أنواعه

1. الورق الجعفري الرقيق
2. الورق السليماني

| النوع | البلد |
| --- | --- |
| الطلحي | خراسان |

[^1]: وكانوا يكتبون قبله على الرق.
"""


def scores(old, new):
    assert old in TRUTH
    return compare(TRUTH, TRUTH.replace(old, new)).scores()


def test_other_spellings_of_one_document_are_right():
    html = "<table><tr><th>النوع</th><th>البلد</th></tr><tr><td>الطلحي</td><td>خراسان</td></tr></table>"
    output = (
        TRUTH.replace("# ", "## ")
        .replace("[^1]", "[^a]")
        .replace("1. ", "1\\. ")
        .replace("\n2. ", "\n\n2\\. ")
    )
    output = (
        output[: output.index("| النوع")] + f"{html}\n\n<!-- page 2 -->\n\n" + output[output.rindex("[^a]") :]
    )
    assert compare(TRUTH, output).scores() == dict.fromkeys(compare(TRUTH, TRUTH).scores(), 100) | {"wer": 0}


@pytest.mark.parametrize(
    ("old", "new", "measure", "score"),
    [
        ("## أنواعه", "# أنواعه", "heading", 50),
        (" ثم نقلوه", "\n\nثم نقلوه", "text", 57.1),
        ("| الطلحي | خراسان |", "\nالطلحي خراسان", "table", 0),
        ("[^1]: ", "", "footnote", 0),
        ("الورق[^1] في", "الورق في[^1]", "links", 0),
        ("في **سمرقند**", "**في سمرقند**", "bold", 66.7),
    ],
)
def test_each_fault_costs_its_own_measure(old, new, measure, score):
    assert scores(old, new)[measure] == score


def test_the_command_scores_folders_and_counts_an_absent_output_as_empty(tmp_path):
    for name in ("a", "b"):
        (tmp_path / f"{name}.gt.md").write_text(TRUTH, "utf-8")
    (tmp_path / "a.md").write_text(TRUTH, "utf-8")
    arguments = ["eval", str(tmp_path), str(tmp_path), "--structure"]
    [output] = json.loads(CliRunner().invoke(cli, [*arguments, "--json"]).stdout)["outputs"]
    assert (output["structure"], output["wer"], output["documents"]["b"]["wer"]) == (66.7, 50, 100)
    assert "66.70%" in CliRunner().invoke(cli, arguments).stdout.splitlines()[-1]
    with pytest.raises(InputError, match=r"holds no NAME\.gt\.md"):
        CliRunner().invoke(
            cli, ["eval", str(tmp_path / "none"), str(tmp_path), "--structure"], catch_exceptions=False
        )
