import django.db.models.deletion
import djmoney.models.fields
import djmoney.money
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models

from core.db.new_tables import NewTables


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        ("bills", "0001_initial"),
        ("ledger", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        NewTables(
            [
                migrations.CreateModel(
                    name="Payment",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        (
                            "addressed_to",
                            models.CharField(
                                help_text="The account as the payer gave it, rightly or wrongly.", max_length=60
                            ),
                        ),
                        ("reference", models.CharField(max_length=60)),
                        ("received_on", models.DateField()),
                        (
                            "method",
                            models.CharField(
                                choices=[
                                    ("check", "Check"),
                                    ("cash", "Cash"),
                                    ("card", "Card"),
                                    ("echeck", "Echeck"),
                                    ("bank_debit", "Bank debit"),
                                ],
                                max_length=12,
                            ),
                        ),
                        (
                            "amount_currency",
                            djmoney.models.fields.CurrencyField(
                                choices=[("USD", "US Dollar")], default="USD", editable=False, max_length=3
                            ),
                        ),
                        ("amount", djmoney.models.fields.MoneyField(decimal_places=2, max_digits=14)),
                        (
                            "vendor_fee_currency",
                            djmoney.models.fields.CurrencyField(
                                choices=[("USD", "US Dollar")], default="USD", editable=False, max_length=3
                            ),
                        ),
                        (
                            "vendor_fee",
                            djmoney.models.fields.MoneyField(
                                decimal_places=2,
                                default=djmoney.money.Money(0, "USD"),
                                help_text="Paid to the card vendor, and never posted to the account.",
                                max_digits=14,
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="LateFee",
                    fields=[
                        (
                            "entry",
                            models.OneToOneField(
                                on_delete=django.db.models.deletion.PROTECT,
                                primary_key=True,
                                related_name="late_fee",
                                serialize=False,
                                to="ledger.entry",
                            ),
                        ),
                        (
                            "number",
                            models.PositiveSmallIntegerField(
                                help_text="1 for the bill's first fee, 2 for its first repeat."
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="RefundCheck",
                    fields=[
                        (
                            "refund",
                            models.OneToOneField(
                                on_delete=django.db.models.deletion.PROTECT,
                                primary_key=True,
                                related_name="refund_check",
                                serialize=False,
                                to="ledger.entry",
                            ),
                        ),
                        ("number", models.CharField(max_length=40)),
                    ],
                ),
                migrations.CreateModel(
                    name="Application",
                    fields=[
                        (
                            "entry",
                            models.OneToOneField(
                                on_delete=django.db.models.deletion.PROTECT,
                                primary_key=True,
                                related_name="application",
                                serialize=False,
                                to="ledger.entry",
                            ),
                        ),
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
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="applications",
                                to="accounts.account",
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="Attempt",
                    fields=[
                        ("id", models.UUIDField(primary_key=True, serialize=False)),
                        (
                            "method",
                            models.CharField(
                                choices=[
                                    ("check", "Check"),
                                    ("cash", "Cash"),
                                    ("card", "Card"),
                                    ("echeck", "Echeck"),
                                    ("bank_debit", "Bank debit"),
                                ],
                                max_length=12,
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
                                decimal_places=2, help_text="What the account is credited with.", max_digits=14
                            ),
                        ),
                        (
                            "fee_currency",
                            djmoney.models.fields.CurrencyField(
                                choices=[("USD", "US Dollar")], default="USD", editable=False, max_length=3
                            ),
                        ),
                        (
                            "fee",
                            djmoney.models.fields.MoneyField(
                                decimal_places=2, help_text="The vendor's, on top.", max_digits=14
                            ),
                        ),
                        (
                            "state",
                            models.CharField(
                                choices=[
                                    ("open", "Not finished"),
                                    ("pending", "On its way from the bank"),
                                    ("paid", "Paid"),
                                    ("returned", "Returned"),
                                    ("expired", "Abandoned"),
                                ],
                                default="open",
                                max_length=10,
                            ),
                        ),
                        (
                            "date",
                            models.DateField(
                                help_text="The payment counts from this day, however long the bank takes."
                            ),
                        ),
                        ("started_at", models.DateTimeField(auto_now_add=True)),
                        ("checked_at", models.DateTimeField(auto_now_add=True)),
                        (
                            "checkout",
                            models.CharField(blank=True, help_text="The vendor's name for its page.", max_length=255),
                        ),
                        ("checkout_url", models.TextField(blank=True)),
                        (
                            "transaction",
                            models.CharField(blank=True, db_index=True, help_text="And for the money.", max_length=255),
                        ),
                        (
                            "account",
                            models.ForeignKey(
                                help_text="A summary's first.",
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="attempts",
                                to="accounts.account",
                            ),
                        ),
                        (
                            "by",
                            models.ForeignKey(
                                db_index=False,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to=settings.AUTH_USER_MODEL,
                            ),
                        ),
                        (
                            "summary",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="attempts",
                                to="bills.summary",
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="BankDeposit",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                        (
                            "cash_currency",
                            djmoney.models.fields.CurrencyField(
                                choices=[("USD", "US Dollar")], default="USD", editable=False, max_length=3
                            ),
                        ),
                        ("cash", djmoney.models.fields.MoneyField(decimal_places=2, max_digits=14)),
                        (
                            "checks_currency",
                            djmoney.models.fields.CurrencyField(
                                choices=[("USD", "US Dollar")], default="USD", editable=False, max_length=3
                            ),
                        ),
                        ("checks", djmoney.models.fields.MoneyField(decimal_places=2, max_digits=14)),
                        (
                            "recorded_currency",
                            djmoney.models.fields.CurrencyField(
                                choices=[("USD", "US Dollar")], default="USD", editable=False, max_length=3
                            ),
                        ),
                        (
                            "recorded",
                            djmoney.models.fields.MoneyField(
                                decimal_places=2, help_text="What its payments come to.", max_digits=14
                            ),
                        ),
                        (
                            "reason",
                            models.CharField(blank=True, help_text="Why the count is over or short.", max_length=200),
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
                    ],
                ),
                migrations.CreateModel(
                    name="DepositedPayment",
                    fields=[
                        (
                            "payment",
                            models.OneToOneField(
                                on_delete=django.db.models.deletion.PROTECT,
                                primary_key=True,
                                related_name="deposited",
                                serialize=False,
                                to="payments.payment",
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="Return",
                    fields=[
                        (
                            "payment",
                            models.OneToOneField(
                                on_delete=django.db.models.deletion.PROTECT,
                                primary_key=True,
                                related_name="returned",
                                serialize=False,
                                to="payments.payment",
                            ),
                        ),
                        ("date", models.DateField()),
                        (
                            "voided",
                            models.BooleanField(
                                help_text="It was the office's mistake, so the customer is not charged or marked."
                            ),
                        ),
                        ("reason", models.CharField(blank=True, max_length=200)),
                    ],
                ),
                migrations.AddIndex(
                    model_name="payment",
                    index=models.Index(fields=["received_on"], name="payments_by_day"),
                ),
                migrations.AddConstraint(
                    model_name="payment",
                    constraint=models.UniqueConstraint(
                        fields=("addressed_to", "reference"), name="one_payment_a_reference"
                    ),
                ),
                migrations.AddConstraint(
                    model_name="payment",
                    constraint=models.CheckConstraint(condition=models.Q(("amount__gt", 0)), name="payment_above_zero"),
                ),
                migrations.AddField(
                    model_name="attempt",
                    name="payment",
                    field=models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="attempt",
                        to="payments.payment",
                    ),
                ),
                migrations.AddField(
                    model_name="application",
                    name="payment",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="applications", to="payments.payment"
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="payment",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_changes",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                            hash="95a1557b0528f832c8ef7ec974b8c64539d5c41f",
                            operation="UPDATE OR DELETE",
                            pgid="pgtrigger_never_changes_23fc8",
                            table="payments_payment",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="payment",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_emptied",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION USING MESSAGE = 'Cannot empty ' || TG_TABLE_NAME;",
                            hash="c880b9d2b7fb783c0d2782ef52e34ac8617445c4",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_never_emptied_8d0a9",
                            table="payments_payment",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.CreateModel(
                    name="Waiver",
                    fields=[
                        (
                            "fee",
                            models.OneToOneField(
                                on_delete=django.db.models.deletion.PROTECT,
                                primary_key=True,
                                related_name="waiver",
                                serialize=False,
                                to="payments.latefee",
                            ),
                        ),
                    ],
                ),
                migrations.AddField(
                    model_name="latefee",
                    name="bill",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="late_fees", to="bills.bill"
                    ),
                ),
                migrations.AddField(
                    model_name="refundcheck",
                    name="entry",
                    field=models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="ledger.entry"
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="bankdeposit",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_changes",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                            hash="69878bf7c00310a12d9caab8b1f333ef1fc77009",
                            operation="UPDATE OR DELETE",
                            pgid="pgtrigger_never_changes_81c83",
                            table="payments_bankdeposit",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="bankdeposit",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_emptied",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION USING MESSAGE = 'Cannot empty ' || TG_TABLE_NAME;",
                            hash="c3c88bfdd08b404623d790e43d4500be46a89a26",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_never_emptied_7175a",
                            table="payments_bankdeposit",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddField(
                    model_name="depositedpayment",
                    name="deposit",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="payments", to="payments.bankdeposit"
                    ),
                ),
                migrations.AddField(
                    model_name="return",
                    name="by",
                    field=models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                migrations.AddField(
                    model_name="return",
                    name="fee",
                    field=models.OneToOneField(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="ledger.entry"
                    ),
                ),
                migrations.AddConstraint(
                    model_name="attempt",
                    constraint=models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("payment__isnull", False), ("state__in", ["paid", "returned"])),
                            models.Q(models.Q(("state__in", ["paid", "returned"]), _negated=True), ("payment", None)),
                            _connector="OR",
                        ),
                        name="settled_attempt_has_payment",
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="application",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_changes",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                            hash="91edb3b64052b961f71678af39c7f674c4f70ab8",
                            operation="UPDATE OR DELETE",
                            pgid="pgtrigger_never_changes_6b7e1",
                            table="payments_application",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="application",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_emptied",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION USING MESSAGE = 'Cannot empty ' || TG_TABLE_NAME;",
                            hash="dba9606376214d496c32848a76dc7a0d4fd32960",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_never_emptied_a07e9",
                            table="payments_application",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="waiver",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_changes",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                            hash="2d88325855be592a3d67ce349bde35f7c7cde2a4",
                            operation="UPDATE OR DELETE",
                            pgid="pgtrigger_never_changes_16620",
                            table="payments_waiver",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="waiver",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_emptied",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION USING MESSAGE = 'Cannot empty ' || TG_TABLE_NAME;",
                            hash="3296677cd55dc2da07a41f4d701cde3e3439c486",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_never_emptied_31402",
                            table="payments_waiver",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="latefee",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_changes",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                            hash="0dba363526ea027669344e69b256655b5b9b32c5",
                            operation="UPDATE OR DELETE",
                            pgid="pgtrigger_never_changes_85139",
                            table="payments_latefee",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="latefee",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_emptied",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION USING MESSAGE = 'Cannot empty ' || TG_TABLE_NAME;",
                            hash="49b200af1e389789d77e36499652e082c9a42f50",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_never_emptied_ab78d",
                            table="payments_latefee",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="refundcheck",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_changes",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                            hash="c260b24f4c505e3b6b25c23c52017de8ab180bb4",
                            operation="UPDATE OR DELETE",
                            pgid="pgtrigger_never_changes_da7eb",
                            table="payments_refundcheck",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="refundcheck",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_emptied",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION USING MESSAGE = 'Cannot empty ' || TG_TABLE_NAME;",
                            hash="9fcbd032b75bad2709a0188b5038a9a03033c254",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_never_emptied_88365",
                            table="payments_refundcheck",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="depositedpayment",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_changes",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                            hash="1d4366f4bba44ecbaf14f7afc75102f063db214e",
                            operation="UPDATE OR DELETE",
                            pgid="pgtrigger_never_changes_22e5b",
                            table="payments_depositedpayment",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="depositedpayment",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_emptied",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION USING MESSAGE = 'Cannot empty ' || TG_TABLE_NAME;",
                            hash="ff1e523587d4a7eaf919e8fa4eb635029885eea3",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_never_emptied_4cf9a",
                            table="payments_depositedpayment",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="return",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_changes",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                            hash="7bbe62fbda35954c1dd2da7d2c3a07ad740e8b48",
                            operation="UPDATE OR DELETE",
                            pgid="pgtrigger_never_changes_2bc73",
                            table="payments_return",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="return",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_emptied",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION USING MESSAGE = 'Cannot empty ' || TG_TABLE_NAME;",
                            hash="5cc2d9fc1be64c83ae41b5f702bf772864ecdd77",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_never_emptied_66ca3",
                            table="payments_return",
                            when="BEFORE",
                        ),
                    ),
                ),
            ]
        ),
    ]
