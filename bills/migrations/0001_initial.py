import django.contrib.postgres.fields
import django.db.models.deletion
import djmoney.models.fields
import djmoney.money
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models

import accounts.codes
import core.db.fields
from core.db.new_tables import NewTables


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        ("ledger", "0001_initial"),
        ("tariffs", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        NewTables(
            [
                migrations.CreateModel(
                    name="BillNumbers",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("last", models.BigIntegerField()),
                    ],
                ),
                migrations.CreateModel(
                    name="BillRun",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        (
                            "date",
                            models.DateField(
                                help_text="It takes the accounts that are due by this day, and readings up to it."
                            ),
                        ),
                        ("bill_date", models.DateField(help_text="The date on its bills; set on approval.", null=True)),
                        (
                            "status",
                            models.CharField(
                                choices=[
                                    ("drafting", "Being drafted"),
                                    ("drafted", "Drafted, waiting for review"),
                                    ("reviewed", "Reviewed, being issued"),
                                    ("issued", "Issued"),
                                ],
                                max_length=10,
                            ),
                        ),
                        ("started_at", models.DateTimeField(auto_now_add=True)),
                        ("reviewed_at", models.DateTimeField(null=True)),
                        ("finished_at", models.DateTimeField(null=True)),
                        (
                            "reviewed_by",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to=settings.AUTH_USER_MODEL,
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="Batch",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        (
                            "step",
                            models.CharField(
                                choices=[
                                    ("draft", "Draft"),
                                    ("issue_reviewed", "Issue the reviewed drafts"),
                                    ("draft_and_issue", "Draft and issue"),
                                ],
                                max_length=20,
                            ),
                        ),
                        (
                            "account_ids",
                            django.contrib.postgres.fields.ArrayField(base_field=models.BigIntegerField(), size=None),
                        ),
                        ("done_at", models.DateTimeField(null=True)),
                        (
                            "done_by",
                            models.CharField(
                                blank=True, help_text="The worker's name; empty for a command.", max_length=200
                            ),
                        ),
                        ("bills", models.PositiveIntegerField(default=0)),
                        (
                            "charges_currency",
                            djmoney.models.fields.CurrencyField(
                                choices=[("USD", "US Dollar")], default="USD", editable=False, max_length=3
                            ),
                        ),
                        (
                            "charges",
                            djmoney.models.fields.MoneyField(
                                decimal_places=2, default=djmoney.money.Money(0, "USD"), max_digits=14
                            ),
                        ),
                        ("held", models.JSONField(default=list, help_text="Account numbers with reasons.")),
                        (
                            "passed",
                            models.JSONField(
                                default=list, help_text="The same, for accounts that rightly get no bill."
                            ),
                        ),
                        (
                            "run",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.CASCADE, related_name="batches", to="bills.billrun"
                            ),
                        ),
                    ],
                    options={
                        "verbose_name_plural": "batches",
                    },
                ),
                migrations.CreateModel(
                    name="DraftBill",
                    fields=[
                        (
                            "account",
                            models.OneToOneField(
                                on_delete=django.db.models.deletion.CASCADE,
                                primary_key=True,
                                related_name="draft_bill",
                                serialize=False,
                                to="accounts.account",
                            ),
                        ),
                        ("start", models.DateField()),
                        ("end", models.DateField()),
                        (
                            "charges_currency",
                            djmoney.models.fields.CurrencyField(
                                choices=[("USD", "US Dollar")], default="USD", editable=False, max_length=3
                            ),
                        ),
                        ("charges", djmoney.models.fields.MoneyField(decimal_places=2, max_digits=14)),
                        (
                            "asked_currency",
                            djmoney.models.fields.CurrencyField(
                                choices=[("USD", "US Dollar")], default="USD", editable=False, max_length=3
                            ),
                        ),
                        ("asked", djmoney.models.fields.MoneyField(decimal_places=2, max_digits=14)),
                        ("content", models.JSONField()),
                        (
                            "run",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.CASCADE, related_name="drafts", to="bills.billrun"
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="Hold",
                    fields=[
                        (
                            "account",
                            models.OneToOneField(
                                on_delete=django.db.models.deletion.CASCADE,
                                primary_key=True,
                                related_name="hold",
                                serialize=False,
                                to="accounts.account",
                            ),
                        ),
                        ("since", models.DateField()),
                        (
                            "kind",
                            models.CharField(
                                choices=[
                                    ("no_reading", "No reading"),
                                    ("suspect_reading", "Suspect reading"),
                                    ("intervals", "Gaps or overlaps in intervals"),
                                    ("outlandish_bill", "Outlandish bill"),
                                    ("changed", "Changed since review"),
                                    ("cannot_price", "Cannot be priced"),
                                ],
                                max_length=20,
                            ),
                        ),
                        ("reason", models.TextField()),
                        (
                            "charges_currency",
                            djmoney.models.fields.CurrencyField(
                                choices=[("USD", "US Dollar")], default="USD", editable=False, max_length=3, null=True
                            ),
                        ),
                        (
                            "charges",
                            djmoney.models.fields.MoneyField(
                                decimal_places=2, help_text="Of an outlandish bill.", max_digits=14, null=True
                            ),
                        ),
                        (
                            "accepted",
                            models.BooleanField(
                                default=False, help_text="Staff have accepted a bill for exactly those charges."
                            ),
                        ),
                        (
                            "run",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.CASCADE, related_name="holds", to="bills.billrun"
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="Plan",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        (
                            "status",
                            models.CharField(
                                choices=[
                                    ("pending", "Starts with the next full month"),
                                    ("active", "Active"),
                                    ("cancelled", "Cancelled"),
                                    ("ended", "Ended"),
                                ],
                                max_length=10,
                            ),
                        ),
                        ("status_since", models.DateField()),
                        ("requested_on", models.DateField()),
                        (
                            "amount_currency",
                            djmoney.models.fields.CurrencyField(
                                choices=[("USD", "US Dollar")], default="USD", editable=False, max_length=3
                            ),
                        ),
                        (
                            "amount",
                            djmoney.models.fields.MoneyField(
                                decimal_places=2, help_text="The next payment.", max_digits=14
                            ),
                        ),
                        (
                            "priced_under",
                            models.JSONField(
                                help_text="By service, the version of the rate that the payment rests on."
                            ),
                        ),
                        (
                            "year_start",
                            models.DateField(help_text="The reading that opened this plan year.", null=True),
                        ),
                        ("months_billed", models.PositiveSmallIntegerField(default=0, help_text="In this plan year.")),
                        ("reapplied", models.BooleanField(default=False)),
                        ("refund_requested", models.BooleanField(default=False)),
                        (
                            "account",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT, related_name="plans", to="accounts.account"
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="Bill",
                    fields=[
                        ("number", models.BigIntegerField(primary_key=True, serialize=False)),
                        ("date", models.DateField()),
                        ("start", models.DateField()),
                        ("end", models.DateField()),
                        ("usage", core.db.fields.ExactField(decimal_places=20, max_digits=40)),
                        ("estimated", models.BooleanField()),
                        ("closing", models.BooleanField()),
                        (
                            "charges_currency",
                            djmoney.models.fields.CurrencyField(
                                choices=[("USD", "US Dollar")], default="USD", editable=False, max_length=3
                            ),
                        ),
                        (
                            "charges",
                            djmoney.models.fields.MoneyField(
                                decimal_places=2, help_text="What the service cost.", max_digits=14
                            ),
                        ),
                        (
                            "asked_currency",
                            djmoney.models.fields.CurrencyField(
                                choices=[("USD", "US Dollar")], default="USD", editable=False, max_length=3
                            ),
                        ),
                        (
                            "asked",
                            djmoney.models.fields.MoneyField(
                                decimal_places=2,
                                help_text="What the bill asks for. It differs from the charges on an equal payment plan.",
                                max_digits=14,
                            ),
                        ),
                        (
                            "snapshot",
                            models.JSONField(
                                help_text="The customer's name and address as they were, and the plan's figures."
                            ),
                        ),
                        (
                            "account",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT, related_name="bills", to="accounts.account"
                            ),
                        ),
                        (
                            "entry",
                            models.OneToOneField(
                                on_delete=django.db.models.deletion.PROTECT, related_name="bill", to="ledger.entry"
                            ),
                        ),
                        (
                            "replaces",
                            models.ForeignKey(
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="replacements",
                                to="bills.bill",
                            ),
                        ),
                        (
                            "run",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="bills",
                                to="bills.billrun",
                            ),
                        ),
                        (
                            "plan",
                            models.ForeignKey(
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="bills",
                                to="bills.plan",
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="PlanChange",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                        (
                            "kind",
                            models.CharField(
                                choices=[
                                    ("enrolled", "Enrolled"),
                                    ("started", "Started"),
                                    ("reviewed", "Reviewed, and left as it is"),
                                    ("changed", "Payment changed"),
                                    ("reminded", "Up for renewal"),
                                    ("reapplied", "Reapplied"),
                                    ("refund_requested", "Refund requested"),
                                    ("renewed", "Renewed"),
                                    ("corrected", "Bill corrected"),
                                    ("cancelled", "Cancelled"),
                                    ("reinstatable", "Can be reinstated"),
                                    ("reinstated", "Reinstated"),
                                    ("ended", "Ended"),
                                ],
                                max_length=20,
                            ),
                        ),
                        (
                            "amount_currency",
                            djmoney.models.fields.CurrencyField(
                                choices=[("USD", "US Dollar")], default="USD", editable=False, max_length=3
                            ),
                        ),
                        (
                            "amount",
                            djmoney.models.fields.MoneyField(
                                decimal_places=2, help_text="The payment afterwards.", max_digits=14
                            ),
                        ),
                        ("why", models.TextField(help_text="The reason, and the arithmetic.")),
                        (
                            "by",
                            models.ForeignKey(
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to=settings.AUTH_USER_MODEL,
                            ),
                        ),
                        (
                            "called_in",
                            models.OneToOneField(
                                help_text="The deferred balance that this made due.",
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="ledger.entry",
                            ),
                        ),
                        (
                            "plan",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT, related_name="changes", to="bills.plan"
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="RateStudy",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("title", models.CharField(max_length=200)),
                        ("date", models.DateField(help_text="The last day of the year that is studied.")),
                        (
                            "proposals",
                            models.JSONField(
                                help_text="Each proposed rate, by the code of the one that it would replace."
                            ),
                        ),
                        ("findings", models.JSONField(null=True)),
                        ("problem", models.TextField(blank=True)),
                        (
                            "by",
                            models.ForeignKey(
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to=settings.AUTH_USER_MODEL,
                            ),
                        ),
                    ],
                    options={
                        "verbose_name_plural": "rate studies",
                    },
                ),
                migrations.CreateModel(
                    name="Summary",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("number", models.CharField(max_length=40, unique=True)),
                        (
                            "code",
                            models.CharField(
                                default=accounts.codes.new_code,
                                help_text="For signing up. It is on statements.",
                                max_length=20,
                            ),
                        ),
                        ("master_day", models.PositiveSmallIntegerField()),
                        ("started_on", models.DateField()),
                        ("next_master_on", models.DateField()),
                        ("ends_on", models.DateField(help_text="Set when notice is given.", null=True)),
                        ("ended", models.BooleanField(default=False)),
                        ("end_reason", models.TextField(blank=True)),
                        (
                            "customer",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="summaries",
                                to="accounts.customer",
                            ),
                        ),
                        (
                            "rulebook",
                            models.ForeignKey(
                                help_text="Its first account's.",
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="tariffs.rulebook",
                            ),
                        ),
                    ],
                    options={
                        "verbose_name_plural": "summaries",
                    },
                ),
                migrations.CreateModel(
                    name="Statement",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                        ("master_date", models.DateField()),
                        ("pay_by", models.DateField()),
                        (
                            "total_currency",
                            djmoney.models.fields.CurrencyField(
                                choices=[("USD", "US Dollar")], default="USD", editable=False, max_length=3
                            ),
                        ),
                        (
                            "total",
                            djmoney.models.fields.MoneyField(
                                decimal_places=2, help_text="What the bills on it ask for.", max_digits=14
                            ),
                        ),
                        (
                            "brought_forward_currency",
                            djmoney.models.fields.CurrencyField(
                                choices=[("USD", "US Dollar")], default="USD", editable=False, max_length=3
                            ),
                        ),
                        (
                            "brought_forward",
                            djmoney.models.fields.MoneyField(
                                decimal_places=2,
                                help_text="All else that the accounts owed that day. Negative for a credit.",
                                max_digits=14,
                            ),
                        ),
                        (
                            "past_due_currency",
                            djmoney.models.fields.CurrencyField(
                                choices=[("USD", "US Dollar")], default="USD", editable=False, max_length=3
                            ),
                        ),
                        (
                            "past_due",
                            djmoney.models.fields.MoneyField(
                                decimal_places=2, help_text="A part of that.", max_digits=14
                            ),
                        ),
                        (
                            "snapshot",
                            models.JSONField(
                                help_text="The name and address, and each account with its bills and subtotal."
                            ),
                        ),
                        (
                            "summary",
                            models.ForeignKey(
                                db_index=False,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="statements",
                                to="bills.summary",
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="Membership",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("joined_on", models.DateField()),
                        ("left_on", models.DateField(null=True)),
                        (
                            "account",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="memberships",
                                to="accounts.account",
                            ),
                        ),
                        (
                            "summary",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="memberships",
                                to="bills.summary",
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="Cancellation",
                    fields=[
                        (
                            "bill",
                            models.OneToOneField(
                                on_delete=django.db.models.deletion.PROTECT,
                                primary_key=True,
                                related_name="cancellation",
                                serialize=False,
                                to="bills.bill",
                            ),
                        ),
                        (
                            "entry",
                            models.OneToOneField(
                                help_text="The reversal: when, why, by whom.",
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="ledger.entry",
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="SummaryBill",
                    fields=[
                        (
                            "bill",
                            models.OneToOneField(
                                on_delete=django.db.models.deletion.PROTECT,
                                primary_key=True,
                                related_name="in_summary",
                                serialize=False,
                                to="bills.bill",
                            ),
                        ),
                        (
                            "is_correction",
                            models.BooleanField(
                                help_text="It replaces a bill that went out, so no statement waits for it."
                            ),
                        ),
                        ("released_on", models.DateField(null=True)),
                        (
                            "statement",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="bills",
                                to="bills.statement",
                            ),
                        ),
                        (
                            "summary",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT, related_name="bills", to="bills.summary"
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="Adjustment",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        (
                            "amount_currency",
                            djmoney.models.fields.CurrencyField(
                                choices=[("USD", "US Dollar")], default="USD", editable=False, max_length=3
                            ),
                        ),
                        (
                            "amount",
                            djmoney.models.fields.MoneyField(
                                decimal_places=2, help_text="A charge is positive and a credit negative.", max_digits=14
                            ),
                        ),
                        ("reason", models.TextField()),
                        (
                            "status",
                            models.CharField(
                                choices=[
                                    ("waiting", "Waiting for approval"),
                                    ("posted", "Posted"),
                                    ("rejected", "Rejected"),
                                ],
                                max_length=10,
                            ),
                        ),
                        ("asked_on", models.DateField()),
                        (
                            "account",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="adjustments",
                                to="accounts.account",
                            ),
                        ),
                        (
                            "asked_by",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to=settings.AUTH_USER_MODEL,
                            ),
                        ),
                        (
                            "decided_by",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to=settings.AUTH_USER_MODEL,
                            ),
                        ),
                        (
                            "entry",
                            models.OneToOneField(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="adjustment",
                                to="ledger.entry",
                            ),
                        ),
                        (
                            "bill",
                            models.ForeignKey(
                                help_text="What it credits. It follows a rebill.",
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="credits",
                                to="bills.bill",
                            ),
                        ),
                    ],
                    options={
                        "constraints": [
                            models.CheckConstraint(
                                condition=models.Q(
                                    models.Q(("entry__isnull", False), ("status", "posted")),
                                    models.Q(models.Q(("status", "posted"), _negated=True), ("entry", None)),
                                    _connector="OR",
                                ),
                                name="posted_adjustment_has_entry",
                            )
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="BilledPeriod",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("start", models.DateField()),
                        ("end", models.DateField()),
                        (
                            "kind",
                            models.CharField(
                                choices=[
                                    ("regular", "Regular"),
                                    ("special", "Special"),
                                    ("opening", "Opening"),
                                    ("closing", "Closing"),
                                    ("whole", "Whole"),
                                ],
                                max_length=10,
                            ),
                        ),
                        (
                            "reprices",
                            models.BooleanField(
                                help_text="A closing that adds no days, and only prices billed ones again."
                            ),
                        ),
                        ("usage", core.db.fields.ExactField(decimal_places=20, max_digits=40)),
                        ("estimated", models.BooleanField()),
                        (
                            "charges_currency",
                            djmoney.models.fields.CurrencyField(
                                choices=[("USD", "US Dollar")], default="USD", editable=False, max_length=3
                            ),
                        ),
                        ("charges", djmoney.models.fields.MoneyField(decimal_places=2, max_digits=14)),
                        (
                            "detail",
                            models.JSONField(
                                help_text="The lines, the readings, and what else the price was worked out from."
                            ),
                        ),
                        ("standing", models.BooleanField(help_text="False once its bill is cancelled.")),
                        (
                            "bill",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT, related_name="periods", to="bills.bill"
                            ),
                        ),
                        (
                            "rulebook",
                            models.ForeignKey(
                                db_index=False,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="tariffs.rulebookrevision",
                            ),
                        ),
                        (
                            "service",
                            models.ForeignKey(
                                db_index=False,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="billed_periods",
                                to="accounts.service",
                            ),
                        ),
                    ],
                    options={
                        "constraints": [
                            models.CheckConstraint(
                                condition=models.Q(("end__gt", models.F("start")), ("reprices", True), _connector="OR"),
                                name="period_has_days",
                            ),
                            models.UniqueConstraint(
                                condition=models.Q(("reprices", False), ("standing", True)),
                                fields=("service", "start"),
                                name="one_bill_from_a_day",
                            ),
                            models.UniqueConstraint(
                                condition=models.Q(("reprices", False), ("standing", True)),
                                fields=("service", "end"),
                                name="one_bill_to_a_day",
                            ),
                            models.UniqueConstraint(
                                condition=models.Q(("reprices", True), ("standing", True)),
                                fields=("service",),
                                name="one_repricing",
                            ),
                        ],
                    },
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="billedperiod",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_emptied",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION USING MESSAGE = 'Cannot empty ' || TG_TABLE_NAME;",
                            hash="63b644e4d7273f904f9c57c6de348ab92fb57886",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_never_emptied_dc505",
                            table="bills_billedperiod",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="billedperiod",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_deleted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                            hash="9a7dcd858c52f32907ba618ab10eca2479684943",
                            operation="DELETE",
                            pgid="pgtrigger_never_deleted_ba162",
                            table="bills_billedperiod",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="billedperiod",
                    trigger=pgtrigger.compiler.Trigger(
                        name="only_cancelled",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n                    IF NEW.standing\n                        OR to_jsonb(NEW) - 'standing' <> to_jsonb(OLD) - 'standing'\n                        OR NOT EXISTS (SELECT FROM bills_cancellation WHERE bill_id = OLD.bill_id)\n                    THEN\n                        RAISE EXCEPTION 'An issued bill can be cancelled, but not changed';\n                    END IF;\n                    RETURN NEW;\n                ",
                            hash="70829b8256b282ceae7192551637eaac241b485c",
                            operation="UPDATE",
                            pgid="pgtrigger_only_cancelled_57ce6",
                            table="bills_billedperiod",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="billedperiod",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_day_billed_twice",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func='\n                    IF EXISTS (\n                        SELECT FROM added, LATERAL (\n                            SELECT other.start FROM bills_billedperiod other\n                            WHERE other.service_id = added.service_id AND other.standing AND NOT other.reprices\n                                AND other."end" > added.start AND other.id <> added.id\n                            ORDER BY other."end" LIMIT 1\n                        ) nearest\n                        WHERE added.standing AND NOT added.reprices AND nearest.start < added."end"\n                    ) THEN\n                        RAISE exclusion_violation USING MESSAGE = \'A standing bill already covers some of these days\';\n                    END IF;\n                    RETURN NULL;\n                ',
                            hash="d7d289946df8e0db78d7ec9b5287f624876a2638",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_no_day_billed_twice_0c9f3",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="bills_billedperiod",
                            when="AFTER",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="billrun",
                    constraint=models.UniqueConstraint(
                        condition=models.Q(("status", "issued"), _negated=True),
                        fields=("date",),
                        name="one_open_run_a_day",
                    ),
                ),
                migrations.AddIndex(
                    model_name="batch",
                    index=models.Index(condition=models.Q(("done_at", None)), fields=["run"], name="batches_to_do"),
                ),
                migrations.AddConstraint(
                    model_name="plan",
                    constraint=models.UniqueConstraint(
                        condition=models.Q(("status", "ended"), _negated=True),
                        fields=("account",),
                        name="one_plan_at_a_time",
                    ),
                ),
                migrations.AddConstraint(
                    model_name="plan",
                    constraint=models.CheckConstraint(
                        condition=models.Q(("amount__gte", 0)), name="plan_payment_not_negative"
                    ),
                ),
                migrations.AddIndex(
                    model_name="bill",
                    index=models.Index(condition=models.Q(("plan__isnull", False)), fields=["plan"], name="plan_bills"),
                ),
                migrations.AddConstraint(
                    model_name="bill",
                    constraint=models.UniqueConstraint(
                        condition=models.Q(("replaces__isnull", False)), fields=("replaces",), name="replaced_once"
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="bill",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_changes",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                            hash="18b8bbc0d89c4e9bc905c5b1c5142ffb6d7e542f",
                            operation="UPDATE OR DELETE",
                            pgid="pgtrigger_never_changes_86c8f",
                            table="bills_bill",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="bill",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_emptied",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION USING MESSAGE = 'Cannot empty ' || TG_TABLE_NAME;",
                            hash="a1808a4c8471d1201ad060a9396adc2751025cf7",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_never_emptied_48bb1",
                            table="bills_bill",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="planchange",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_changes",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                            hash="4b9b3c6a3166bac039d5edb82c30345017db441d",
                            operation="UPDATE OR DELETE",
                            pgid="pgtrigger_never_changes_ae403",
                            table="bills_planchange",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="planchange",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_emptied",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION USING MESSAGE = 'Cannot empty ' || TG_TABLE_NAME;",
                            hash="7106c9f59b7f699c4dc6b4cd9ac5f182c4f81719",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_never_emptied_dafcd",
                            table="bills_planchange",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="summary",
                    constraint=models.CheckConstraint(
                        condition=models.Q(("master_day__range", (1, 31))), name="master_day_in_a_month"
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="summary",
                    trigger=pgtrigger.compiler.Trigger(
                        name="audit_changes",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        INSERT INTO accounts_change (by_id, subject, subject_id, \"table\", action, fields)\n        SELECT nullif(current_setting('meterbook.user', true), '')::bigint, 'summary', coalesce(NEW.id, OLD.id), TG_TABLE_NAME, lower(TG_OP),\n               jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value))\n        FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n        WHERE key IN ('number', 'master_day', 'ends_on', 'end_reason')\n            AND coalesce(earlier.value, '') <> coalesce(later.value, '')\n        HAVING count(*) > 0;\n        RETURN NULL;\n    ",
                            hash="3e2511c633ce669094b8164e0ae281e5ce5f2793",
                            operation='UPDATE OF "number", "master_day", "ends_on", "end_reason" OR DELETE',
                            pgid="pgtrigger_audit_changes_a1930",
                            table="bills_summary",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="summary",
                    trigger=pgtrigger.compiler.Trigger(
                        name="audit_additions",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition="WHEN (nullif(current_setting('meterbook.user', true), '') IS NOT NULL)",
                            func="\n        INSERT INTO accounts_change (by_id, subject, subject_id, \"table\", action, fields)\n        SELECT nullif(current_setting('meterbook.user', true), '')::bigint, 'summary', coalesce(NEW.id, OLD.id), TG_TABLE_NAME, lower(TG_OP),\n               jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value))\n        FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n        WHERE key IN ('number', 'master_day', 'ends_on', 'end_reason')\n            AND coalesce(earlier.value, '') <> coalesce(later.value, '')\n        HAVING count(*) > 0;\n        RETURN NULL;\n    ",
                            hash="0b62b8416281209024281bf9e40291a78547f485",
                            operation="INSERT",
                            pgid="pgtrigger_audit_additions_bc727",
                            table="bills_summary",
                            when="AFTER",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="statement",
                    constraint=models.UniqueConstraint(
                        fields=("summary", "master_date"), name="one_statement_a_master_date"
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="statement",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_changes",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                            hash="0153c80d062ce71ac92fefb1855a19a110478f39",
                            operation="UPDATE OR DELETE",
                            pgid="pgtrigger_never_changes_e5b55",
                            table="bills_statement",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="statement",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_emptied",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION USING MESSAGE = 'Cannot empty ' || TG_TABLE_NAME;",
                            hash="4d72e7cf15706e4c2632484df60c00fbd657c201",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_never_emptied_1230b",
                            table="bills_statement",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="membership",
                    constraint=models.UniqueConstraint(
                        condition=models.Q(("left_on", None)), fields=("account",), name="one_summary_at_a_time"
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="membership",
                    trigger=pgtrigger.compiler.Trigger(
                        name="audit_changes",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        INSERT INTO accounts_change (by_id, subject, subject_id, \"table\", action, fields)\n        SELECT nullif(current_setting('meterbook.user', true), '')::bigint, 'account', coalesce(NEW.account_id, OLD.account_id), TG_TABLE_NAME, lower(TG_OP),\n               jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value))\n        FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n        WHERE key IN ('summary_id', 'joined_on', 'left_on')\n            AND coalesce(earlier.value, '') <> coalesce(later.value, '')\n        HAVING count(*) > 0;\n        RETURN NULL;\n    ",
                            hash="70c7876d78aa76b2b2535df3851635045920fa11",
                            operation='UPDATE OF "summary_id", "joined_on", "left_on" OR DELETE',
                            pgid="pgtrigger_audit_changes_3426d",
                            table="bills_membership",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="membership",
                    trigger=pgtrigger.compiler.Trigger(
                        name="audit_additions",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition="WHEN (nullif(current_setting('meterbook.user', true), '') IS NOT NULL)",
                            func="\n        INSERT INTO accounts_change (by_id, subject, subject_id, \"table\", action, fields)\n        SELECT nullif(current_setting('meterbook.user', true), '')::bigint, 'account', coalesce(NEW.account_id, OLD.account_id), TG_TABLE_NAME, lower(TG_OP),\n               jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value))\n        FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n        WHERE key IN ('summary_id', 'joined_on', 'left_on')\n            AND coalesce(earlier.value, '') <> coalesce(later.value, '')\n        HAVING count(*) > 0;\n        RETURN NULL;\n    ",
                            hash="34e06e362501b8bffe8f006e930760a5d7dd81dc",
                            operation="INSERT",
                            pgid="pgtrigger_audit_additions_716ea",
                            table="bills_membership",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="cancellation",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_changes",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                            hash="bbd1322d8951b784136096890a6c04372d6f57b9",
                            operation="UPDATE OR DELETE",
                            pgid="pgtrigger_never_changes_f0a10",
                            table="bills_cancellation",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="cancellation",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_emptied",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION USING MESSAGE = 'Cannot empty ' || TG_TABLE_NAME;",
                            hash="cab4d37f78670c2c84405a87d1b4e43662f54cf9",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_never_emptied_376c0",
                            table="bills_cancellation",
                            when="BEFORE",
                        ),
                    ),
                ),
            ]
        ),
    ]
