from accounts.roles import Right
from billing_site.staff.gate import StaffPage
from billing_site.web.token_pages import TokensPage


class Tokens(TokensPage, StaffPage):
    template_name = "staff/tokens.html"
    needs = Right.ENTER
    section = "tokens"
