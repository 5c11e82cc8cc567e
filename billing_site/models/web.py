"""What the web site keeps for itself."""

from django.conf import settings
from django.db import models
from django.db.models.functions import Now

from accounts.models import Account


class Submission(models.Model):
    """A form that has been carried out. Sending it again leads to the same receipt, and does nothing."""

    token = models.UUIDField(primary_key=True)
    by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+", db_index=False)
    at = models.DateTimeField(db_default=Now())
    leads_to = models.TextField(blank=True)
    receipt = models.JSONField(null=True)


class SearchText(models.Model):
    """All that an account can be found by, in one narrow row, so that a search is one scan. See billing_site.search."""

    account = models.OneToOneField(Account, models.CASCADE, primary_key=True, related_name="+", db_constraint=False)
    words = models.TextField()


class CacheEntry(models.Model):
    """The table of Django's database cache. It is a model so that `migrate` makes it."""

    cache_key = models.CharField(max_length=255, primary_key=True)
    value = models.TextField()
    expires = models.DateTimeField(db_index=True)
