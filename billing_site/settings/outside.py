"""The mail server and the payment vendor."""

import os
from urllib.parse import unquote, urlsplit

from billing_site.local.folders import CannotStart
from billing_site.settings.base import DEMO

_PORTS = {"smtp": 587, "smtps": 465, "smtp+plain": 25}
_smtp = urlsplit("" if DEMO else os.environ.get("METERBOOK_SMTP_URL", ""))
try:
    EMAIL_PORT = _smtp.port or _PORTS[_smtp.scheme] if _smtp.geturl() else 25
except (KeyError, ValueError):
    raise CannotStart("METERBOOK_SMTP_URL must look like smtp://user:password@host:587.") from None
EMAIL_HOST = _smtp.hostname or ""
EMAIL_HOST_USER, EMAIL_HOST_PASSWORD = unquote(_smtp.username or ""), unquote(_smtp.password or "")
EMAIL_USE_TLS, EMAIL_USE_SSL = _smtp.scheme == "smtp", _smtp.scheme == "smtps"
EMAIL_TIMEOUT = 30
# The demo sends nothing. Its mail is read in the console.
EMAIL_BACKEND = f"django.core.mail.backends.{'dummy' if DEMO else 'smtp'}.EmailBackend"
MAIL_IS_SET_UP = DEMO or bool(EMAIL_HOST)
MAIL_FROM = os.environ.get("METERBOOK_MAIL_FROM", "")

_VENDORS = {
    "": "",
    "stripe": "payments.online.stripe_checkout.StripeCheckout",
    "sandbox": "payments.online.sandbox.Sandbox",
}
_vendor = "sandbox" if DEMO else os.environ.get("METERBOOK_VENDOR", "")
if _vendor not in _VENDORS or (_vendor == "sandbox" and not DEMO):
    raise CannotStart(f"METERBOOK_VENDOR can be stripe or empty, not {_vendor!r}. The sandbox is for the demo alone.")
PAYMENT_VENDOR = _VENDORS[_vendor]
STRIPE = {
    "address": "https://api.stripe.com",
    "key": os.environ.get("STRIPE_SECRET_KEY", ""),
    "webhook_secret": os.environ.get("STRIPE_WEBHOOK_SECRET", ""),
    "account": os.environ.get("STRIPE_ACCOUNT", ""),
}
if _vendor == "stripe" and not (STRIPE["key"] and STRIPE["webhook_secret"]):
    raise CannotStart("Stripe needs STRIPE_SECRET_KEY and STRIPE_WEBHOOK_SECRET.")
# A browser applies form-action to where a form's answer redirects, too.
CHECKOUT_SITES = ["https://checkout.stripe.com"] if _vendor == "stripe" else []
