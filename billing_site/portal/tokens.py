from billing_site.portal.gate import PortalPage
from billing_site.web.token_pages import TokensPage


class Tokens(TokensPage, PortalPage):
    template_name = "portal/tokens.html"
