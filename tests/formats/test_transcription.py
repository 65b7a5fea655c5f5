import pytest

from warraq.common.document import Box
from warraq.common.errors import InputError
from warraq.common.formats.transcription import read_transcription

PAGE = """<?xml version="1.0" encoding="{encoding}"?>
<pc:PcGts xmlns:pc="http://schema.primaresearch.org/PAGE/gts/pagecontent/2013-07-15">
 <pc:Page imageFilename="scans/1.tif" imageWidth="100" imageHeight="200">
  <pc:ReadingOrder><pc:OrderedGroup id="g">
   <pc:RegionRefIndexed index="10" regionRef="table"/><!-- listed out of order -->
   <pc:OrderedGroupIndexed index="2" id="h">
    <pc:RegionRefIndexed index="0" regionRef="b"/>
   </pc:OrderedGroupIndexed>
  </pc:OrderedGroup></pc:ReadingOrder>
  <pc:TextRegion id="unlisted">
   <pc:TextEquiv><pc:Unicode>ثالث\nرابع</pc:Unicode></pc:TextEquiv></pc:TextRegion>
  <pc:TableRegion id="table"><pc:TextRegion id="cell"><pc:TextLine id="l">
   <pc:Coords><pc:Point x="1" y="2"/><pc:Point x="30" y="9"/></pc:Coords>
   <pc:Word><pc:Coords points="1,2 9,9"/><pc:TextEquiv><pc:Unicode>ثان</pc:Unicode></pc:TextEquiv></pc:Word>
  </pc:TextLine></pc:TextRegion></pc:TableRegion>
  <pc:TextRegion id="b">
   <pc:TextLine><pc:Coords points="5.5,7 90,3 80,20"/>
    <pc:TextEquiv index="2"><pc:Unicode>خطأ</pc:Unicode></pc:TextEquiv>
    <pc:TextEquiv index="1"><pc:Unicode> سطر  أول </pc:Unicode></pc:TextEquiv>
   </pc:TextLine>
   <pc:TextLine><pc:Coords points=""/></pc:TextLine>
  </pc:TextRegion>
 </pc:Page>
</pc:PcGts>"""

ALTO = """<alto xmlns="http://www.loc.gov/standards/alto/ns-v4#">
 <Description><sourceImageInformation><fileName> 1.png </fileName></sourceImageInformation></Description>
 <ReadingOrder><OrderedGroup><ElementRef REF="b"/><ElementRef REF="a"/></OrderedGroup></ReadingOrder>
 <Layout><Page WIDTH="100.0" HEIGHT="200" PHYSICAL_IMG_NR="0"><PrintSpace>
  <ComposedBlock ID="a"><TextBlock><TextLine HPOS="1" VPOS="2" WIDTH="30.5" HEIGHT="8">
   <String CONTENT="ثم" HPOS="20" VPOS="2" WIDTH="9" HEIGHT="8"/><SP/>
   <String CONTENT="inter"/><HYP CONTENT="-"/>
  </TextLine></TextBlock></ComposedBlock>
  <TextBlock ID="b"><TextLine><Shape><Polygon POINTS="5 7 90 3 80 20"/></Shape>
   <String CONTENT="سطر كامل"/>
  </TextLine></TextBlock>
 </PrintSpace></Page></Layout>
</alto>"""


@pytest.fixture
def read(tmp_path):
    def from_text(text, encoding="utf-8"):
        (tmp_path / "a.xml").write_bytes(text.encode(encoding))
        return read_transcription(tmp_path / "a.xml")

    return from_text


@pytest.mark.parametrize(
    ("declared", "encoding"), [("UTF-8", "utf-8-sig"), ("UTF-16", "utf-16"), ("windows-1256", "cp1256")]
)
def test_another_tools_page(read, declared, encoding):
    (page,) = read(PAGE.format(encoding=declared), encoding)
    assert (page.image, page.width, page.height) == ("scans/1.tif", 100, 200)
    assert [(line.text, line.box) for line in page.lines] == [
        ("سطر أول", Box(5, 3, 90, 20)),
        ("ثان", Box(1, 2, 30, 9)),
        ("ثالث", None),
        ("رابع", None),
    ]
    assert page.lines[1].words[0].box == Box(1, 2, 9, 9)


def test_another_tools_alto(read):
    (page,) = read(ALTO)
    assert (page.image, page.number, page.text) == ("1.png", 1, "سطر كامل\nثم inter-")
    assert [line.box for line in page.lines] == [Box(5, 3, 90, 20), Box(1, 2, 32, 10)]
    assert [[word.box for word in line.words] for line in page.lines] == [[], [Box(20, 2, 29, 10), None]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "not well-formed"),
        (ALTO[:300], "not well-formed"),
        ("<html/>", "neither PAGE nor ALTO"),
        (ALTO.replace('WIDTH="9"', 'WIDTH="wide"'), "not a number"),
        (ALTO.replace('WIDTH="9"', 'WIDTH="inf"'), "not a number"),
    ],
    ids=range(5),
)
def test_bad_files_are_named_with_the_cause(read, text, cause):
    with pytest.raises(InputError, match=f"a.xml: .*{cause}"):
        read(text)


def test_an_entity_cannot_pull_in_another_file(read, tmp_path):
    (tmp_path / "other.txt").write_text("private")
    doctype = f'<!DOCTYPE alto [<!ENTITY other SYSTEM "{(tmp_path / "other.txt").as_uri()}">]>'
    with pytest.raises(InputError, match="entities"):
        read(doctype + ALTO.replace("1.png", "&other;"))
