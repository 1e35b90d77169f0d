"""Rules in plain words, and the Group column."""

import pytest

from twostage import InputError, Rule

PLANT = """Department,Area (m²),Max aspect,Group
Saw,20,3,Cutting
Laser 2,20,3,cutting
A,20,3,
"Paint, wet",20,3,Finishing
Wall units,20,3,Finishing

From,To,Flow
Saw,Laser 2,5
A,"Paint, wet",1
A,Wall units,1
"""
HEADER = "Departments,Rule,Name,X,Y,Width,Height\n"
CUTTING, PAINT, REGION = ["Saw", "Laser 2"], "Paint, wet", (0, 0, 10, 8)


@pytest.fixture
def rules(read):
    return lambda text, **options: list(read(PLANT, text + "\n", **options).problem.rules)


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("Saw,on an outer wall", [Rule("wall", ["Saw"])]),
        ("A,needs a window", [Rule("wall", ["A"])]),
        ("Saw and laser 2,Daylight,Light", [Rule("wall", CUTTING, name="Light")]),
        ("Cutting,next to the east wall", [Rule("wall", CUTTING, side="right")]),
        ("Wall units,touches an outside wall along 3 m", [Rule("wall", ["Wall units"], length=3)]),
        ('Saw,"next to Paint, wet"', [Rule("adjoin", ["Saw", PAINT])]),
        ("Saw,shares at least 250 cm of wall with A", [Rule("adjoin", ["Saw", "A"], length=2.5)]),
        ("Saw; A,share a wall", [Rule("adjoin", ["Saw", "A"])]),
        ("Saw,beside Wall units", [Rule("adjoin", ["Saw", "Wall units"])]),
        ("Cutting,within 9 of A", [Rule("near", [name, "A"], distance=9) for name in CUTTING]),
        ("A,no more than 7.5m from Laser 2.", [Rule("near", ["A", "Laser 2"], distance=7.5)]),
        ("Saw/A,at most 9 metres apart", [Rule("near", ["Saw", "A"], distance=9)]),
        ('"Paint, wet, Saw",stay together', [Rule("together", [PAINT, "Saw"])]),
        ("Cutting,together with A", [Rule("together", [*CUTTING, "A"])]),
        ("Saw,within the region,,0,0,10,8", [Rule("inside", ["Saw"], region=REGION)]),
        (
            "A,under the Saw crane,Saw crane,0,0,10,8",
            [Rule("inside", ["A"], name="Saw crane", region=REGION)],
        ),
        ("Saw,must not be inside,,0,0,10,8", [Rule("outside", ["Saw"], region=REGION)]),
        ("Saw,keep out,,0,0,10,8", [Rule("outside", ["Saw"], region=REGION)]),
        (",Saw must be next to A", [Rule("adjoin", ["Saw", "A"])]),
        (",Keep Saw and Laser 2 together", [Rule("together", CUTTING)]),
    ],
)
def test_wordings(rules, row, expected):
    assert rules(HEADER + row) == expected


@pytest.mark.parametrize(
    ("row", "complaint"),
    [
        ("Saw,not next to A", "cell B2: .* because of 'not'.* Clearances"),
        ("Saw,not on an outer wall", "no rule that is known"),
        ("Saw,at least 10 m from A", "no rule that is known.* Clearances"),
        ("Saw,10 m away from A", "no rule that is known"),
        ("Saw,no closer than 10 m to A", "no rule that is known"),
        ("Saw,next to A or Laser 2", "because of 'or'"),
        ("Saw,on the left and top walls", "no rule that is known"),
        ("Saw,near A", "needs a distance"),
        ("Saw,inside", "needs a region"),
        ("Saw,inside,,0,0,10,", "region needs its height"),
        ("Saw,outside A,,0,0,10,8", "cannot refer to 'A'"),
        ("Saw,together,,0,0,10,8", "takes no region"),
        ("Saw,next to", "needs two departments"),
        ("Saw,next to Lazer 2", "cell B2: 'Lazer 2' is no department.*'Laser 2'"),
        ("A; Lazer 2,together", "cell A2: 'Lazer 2' is no department.*'Laser 2'"),
        ("Saw,,Light", "cell B2: a rule is missing"),
    ],
)
def test_what_is_not_understood_is_refused(rules, row, complaint):
    with pytest.raises(InputError, match=complaint):
        rules(HEADER + row)


def test_the_keys_of_a_problem_file_serve_as_columns(rules):
    table = """Rule,Department A,Department B,Side,Length (cm),Distance
        wall,Saw,,top,,
        adjoin,Saw,A,,200,

        near,A,Laser 2,,,12
        Note: agreed in May"""
    assert rules(table) == [
        Rule("wall", ["Saw"], side="top"),
        Rule("adjoin", ["Saw", "A"], length=2),
        Rule("near", ["A", "Laser 2"], distance=12),
    ]


def test_rules_may_come_as_records(read):
    plant = read(PLANT, [{"departments": "Saw", "rule": "next to A"}])
    assert plant.problem.rules == (Rule("adjoin", ["Saw", "A"]),)


def test_sentences_bind_only_when_asked(read, save, tmp_path):
    lines = [["Rules"], [1, "Saw on the left wall"], [2, "A needs daylight"]]
    sheet = save.text(tmp_path / "rules.csv", lines)
    plant = read(PLANT, sheet)
    assert plant.problem.rules == ()
    assert "--table rules.csv:A1:B3=rules" in plant.notes
    asked = read(PLANT, sheet, tables="rules.csv:A1:B3=rules").problem.rules
    assert asked == (Rule("wall", ["Saw"], side="left"), Rule("wall", ["A"]))


def test_a_list_of_remarks_binds_nothing_and_gets_a_hint(read):
    remarks = "Department,Rule\nSaw,ear protection\nA,no smoking\nLaser 2,outer wall\n"
    plant = read(PLANT, remarks)
    assert plant.problem.rules == ()
    assert "b.csv, A1:B4 binds nothing" in plant.notes
    with pytest.raises(InputError, match="'ear protection' is no rule"):
        read(PLANT, remarks, tables="b.csv=rules")


def test_other_lists_with_a_rule_column_keep_their_meaning(read):
    gaps = read(PLANT, "Department A,Department B,Rule,Min distance\nSaw,A,fire code,4\n").problem
    assert (gaps.rules, gaps.clearances) == ((), (("Saw", "A", 4),))
    assert read("Department,Area,Rule\nSaw,20,outer wall\nA,9,\n").problem.rules == ()


def test_a_group_binds_only_when_asked(read):
    plant = read(PLANT)
    groups = [department.group for department in plant.problem.departments]
    assert groups == ["Cutting", "Cutting", None, "Finishing", "Finishing"]
    assert plant.problem.rules == ()
    assert "--column a.csv:D1=together" in plant.notes
    bound = read(PLANT, columns="Group=together")
    assert bound.notes == ""
    assert bound.problem.rules == (
        Rule("together", CUTTING, name="Cutting"),
        Rule("together", [PAINT, "Wall units"], name="Finishing"),
    )
