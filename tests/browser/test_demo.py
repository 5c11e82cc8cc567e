import re

from playwright.sync_api import expect


def shape_of(address):
    return re.sub(r"\d+|(?<=rulebooks/)[\w-]+|[?#].*", "", address)


def test_every_kind_of_page_in_the_demo_opens_and_is_accessible(page, launch, check_access, tmp_path):
    printed = launch("demo", "Ctrl-C")
    site = re.search(r"Staff console: (\S+)/staff/", printed)[1]
    page.goto(f"{site}/staff/")
    check_access()
    page.fill("[name=login]", "admin")
    page.fill("[name=password]", re.search(r"with the password (\S+)", printed)[1])
    page.keyboard.press("Enter")
    for waiting in ("Bill runs to review", "Accounts held for a reading", "Payments in suspense", "Refund checks"):
        expect(page.locator("main")).to_contain_text(waiting)

    to_visit, seen = ["/staff/"], set()
    while to_visit:
        address = to_visit.pop(0)
        if shape_of(address) not in seen and not re.search(r"\.(csv|pdf)", address):
            seen.add(shape_of(address))
            assert page.goto(site + address).status == 200, address
            check_access()
            to_visit += page.eval_on_selector_all(
                "a[href^='/staff/']", "links => links.map(a => a.getAttribute('href'))"
            )
    assert len(seen) > 70

    page.goto(f"{site}/staff/books/?check")
    expect(page.get_by_text("Holds", exact=True).first).to_be_visible()
    expect(page.get_by_text("Wrong", exact=True)).to_have_count(0)
    assert not (tmp_path / "data").exists()
