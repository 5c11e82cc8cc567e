"""The Celery application, and what beat starts when."""

import os

from celery import Celery
from celery.schedules import crontab

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "billing_site.settings")

app = Celery("meterbook")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
app.conf.beat_schedule = {
    # Hourly, so that a machine that was off still gets to the day's work. Only the first call does anything.
    "start due cycles": {"task": "bills.tasks.start_due_cycles", "schedule": crontab(minute="0")},
    "nightly jobs": {"task": "billing_site.tasks.run_nightly_jobs", "schedule": crontab(minute="5")},
    "send mail": {"task": "billing_site.tasks.send_waiting_mail", "schedule": crontab()},
    "resume printing": {"task": "billing_site.tasks.print_parts", "schedule": crontab(minute="*/5")},
    "settle online payments": {"task": "billing_site.tasks.settle_online_payments", "schedule": crontab(minute="*/5")},
    "resume rate studies": {"task": "bills.tasks.do_studies", "schedule": crontab(minute="*/5")},
    "resume stalled runs": {"task": "bills.tasks.resume_stalled_runs", "schedule": crontab()},
}
