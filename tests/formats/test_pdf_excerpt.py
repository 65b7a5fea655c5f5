"""A PDF of some pages holds nothing of the others, and all of its own."""

import io
import random

import numpy as np
import pikepdf
import pytest
from pikepdf import Array, Dictionary, Name, Stream

import warraq
from tests.formats.documents import document_of, page_of, pdfium_lines
from tests.formats.scans import GREY, decoded, pdf_of, saved
from warraq import Page

OWN, SECRET = "KEPT", "SECRET"
"""Whatever belongs to the first page is marked with the one, and to the second with the other."""


def form(pdf, content, **entries):
    return pdf.make_stream(content.encode(), Subtype=Name.Form, BBox=[0, 0, 9, 9], **entries)


def annotate(pdf, page, kind, **entries):
    annotation = pdf.make_indirect(Dictionary(Subtype=kind, Rect=[0, 0, 5, 5], P=page, **entries))
    page.Annots = [*page.get("/Annots", []), annotation]
    return annotation


def go_to(destination, **entries):
    return Dictionary(S=Name.GoTo, D=destination, **entries)


def bookmarks(pdf, first, second):
    item = pikepdf.OutlineItem
    with pdf.open_outline() as outline:
        part, heading = item(f"{SECRET} part", 1), item(f"{OWN} heading")
        part.children += [item(f"{OWN} child", 0), item(SECRET, action=go_to([second, Name.Fit]))]
        heading.children += [item(SECRET, 1), item(f"{OWN} under", action=go_to([first, Name.Fit]))]
        outline.root += [part, item(f"{SECRET} without a page"), heading]


def named_destinations(pdf, first, second):
    names = pikepdf.NameTree.new(pdf)
    names[f"{OWN} string"], names[SECRET] = Array([first, Name.Fit]), Dictionary(D=[second, Name.Fit])
    pdf.Root.Names = Dictionary(Dests=Dictionary(Kids=[names.obj]), Pages=Dictionary(Names=[SECRET, second]))
    pdf.Root.Dests = Dictionary({f"/{OWN}name": [first, Name.Fit], f"/{SECRET}": [second, Name.Fit]})
    for name in (f"{OWN} string", SECRET, Name(f"/{OWN}name"), Name(f"/{SECRET}")):
        annotate(pdf, first, Name.Link, Dest=name)


def links_and_actions(pdf, first, second):
    annotate(pdf, first, Name.Link, Dest=[second, Name.Fit], Contents=SECRET)
    annotate(pdf, first, Name.Link, A=go_to([second, Name.Fit]))
    annotate(pdf, first, Name.Link, A=Dictionary(S=Name.URI, URI=f"{OWN} address", Next=[go_to(SECRET)]))
    pdf.Root.OpenAction, first.AA = [second, Name.Fit], Dictionary(C=go_to([second, Name.Fit]))


def notes(pdf, first, second):
    note = annotate(pdf, second, Name.Text, Contents=SECRET)
    annotate(pdf, first, Name.Text, Contents=f"{OWN} reply", IRT=note)


def fields(pdf, first, second):
    def field(kids, **entries):
        parent = pdf.make_indirect(Dictionary(Kids=kids, **entries))
        for kid in kids:
            kid.Parent = parent
        return parent

    def widget(page, **entries):
        return annotate(pdf, page, Name.Widget, **entries)

    def button(page, state):
        return widget(page, AP=Dictionary(N=Dictionary({f"/{state}": form(pdf, "")})))

    lost = field([widget(second, AP=Dictionary(N=form(pdf, f"% {SECRET}")))], T=SECRET, V=SECRET)
    both = field([widget(first), widget(second)], T="name", FT=Name.Tx, V=f"{OWN} on both")
    family = field([widget(first, T="a", V=f"{OWN} value"), widget(second, T="b")], T="c", V=SECRET)
    choices = {"FT": Name.Btn, "V": Name(f"/{SECRET}"), "Opt": [f"{OWN} choice", SECRET]}
    radio = field([button(first, "A"), button(second, SECRET)], T="radio", **choices)
    pdf.Root.AcroForm = Dictionary(
        Fields=[field([lost, both], T="group"), family, radio, field([], T="unseen", V=SECRET)],
        CO=[lost, both],
        XFA=pdf.make_stream(SECRET.encode()),
        DR=second.Resources,
    )


def tags(pdf, first, second):
    def element(kids, **entries):
        made = pdf.make_indirect(Dictionary(S=Name.P, K=kids, **entries))
        for kid in kids if isinstance(kids, list) else ():
            if isinstance(kid, Dictionary) and "/S" in kid:
                kid.P = made
        return made

    note = annotate(pdf, second, Name.Text, Contents=SECRET)
    lost = element(0, Pg=second, ActualText=SECRET, ID=SECRET, C=Name.Lost)
    own = element(0, Pg=first, Alt=f"{OWN} figure", ID="own", Ref=[lost])
    across = element([1, Dictionary(Type=Name.MCR, Pg=first, MCID=1)], Pg=second, ActualText=SECRET)
    others = [element([Dictionary(Type=Name.OBJR, Obj=note)], Alt=SECRET), element([], Alt=SECRET)]
    first.StructParents, second.StructParents = 0, 1
    pdf.Root.StructTreeRoot = pdf.make_indirect(
        Dictionary(
            K=element([element([own, lost]), across, *others], T=SECRET),
            ParentTree=Dictionary(Nums=[0, [own, across], 1, [lost, across]]),
            IDTree=Dictionary(Names=[SECRET, lost, "own", own]),
            ClassMap=Dictionary(Lost=Dictionary(Summary=SECRET)),
        )
    )


def threads(pdf, first, second):
    thread = pdf.make_indirect(Dictionary(I=Dictionary(Title=SECRET)))
    one, other = (pdf.make_indirect(Dictionary(T=thread, P=page)) for page in (first, second))
    thread.F, one.N, other.N, first.B, second.B, pdf.Root.Threads = one, other, one, [one], [other], [thread]
    annotate(pdf, first, Name.Link, A=Dictionary(S=Name.Thread, D=thread))


def shared_resources(pdf, first, second):
    """One list serves both pages, and every form, pattern and font in it."""
    shared = first.Resources = second.Resources = pdf.make_indirect(first.Resources)
    objects = shared.XObject
    objects.Outer, objects.Bare = form(pdf, "/Bare Do", Resources=shared), form(pdf, "/In#20ner Do")
    objects["/In ner"], objects.F = form(pdf, f"% {OWN} form"), form(pdf, f"% {SECRET}")
    objects.Look = form(pdf, f"% {OWN} look")
    shared.Pattern = Dictionary(
        Own=form(pdf, f"% {OWN} pattern", Resources=shared), Other=form(pdf, f"% {SECRET}")
    )
    shared.Font.Drawn = Dictionary(CharProcs=Dictionary(a=pdf.make_stream(b"")), Resources=shared)
    shared.Font.Other = Dictionary(BaseFont=Name(f"/{SECRET}"))
    shared.Properties = Dictionary(Other=Dictionary(ActualText=SECRET))
    shared.ExtGState = Dictionary(Other=Dictionary(SMask=Dictionary(G=form(pdf, f"% {SECRET}"))))
    annotate(pdf, first, Name.Stamp, AP=Dictionary(N=form(pdf, "/Look Do")))
    pikepdf.Page(first).contents_add(b"/Outer % a comment\nDo /Pattern cs /Own scn /F 1 Tf /Drawn 1 Tf")


def inherited_resources(pdf, first, second):
    first.Resources.XObject.Other = form(pdf, f"% {SECRET}")
    pdf.Root.Pages.Resources = first.Resources
    del first.Resources, second.Resources


def layers(pdf, first, second):
    own, lost = (pdf.make_indirect(Dictionary(Type=Name.OCG, Name=name)) for name in (f"{OWN} layer", SECRET))
    annotate(pdf, first, Name.Stamp, OC=own)
    order = [[f"{OWN} group", own], [SECRET, lost]]
    pdf.Root.OCProperties = Dictionary(OCGs=[own, lost], D=Dictionary(OFF=[lost, own], Order=order))


def labels(pdf, first, second):
    pdf.Root.PageLabels = Dictionary(Nums=[0, Dictionary(P=f"{OWN} label"), 1, Dictionary(P=SECRET)])


def copies_of_the_whole(pdf, first, second):
    pdf.attachments["source.txt"] = SECRET.encode()
    pdf.Root.Names.JavaScript = Dictionary(Names=["a", Dictionary(JS=SECRET)])
    pdf.Root.PieceInfo = first.PieceInfo = Dictionary(Editor=Dictionary(Private=SECRET))
    with pdf.open_metadata() as metadata:
        metadata.update({"dc:title": f"{OWN} title", "xmp:Thumbnails": SECRET})


def unknown_keys(pdf, first, second):
    orphan = pdf.make_indirect(Dictionary(Type=Name.Page, Contents=pdf.make_stream(SECRET.encode())))
    pdf.Root.Private = pdf.Root.Pages.Private = pdf.trailer.Private = Dictionary(Text=SECRET)
    first.Private = pdf.docinfo.Private = [f"{OWN} private", second, Dictionary(Copy=second.Contents), orphan]


WAYS = [
    *(bookmarks, named_destinations, links_and_actions, notes, fields, tags, threads, shared_resources),
    *(inherited_resources, layers, labels, copies_of_the_whole, unknown_keys),
]


def book(*ways):
    pdf = pdf_of(GREY, GREY)
    first, second = (page.obj for page in pdf.pages)
    second.Contents.write(f"BT /F 5 Tf ({SECRET}) Tj ET /Text Do".encode())
    second.Resources.XObject.Text = form(pdf, f"% {SECRET}")
    for way in ways:
        way(pdf, first, second)
    return pdf


def excerpt(data, *numbers):
    pages = [page_of(["نص الصفحة"], number=number) for number in numbers]
    return warraq.render(document_of(*pages), "pdf", original=data)


def laid_bare(data):
    """Every object that the file holds, whether or not anything points at it, with its streams unpacked."""
    parts = [data]
    with pikepdf.open(io.BytesIO(data)) as pdf:
        for item in (pdf.trailer, *pdf.objects):
            if isinstance(item, Stream):
                parts += [item.stream_dict.unparse(resolved=True), item.read_bytes()]
            elif isinstance(item, pikepdf.Object):
                parts.append(item.unparse(resolved=True))
    return b"\n".join(parts).decode("latin-1")


def marked(text):
    return {piece[:5] for piece in text.split(OWN)[1:]}


@pytest.mark.parametrize("packing", ["disable", "generate"])
@pytest.mark.parametrize("way", WAYS)
def test_nothing_of_an_excluded_page_stays_and_all_of_a_kept_one_does(way, packing):
    data = saved(book(way), object_stream_mode=getattr(pikepdf.ObjectStreamMode, packing))
    before, after = laid_bare(data), laid_bare(written := excerpt(data, 1))
    assert before.count(SECRET) >= 2
    assert (after.count(SECRET), marked(after)) == (0, marked(before))
    assert pdfium_lines(written) == ["نص الصفحة"]
    assert np.array_equal(decoded(written).pixels, decoded(data).pixels)
    with pikepdf.open(io.BytesIO(written)) as pdf:
        assert (
            sum(isinstance(item, Dictionary) and item.get("/Type") == Name.Page for item in pdf.objects) == 1
        )


def test_what_stays_still_works(caplog):
    data = saved(book(bookmarks, named_destinations, fields, tags, copies_of_the_whole))
    with pikepdf.open(io.BytesIO(excerpt(data, 1))) as pdf:
        page, tree = pdf.pages[0].obj, pdf.Root.StructTreeRoot
        assert [(item.title, [own.title for own in item.children]) for item in pdf.open_outline().root] == [
            ("KEPT child", []),
            ("KEPT heading", ["KEPT under"]),
        ]
        assert pdf.Root.Outlines.Count == 3
        assert [own.Dest for own in page.Annots if own.Subtype == Name.Link] == ["KEPT string", Name.KEPTname]
        assert pikepdf.NameTree(pdf.Root.Names.Dests)["KEPT string"][0].objgen == page.objgen
        assert [(field.T, len(field.Kids)) for field in pdf.Root.AcroForm.Fields] == [
            ("group", 1),
            ("c", 1),
            ("radio", 1),
        ]
        key, own, across = page.StructParents, *pikepdf.NumberTree(tree.ParentTree)[page.StructParents]
        assert (key, own.Alt, [kid.MCID for kid in across.K]) == (0, "KEPT figure", [1])
        assert own.P.P.objgen == across.P.objgen == tree.K[0].objgen
    assert ["attachments are left out" in message for message in caplog.messages] == [True]


def test_pages_keep_their_labels():
    pdf = pdf_of(*[GREY] * 5)
    pdf.Root.PageLabels = Dictionary(Nums=[0, Dictionary(S=Name.r), 2, Dictionary(S=Name.D, P="A-", St=7)])
    with pikepdf.open(io.BytesIO(excerpt(saved(pdf), 2, 3, 5))) as written:
        assert [page.label for page in written.pages] == ["ii", "A-7", "A-9"]


def test_a_whole_document_is_not_pruned():
    with pikepdf.open(io.BytesIO(excerpt(saved(book(copies_of_the_whole, threads)), 1, 2))) as pdf:
        assert (list(pdf.attachments), len(pdf.Root.Threads)) == (["source.txt"], 1)


@pytest.mark.filterwarnings("ignore")
def test_wrong_types_and_loops_never_stop_an_excerpt():
    whole = saved(book(*(way for way in WAYS if way is not inherited_resources)))
    for seed in range(60):
        chance, pdf = random.Random(seed), pikepdf.open(io.BytesIO(whole))
        tree = {pdf.Root.Pages.objgen, *(page.objgen for page in pdf.pages)}
        holders = [item for item in pdf.objects if isinstance(item, Dictionary) and item.objgen not in tree]
        places = [
            (item, key) for item in holders for key in sorted(item.keys()) if key not in ("/Pages", "/Type")
        ]
        for holder, key in chance.sample(places, 25):
            holder[key] = chance.choice([7, "text", Name.X, [], [holder], holder, chance.choice(holders)])
        data = saved(pdf, fix_metadata_version=False)
        written = warraq.render(document_of(Page(1, 0, 0, error="unread")), "pdf", original=data)
        assert f"({SECRET}) Tj" not in laid_bare(written), seed
