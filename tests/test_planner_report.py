"""The report of `make plan`, in a real browser."""

IMAGES_OK = "() => [...document.images].every(image => image.naturalWidth > 0 && image.alt)"


def test_the_report_opens_with_the_advice_and_keeps_names_as_text(checkout, page):
    names = ["$2_and_$3^", "=2*2", "<script>alert(1)</script>", "NA", "042", "*a* `b` &lt;", "頭等"]
    rows = [f"{name},{10 * (k + 1)},{10 - k}" for k, name in enumerate(names)]
    file = checkout.path / 'Bob\'s "best" <b> $(shell touch made) `id` {x}.csv'
    file.write_text("\n".join(["class,Preis,Gäste pro Tag", *rows]), "utf-8")
    options = ("COLUMN=revenue=Preis; mean=Gäste pro Tag", "PERIODS=2", "POLICY=emsr-b")
    checkout.make("plan", f"FILE={file.name}", "CAPACITY=20", "REPLICATIONS=300", *options)

    (folder,) = (checkout.path / "outputs/plans").iterdir()
    assert sorted(path.name for path in folder.iterdir()) == ["levels.csv", "report.html"]
    levels = (folder / "levels.csv").read_text("utf-8")
    assert "'=2*2,20.0,18.0," in levels and levels.count(",EMSRb,standard") == len(names)
    assert not (checkout.path / "made").exists()

    page.set_viewport_size({"width": 1280, "height": 720})
    page.goto((folder / "report.html").as_uri())
    assert page.locator("h1").inner_text() == f"Booking limits for {file.name}"
    for heading in ("What to do.", "What it is worth.", "What was assumed."):
        box = page.locator("p", has_text=heading).bounding_box()
        assert box["y"] + box["height"] < 720
    first_column = page.locator("table").first.locator("tbody tr > :first-child")
    assert first_column.all_inner_texts() == names[::-1]
    assert not page.locator("script").count() and page.evaluate(IMAGES_OK)
    text = page.locator("body").inner_text()
    for topic in ("worse than FCFS", "One more unit", "Cost of the error", "understate demand"):
        assert topic in text
    assert "Booking limit (key in)" in text and "book's settings" not in text
    assert "Warning" not in text and str(checkout.path) not in text and page.problems == []
