from django.conf import settings
from django.db import models


class RateStudy(models.Model):
    """This row, not the broker, is the record that it is still to be done."""

    title = models.CharField(max_length=200)
    date = models.DateField(help_text="The last day of the year that is studied.")
    proposals = models.JSONField(help_text="Each proposed rate, by the code of the one that it would replace.")
    by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False)
    findings = models.JSONField(null=True)
    problem = models.TextField(blank=True)

    class Meta:
        verbose_name_plural = "rate studies"
