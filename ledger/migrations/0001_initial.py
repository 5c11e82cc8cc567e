import django.db.models.deletion
import django.db.models.functions.datetime
import djmoney.models.fields
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models

from core.db.new_tables import NewTables


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        NewTables(
            [
                migrations.CreateModel(
                    name="Entry",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        (
                            "kind",
                            models.CharField(
                                choices=[
                                    ("carried_over", "Balance carried over"),
                                    ("bill", "Bill"),
                                    ("payment", "Payment"),
                                    ("returned_payment", "Returned payment"),
                                    ("late_fee", "Late fee"),
                                    ("return_fee", "Returned payment charge"),
                                    ("adjustment", "Adjustment"),
                                    ("plan_balance", "Equal payment plan balance"),
                                    ("refund", "Refund ordered"),
                                    ("refund_paid", "Refund paid"),
                                    ("reversal", "Reversal"),
                                ],
                                max_length=20,
                            ),
                        ),
                        (
                            "date",
                            models.DateField(
                                help_text="The day from which it counts, such as the day a payment was received."
                            ),
                        ),
                        ("posted_on", models.DateField(help_text="The business day on which it was entered.")),
                        (
                            "days_to_pay",
                            models.PositiveSmallIntegerField(
                                help_text="A debt is past due when more days than this have gone."
                            ),
                        ),
                        ("memo", models.TextField(blank=True)),
                        ("recorded_at", models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
                        (
                            "account",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="entries",
                                to="accounts.account",
                            ),
                        ),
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
                            "reverses",
                            models.ForeignKey(
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="reversals",
                                to="ledger.entry",
                            ),
                        ),
                    ],
                    options={
                        "verbose_name_plural": "entries",
                    },
                ),
                migrations.CreateModel(
                    name="Postponement",
                    fields=[
                        (
                            "entry",
                            models.OneToOneField(
                                on_delete=django.db.models.deletion.PROTECT,
                                primary_key=True,
                                related_name="postponement",
                                serialize=False,
                                to="ledger.entry",
                            ),
                        ),
                        ("until", models.DateField(help_text="Empty while that day is not known.", null=True)),
                    ],
                ),
                migrations.CreateModel(
                    name="Posting",
                    fields=[
                        (
                            "pk",
                            models.CompositePrimaryKey(
                                "entry_id", "line", blank=True, editable=False, primary_key=True, serialize=False
                            ),
                        ),
                        ("line", models.PositiveSmallIntegerField()),
                        (
                            "book",
                            models.CharField(
                                choices=[
                                    ("receivable", "Owed now"),
                                    ("deferred", "Deferred under equal payment plans"),
                                    ("cash", "Cash"),
                                    ("suspense", "Payments without an account"),
                                    ("refunds", "Refunds ordered and not yet paid"),
                                    ("taxes", "Taxes collected"),
                                    ("revenue", "Revenue"),
                                    ("fees", "Fee income"),
                                    ("adjustments", "Adjustments"),
                                    ("carried_over", "Balances carried over"),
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
                                decimal_places=2, help_text="A debit is positive and a credit negative.", max_digits=14
                            ),
                        ),
                        (
                            "entry",
                            models.ForeignKey(
                                db_index=False,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="postings",
                                to="ledger.entry",
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="Promise",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("reference", models.CharField(max_length=60)),
                        ("date", models.DateField()),
                        (
                            "amount_currency",
                            djmoney.models.fields.CurrencyField(
                                choices=[("USD", "US Dollar")], default="USD", editable=False, max_length=3
                            ),
                        ),
                        ("amount", djmoney.models.fields.MoneyField(decimal_places=2, max_digits=14)),
                        (
                            "account",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="promises",
                                to="accounts.account",
                            ),
                        ),
                    ],
                ),
                migrations.AddConstraint(
                    model_name="entry",
                    constraint=models.UniqueConstraint(
                        condition=models.Q(("reverses__isnull", False)), fields=("reverses",), name="reversed_once"
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="entry",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_changes",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                            hash="7968626a5c0069c88b7d91cd9c91aed53f5742b5",
                            operation="UPDATE OR DELETE",
                            pgid="pgtrigger_never_changes_06adc",
                            table="ledger_entry",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="entry",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_emptied",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION USING MESSAGE = 'Cannot empty ' || TG_TABLE_NAME;",
                            hash="2979b196c7b50eb9b4c1c3f7b902e85e59d388ea",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_never_emptied_0f489",
                            table="ledger_entry",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="posting",
                    constraint=models.CheckConstraint(
                        condition=models.Q(("amount_currency", "USD")), name="one_currency"
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="posting",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_changes",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                            hash="0ff34906ee3960776759ef83b5fb82206356aec5",
                            operation="UPDATE OR DELETE",
                            pgid="pgtrigger_never_changes_0e9d9",
                            table="ledger_posting",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="posting",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_emptied",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION USING MESSAGE = 'Cannot empty ' || TG_TABLE_NAME;",
                            hash="c4c83f20c3aff1ce0478c91b36166b4caa354214",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_never_emptied_2c47a",
                            table="ledger_posting",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="posting",
                    trigger=pgtrigger.compiler.Trigger(
                        name="entries_balance",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n                    IF EXISTS (\n                        SELECT FROM added GROUP BY entry_id HAVING sum(amount) <> 0 OR min(line) <> 1\n                    ) THEN\n                        RAISE check_violation USING MESSAGE = 'An entry must be posted whole, and must balance';\n                    END IF;\n                    RETURN NULL;\n                ",
                            hash="a40a4b85e93ecd89646c30d4c6578c774fd0a2e8",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_entries_balance_462cc",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="ledger_posting",
                            when="AFTER",
                        ),
                    ),
                ),
            ]
        ),
    ]
