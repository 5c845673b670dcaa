import pytest

import trendwatch as tw


@pytest.mark.parametrize(("encoding", "name"), [("cp1251", "Производство"), ("cp932", "鉱工業生産")])
def test_legacy_text_that_is_not_western_is_refused_until_its_encoding_is_set(tmp_path, encoding, name):
    (path := tmp_path / "a.csv").write_bytes(f"period,{name}\n2020-01,1\n2020-02,2\n".encode(encoding))
    with pytest.raises(tw.InputError, match=r"line 1 .* encoding"):
        tw.read(path)
    assert set(tw.read(path, encoding=encoding)["series"]) == {name}


def test_encoding_can_be_set(read):
    assert read("period,Průmysl\n2020-01,1\n".encode("cp1250"), encoding="cp1250")["series"][0] == "Průmysl"
