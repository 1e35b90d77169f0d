"""Encodings, workbooks and their limits."""

import datetime
import zipfile

import pytest

from twostage import InputError

LIST = [["Department", "Area"], ["Store", 40], ["Mill", 50], ["Pack", 20]]
CHART = [["", "Mill", "Pack"], ["Store", 4, 0], ["Mill", "", 3]]
WEIGHTS = {"Mill-Store": 4, "Mill-Pack": 3}


def rewritten(path, member, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    before, parts[member] = parts[member], change(parts[member])
    assert parts[member] != before
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


@pytest.mark.parametrize(
    ("encoding", "header", "names"),
    [
        ("cp1252", ["Abteilung", "Fläche (m²)"], ["Säge", "Prüfung", "Schweißerei"]),
        ("cp1252", ["Name", "Area"], ["Réception", "Expédition", "Contrôle"]),
        ("cp1252", ["Nome", "Área"], ["Expedição", "Manutenção", "Peças"]),
        ("cp1250", ["Dział", "Powierzchnia"], ["Wysyłka", "Montaż", "Cięcie"]),
        ("cp1251", ["Участок", "Площадь"], ["Склад", "Сварка", "Сборка"]),
        ("cp1251", ["Name", "Area"], ["Склад сырья", "Сварочный участок", "Сборка изделий"]),
        ("cp932", ["部門", "面積"], ["倉庫", "溶接", "組立"]),
        ("gbk", ["部门", "面积"], ["仓库", "焊接", "装配"]),
        ("gbk", ["Name", "Area"], ["原料库", "机加工", "成品库"]),
        ("gbk", ["Name", "Area"], ["车床", "铣床", "磨床"]),
        ("cp932", ["Name", "Area"], ["受入", "旋盤", "メッキ"]),
        ("cp949", ["Name", "Area"], ["창고", "용접", "조립"]),
        ("cp950", ["Name", "Area"], ["倉庫", "會議室", "組裝"]),
        ("mac_roman", ["Abteilung", "Fläche"], ["Säge", "Prüfung", "Büro"]),
        ("cp850", ["Name", "Area"], ["Säge", "Prüfung", "Büro"]),
        ("utf-16-le", ["Name", "Area"], ["Säge", "Склад", "倉庫"]),
        ("utf-16-be", ["Name", "Area"], ["Säge", "Склад", "倉庫"]),
        ("utf-32", ["Name", "Area"], ["Säge", "Склад", "倉庫"]),
    ],
)
def test_encodings(read, save, tmp_path, encoding, header, names):
    rows = [header, *([name, 10] for name in names), [], ["From", "To", "Flow"], [*names[:2], 1]]
    path = save.text(tmp_path / "plant.csv", rows, ";", encoding, "\r")
    assert list(read(path).areas) == names


def test_encoding_can_be_named(read, save, tmp_path):
    path = save.text(tmp_path / "a.csv", [*LIST, ["Svařovna", 5], [], *CHART], encoding="cp1250")
    assert "Svařovna" in read(path, encoding="cp1250").areas
    assert "--encoding" in read(path).notes
    path.write_bytes("Name,Area\nSäge,1\nBüro,1\nPrüfstraße,1\n".encode() + b"Caf\xe9,1\n")
    with pytest.raises(InputError, match="line 5: not valid utf-8"):
        read(path)


@pytest.mark.parametrize("kind", ["xlsx", "ods"])
def test_merged_cells_and_numeric_names(read, save, tmp_path, kind):
    spanned = {"valuetype": "float", "value": 10, "numberrowsspanned": 2}
    sheets = {
        "A": [[], ["", "", "No", "Area"], ["", "", 10, 4], ["", "", 20, 5], ["", "", "030", 6]],
        "B": [["From", "To", "Flow"], [10 if kind == "xlsx" else spanned, "20", 1], ["", 30, 2]],
    }
    merge = [lambda book: book["B"].merge_cells("A2:A3")] * (kind == "xlsx")
    plant = read(getattr(save, kind)(tmp_path / f"p.{kind}", sheets, *merge))
    assert plant.problem.flows == (("10", "20", 1), ("10", "030", 2))


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("#DIV/0!", "'#DIV/0!'"),
        ("=VLOOKUP(1,A1:B2,2)", "without its result"),
        ("=C3+1", "depends on itself"),
        ("=1/0", "without its result"),
        (datetime.date(2024, 5, 1), "date"),
        (True, "must be a number"),
    ],
)
def test_cells_that_must_not_count_as_zero(read, save, tmp_path, value, message):
    path = save.xlsx(tmp_path / "p.xlsx", {"A": LIST, "B": [*CHART[:2], ["Mill", "", value]]})
    with pytest.raises(InputError, match=f"p.xlsx, sheet 'B', cell C3: .*{message}"):
        read(path)


def test_formulas_without_results_are_worked_out(read, save, tmp_path):
    chart = [[*CHART[0], "Sum"], ["Store", "=2*(1+1)", 0, "=OTHER()"], ["Mill", "", "=$B$2-1"]]
    path = save.xlsx(tmp_path / "p.xlsx", {"A": LIST, "B": chart})
    assert read(path).weights == WEIGHTS
    sheet = "xl/worksheets/sheet2.xml"
    zeros = rewritten(path, sheet, lambda xml: xml.replace(b"</f><v />", b"</f><v>0</v>"))
    assert read(zeros).weights == WEIGHTS
    stored = rewritten(path, sheet, lambda xml: xml.replace(b"</f><v>0", b"</f><v>9"))
    assert read(stored).weights == {"Mill-Store": 9, "Mill-Pack": 9}


def test_formulas_and_errors_in_ods(read, save, tmp_path):
    def book(cell):
        return save.ods(tmp_path / "p.ods", {"A": LIST, "B": [*CHART[:2], ["Mill", "", cell]]})

    assert read(book({"formula": "of:=SUM([.B2:.C2])-1"})).weights == WEIGHTS
    failed = book({"formula": "of:=1/0", "valuetype": "string", "stringvalue": ""})
    marked = b'office:string-value="" calcext:value-type="error"'
    rewritten(failed, "content.xml", lambda xml: xml.replace(b'office:string-value=""', marked))
    with pytest.raises(InputError, match=r"cell C3.*#ERROR"):
        read(failed)


def test_hidden_and_ignored(read, save, tmp_path):
    def hide(book):
        book["Old"].sheet_state = "hidden"
        book["A"].row_dimensions[3].hidden = True

    other = [*CHART[:2], ["Mill", "", 99]]
    path = save.xlsx(
        tmp_path / "p.xlsx", {"A": LIST, "B": CHART, "Old": other, "Draft": other}, hide
    )
    plant = read(path, ignore=["draft"])
    assert (plant.weights, len(plant.areas)) == (WEIGHTS, 3)
    assert "'Old' is hidden" in plant.notes
    assert "hidden rows" in plant.notes
    with pytest.raises(InputError, match="did you mean 'Draft'"):
        read(path, ignore="Darft")


def test_a_used_range_of_a_million_rows(read, save, tmp_path):
    def style(book):
        book["A"]["XFD1048576"].number_format = "0.0"

    assert read(save.xlsx(tmp_path / "p.xlsx", {"A": LIST, "B": CHART}, style)).weights == WEIGHTS
    empty = (
        b'<table:table-row table:number-rows-repeated="1048570">'
        b'<table:table-cell table:number-columns-repeated="16384"/></table:table-row></table:table>'
    )
    path = save.ods(tmp_path / "p.ods", {"A": LIST, "B": CHART})
    rewritten(path, "content.xml", lambda xml: xml.replace(b"</table:table>", empty))
    assert read(path).weights == WEIGHTS
    filled = b'<table:table-cell office:value-type="float" office:value="1" table:number-col'
    rewritten(
        path, "content.xml", lambda x: x.replace(b"<table:table-cell table:number-col", filled)
    )
    with pytest.raises(InputError, match="limit"):
        read(path)


def test_limits(read, save, tmp_path):
    def stray(book):
        book["A"]["XFD1048576"] = "x"

    with pytest.raises(InputError, match="row 1,048,576 and column XFD"):
        read(save.xlsx(tmp_path / "p.xlsx", {"A": LIST, "B": CHART}, stray))
    path = save.xlsx(tmp_path / "p.xlsx", {"A": LIST, "B": CHART})
    with pytest.raises(InputError, match=r"unpacks to 51 MB.*50 MB"):
        read(rewritten(path, "xl/styles.xml", lambda xml: xml + b" " * 51 * 2**20))
    with pytest.raises(InputError, match=r"5,001 departments.*5,000"):
        read("Name,Area\n" + "".join(f"D{k},1\n" for k in range(5001)))


@pytest.mark.parametrize("header", ["Name,Area\n", "Részleg,Terület\n", ""])
def test_a_long_list_is_refused_before_its_end_is_read(read, header):
    unreadable_end = '"a,1\nb,1\nc,1\n'
    with pytest.raises(InputError, match="beyond the limit of 5,000 departments"):
        read(header + "".join(f"D{k},7\n" for k in range(12_000)) + unreadable_end)


@pytest.mark.parametrize(
    "content", [b"", b"PK\x03\x04abc", b"\xd0\xcf\x11\xe0abc", b"%PDF\0\xff\0x"]
)
def test_other_files_are_refused_by_name(read, tmp_path, content):
    (tmp_path / "p.xlsx").write_bytes(content)
    with pytest.raises(InputError, match=r"p\.xlsx"):
        read("p.xlsx")
