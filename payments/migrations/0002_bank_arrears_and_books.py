from decimal import Decimal

import django.contrib.postgres.fields
import django.core.validators
import django.db.models.deletion
import djmoney.models.fields
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models

from core.db.new_tables import NewTables


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0002_bank_arrears_and_books"),
        ("bills", "0002_bank_arrears_and_books"),
        ("payments", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        NewTables(
            [
                migrations.CreateModel(
                    name="BankItem",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("key", models.CharField(max_length=100, unique=True)),
                        ("date", models.DateField()),
                        ("code", models.CharField(max_length=3)),
                        ("original_trace", models.CharField(max_length=15)),
                        ("name", models.CharField(help_text="Of the payer, as the bank gave it.", max_length=40)),
                        (
                            "amount_currency",
                            djmoney.models.fields.CurrencyField(
                                choices=[("USD", "US Dollar")], default="USD", editable=False, max_length=3
                            ),
                        ),
                        ("amount", djmoney.models.fields.MoneyField(decimal_places=2, max_digits=14)),
                        ("outcome", models.CharField(max_length=300)),
                        ("needs_a_person", models.BooleanField()),
                    ],
                ),
                migrations.CreateModel(
                    name="Case",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        (
                            "debts",
                            django.contrib.postgres.fields.ArrayField(
                                base_field=models.BigIntegerField(), help_text="Their ledger entries.", size=None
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
                                decimal_places=2, help_text="What is left of them.", max_digits=14
                            ),
                        ),
                        (
                            "stage",
                            models.CharField(
                                choices=[
                                    ("reminded", "Reminded"),
                                    ("noticed", "Shut-off notice"),
                                    ("proposed", "Shut-off to approve"),
                                    ("ordered", "Shut-off ordered"),
                                    ("shut_off", "Shut off"),
                                    ("to_reconnect", "To reconnect"),
                                    ("stopped", "Stopped"),
                                    ("reconnected", "Reconnected"),
                                ],
                                max_length=12,
                            ),
                        ),
                        ("since", models.DateField(help_text="When it reached this stage.")),
                        ("is_open", models.BooleanField(default=True)),
                        (
                            "earliest",
                            models.DateField(
                                help_text="For a shut-off. It is known once the notice has been mailed.", null=True
                            ),
                        ),
                        ("waits_for", models.CharField(blank=True, max_length=200)),
                    ],
                ),
                migrations.CreateModel(
                    name="Debit",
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
                        ("amount", djmoney.models.fields.MoneyField(decimal_places=2, max_digits=14)),
                        ("pay_by", models.DateField(help_text="The bill's last day.")),
                        ("due_on", models.DateField(help_text="The business day for the debit.")),
                        (
                            "state",
                            models.CharField(
                                choices=[
                                    ("held", "Held for a person"),
                                    ("scheduled", "Scheduled"),
                                    ("sent", "In a file"),
                                    ("paid", "Paid"),
                                    ("returned", "Returned"),
                                    ("cancelled", "Not debited"),
                                ],
                                db_index=True,
                                max_length=10,
                            ),
                        ),
                        (
                            "reason",
                            models.CharField(
                                blank=True, help_text="Why it is held, returned or not debited.", max_length=200
                            ),
                        ),
                        ("trace", models.CharField(blank=True, db_index=True, max_length=15)),
                    ],
                ),
                migrations.CreateModel(
                    name="DebitFile",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("effective", models.DateField()),
                        ("made_on", models.DateField()),
                        ("count", models.PositiveIntegerField()),
                        (
                            "total_currency",
                            djmoney.models.fields.CurrencyField(
                                choices=[("USD", "US Dollar")], default="USD", editable=False, max_length=3
                            ),
                        ),
                        ("total", djmoney.models.fields.MoneyField(decimal_places=2, max_digits=14)),
                        (
                            "sealed",
                            models.TextField(help_text="The file, so that every download is the same to the byte."),
                        ),
                        (
                            "state",
                            models.CharField(
                                choices=[
                                    ("written", "Not confirmed"),
                                    ("confirmed", "Confirmed by the bank"),
                                    ("rejected", "Not taken by the bank"),
                                ],
                                default="written",
                                max_length=10,
                            ),
                        ),
                        ("note", models.CharField(blank=True, max_length=200)),
                    ],
                ),
                migrations.CreateModel(
                    name="Mandate",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("holder", models.CharField(max_length=100)),
                        ("sealed", models.TextField(help_text="The routing and account numbers.")),
                        ("ending", models.CharField(help_text="The last digits of the account number.", max_length=4)),
                        ("is_savings", models.BooleanField()),
                        (
                            "cap_currency",
                            djmoney.models.fields.CurrencyField(
                                choices=[("USD", "US Dollar")], default="USD", editable=False, max_length=3, null=True
                            ),
                        ),
                        (
                            "cap",
                            djmoney.models.fields.MoneyField(
                                decimal_places=2,
                                help_text="The most that the customer allows at once.",
                                max_digits=14,
                                null=True,
                            ),
                        ),
                        (
                            "given",
                            models.CharField(
                                choices=[("online", "In the portal"), ("signed", "On a signed form")], max_length=10
                            ),
                        ),
                        ("given_on", models.DateField()),
                        (
                            "wording",
                            models.TextField(
                                help_text="What the customer agreed to, or where the signed form is kept."
                            ),
                        ),
                        ("recorded_at", models.DateTimeField(auto_now_add=True)),
                        ("stopped_on", models.DateField(null=True)),
                        ("stopped_because", models.CharField(blank=True, max_length=200)),
                    ],
                ),
                migrations.CreateModel(
                    name="Protection",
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
                                choices=[("medical", "A medical certificate"), ("dispute", "A dispute")], max_length=10
                            ),
                        ),
                        ("first_day", models.DateField()),
                        ("last_day", models.DateField(help_text="Empty: until it is lifted.", null=True)),
                    ],
                ),
                migrations.CreateModel(
                    name="Bank",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("autopay", models.BooleanField(default=False, verbose_name="offer autopay by bank debit")),
                        ("bank_name", models.CharField(max_length=23, verbose_name="your bank")),
                        ("routing", models.CharField(max_length=9, verbose_name="its routing number")),
                        (
                            "company_id",
                            models.CharField(
                                help_text="Your bank gives it to you.",
                                max_length=10,
                                validators=[
                                    django.core.validators.RegexValidator("^[0-9A-Z]{10}\\Z", "It has ten characters.")
                                ],
                                verbose_name="your company ID",
                            ),
                        ),
                        (
                            "company_name",
                            models.CharField(max_length=16, verbose_name="your name on customers' statements"),
                        ),
                        (
                            "days_ahead",
                            models.PositiveSmallIntegerField(
                                default=3,
                                help_text="A debit is scheduled so long before its day.",
                                validators=[
                                    django.core.validators.MinValueValidator(1),
                                    django.core.validators.MaxValueValidator(5),
                                ],
                                verbose_name="business days ahead",
                            ),
                        ),
                        (
                            "hold_above_times",
                            models.PositiveSmallIntegerField(
                                default=2,
                                help_text="Hold a debit above so many times the largest of the last twelve bills.",
                                validators=[django.core.validators.MinValueValidator(1)],
                            ),
                        ),
                        (
                            "hold_first_above",
                            models.DecimalField(
                                decimal_places=2,
                                default=Decimal("500"),
                                help_text="In dollars, for an account that has had no bill before.",
                                max_digits=10,
                            ),
                        ),
                    ],
                    options={
                        "constraints": [models.CheckConstraint(condition=models.Q(("id", 1)), name="one_bank")],
                    },
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="bank",
                    trigger=pgtrigger.compiler.Trigger(
                        name="audit_changes",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        INSERT INTO accounts_change (by_id, subject, subject_id, \"table\", action, fields)\n        SELECT nullif(current_setting('meterbook.user', true), '')::bigint, 'utility', coalesce(NEW.id, OLD.id), TG_TABLE_NAME, lower(TG_OP),\n               jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value))\n        FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n        WHERE key IN ('autopay', 'bank_name', 'routing', 'company_id', 'company_name', 'days_ahead', 'hold_above_times', 'hold_first_above')\n            AND coalesce(earlier.value, '') <> coalesce(later.value, '')\n        HAVING count(*) > 0;\n        RETURN NULL;\n    ",
                            hash="02d32bfda912d59a13fa61198c1e77909ed6a55c",
                            operation='UPDATE OF "autopay", "bank_name", "routing", "company_id", "company_name", "days_ahead", "hold_above_times", "hold_first_above" OR DELETE',
                            pgid="pgtrigger_audit_changes_1e52b",
                            table="payments_bank",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="bank",
                    trigger=pgtrigger.compiler.Trigger(
                        name="audit_additions",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition="WHEN (nullif(current_setting('meterbook.user', true), '') IS NOT NULL)",
                            func="\n        INSERT INTO accounts_change (by_id, subject, subject_id, \"table\", action, fields)\n        SELECT nullif(current_setting('meterbook.user', true), '')::bigint, 'utility', coalesce(NEW.id, OLD.id), TG_TABLE_NAME, lower(TG_OP),\n               jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value))\n        FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n        WHERE key IN ('autopay', 'bank_name', 'routing', 'company_id', 'company_name', 'days_ahead', 'hold_above_times', 'hold_first_above')\n            AND coalesce(earlier.value, '') <> coalesce(later.value, '')\n        HAVING count(*) > 0;\n        RETURN NULL;\n    ",
                            hash="2efe7a3326901efc03330bd7f9698cc52a1f443b",
                            operation="INSERT",
                            pgid="pgtrigger_audit_additions_48bef",
                            table="payments_bank",
                            when="AFTER",
                        ),
                    ),
                ),
                migrations.AddField(
                    model_name="case",
                    name="account",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="cases", to="accounts.account"
                    ),
                ),
                migrations.AddField(
                    model_name="case",
                    name="approved_by",
                    field=models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                migrations.AddField(
                    model_name="case",
                    name="notice",
                    field=models.OneToOneField(
                        help_text="The latest.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="case",
                        to="accounts.notice",
                    ),
                ),
                migrations.AddField(
                    model_name="debit",
                    name="account",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="debits", to="accounts.account"
                    ),
                ),
                migrations.AddField(
                    model_name="debit",
                    name="bill",
                    field=models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="debit", to="bills.bill"
                    ),
                ),
                migrations.AddField(
                    model_name="debit",
                    name="payment",
                    field=models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="debit",
                        to="payments.payment",
                    ),
                ),
                migrations.AddField(
                    model_name="bankitem",
                    name="debit",
                    field=models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="bank_items",
                        to="payments.debit",
                    ),
                ),
                migrations.AddField(
                    model_name="debitfile",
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
                    model_name="debit",
                    name="file",
                    field=models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="debits",
                        to="payments.debitfile",
                    ),
                ),
                migrations.AddField(
                    model_name="mandate",
                    name="account",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="mandates", to="accounts.account"
                    ),
                ),
                migrations.AddField(
                    model_name="mandate",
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
                    model_name="debit",
                    name="mandate",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="debits", to="payments.mandate"
                    ),
                ),
                migrations.AddField(
                    model_name="protection",
                    name="account",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="protections", to="accounts.account"
                    ),
                ),
                migrations.AddIndex(
                    model_name="case",
                    index=models.Index(condition=models.Q(("is_open", True)), fields=["account"], name="open_cases"),
                ),
                migrations.AddConstraint(
                    model_name="case",
                    constraint=models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("stage__in", ["ordered", "shut_off"]), _negated=True),
                            models.Q(("approved_by__isnull", False), ("earliest__isnull", False)),
                            _connector="OR",
                        ),
                        name="a_person_approves_a_shut_off",
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="bankitem",
                    trigger=pgtrigger.compiler.Trigger(
                        name="audit_changes",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        INSERT INTO accounts_change (by_id, subject, subject_id, \"table\", action, fields)\n        SELECT nullif(current_setting('meterbook.user', true), '')::bigint, 'bank item', coalesce(NEW.id, OLD.id), TG_TABLE_NAME, lower(TG_OP),\n               jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value))\n        FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n        WHERE key IN ('outcome', 'needs_a_person')\n            AND coalesce(earlier.value, '') <> coalesce(later.value, '')\n        HAVING count(*) > 0;\n        RETURN NULL;\n    ",
                            hash="1541e78ed79609895b20c1502c6cd75cd8ce6636",
                            operation='UPDATE OF "outcome", "needs_a_person" OR DELETE',
                            pgid="pgtrigger_audit_changes_f2641",
                            table="payments_bankitem",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="bankitem",
                    trigger=pgtrigger.compiler.Trigger(
                        name="audit_additions",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition="WHEN (nullif(current_setting('meterbook.user', true), '') IS NOT NULL)",
                            func="\n        INSERT INTO accounts_change (by_id, subject, subject_id, \"table\", action, fields)\n        SELECT nullif(current_setting('meterbook.user', true), '')::bigint, 'bank item', coalesce(NEW.id, OLD.id), TG_TABLE_NAME, lower(TG_OP),\n               jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value))\n        FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n        WHERE key IN ('outcome', 'needs_a_person')\n            AND coalesce(earlier.value, '') <> coalesce(later.value, '')\n        HAVING count(*) > 0;\n        RETURN NULL;\n    ",
                            hash="1d925aed65cf3f833c01cbd3053ac25af983b936",
                            operation="INSERT",
                            pgid="pgtrigger_audit_additions_ac7d8",
                            table="payments_bankitem",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="debitfile",
                    trigger=pgtrigger.compiler.Trigger(
                        name="audit_changes",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        INSERT INTO accounts_change (by_id, subject, subject_id, \"table\", action, fields)\n        SELECT nullif(current_setting('meterbook.user', true), '')::bigint, 'debit file', coalesce(NEW.id, OLD.id), TG_TABLE_NAME, lower(TG_OP),\n               jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value))\n        FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n        WHERE key IN ('effective', 'state', 'note')\n            AND coalesce(earlier.value, '') <> coalesce(later.value, '')\n        HAVING count(*) > 0;\n        RETURN NULL;\n    ",
                            hash="70e92177559c90af70c84ed55a9fae556a38902c",
                            operation='UPDATE OF "effective", "state", "note" OR DELETE',
                            pgid="pgtrigger_audit_changes_07c10",
                            table="payments_debitfile",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="debitfile",
                    trigger=pgtrigger.compiler.Trigger(
                        name="audit_additions",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition="WHEN (nullif(current_setting('meterbook.user', true), '') IS NOT NULL)",
                            func="\n        INSERT INTO accounts_change (by_id, subject, subject_id, \"table\", action, fields)\n        SELECT nullif(current_setting('meterbook.user', true), '')::bigint, 'debit file', coalesce(NEW.id, OLD.id), TG_TABLE_NAME, lower(TG_OP),\n               jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value))\n        FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n        WHERE key IN ('effective', 'state', 'note')\n            AND coalesce(earlier.value, '') <> coalesce(later.value, '')\n        HAVING count(*) > 0;\n        RETURN NULL;\n    ",
                            hash="945e5a7db5e44bc6e7af96ab8384f8604e3d5c7b",
                            operation="INSERT",
                            pgid="pgtrigger_audit_additions_6f0d2",
                            table="payments_debitfile",
                            when="AFTER",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="mandate",
                    constraint=models.UniqueConstraint(
                        condition=models.Q(("stopped_on", None)), fields=("account",), name="one_mandate"
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="mandate",
                    trigger=pgtrigger.compiler.Trigger(
                        name="audit_changes",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        INSERT INTO accounts_change (by_id, subject, subject_id, \"table\", action, fields)\n        SELECT nullif(current_setting('meterbook.user', true), '')::bigint, 'account', coalesce(NEW.account_id, OLD.account_id), TG_TABLE_NAME, lower(TG_OP),\n               jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value))\n        FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n        WHERE key IN ('holder', 'is_savings', 'cap', 'given', 'stopped_on')\n            AND coalesce(earlier.value, '') <> coalesce(later.value, '')\n        HAVING count(*) > 0;\n        RETURN NULL;\n    ",
                            hash="0702c8608207f177e469a38e68f055042d932cab",
                            operation='UPDATE OF "holder", "is_savings", "cap", "given", "stopped_on" OR DELETE',
                            pgid="pgtrigger_audit_changes_318a6",
                            table="payments_mandate",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="mandate",
                    trigger=pgtrigger.compiler.Trigger(
                        name="audit_additions",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition="WHEN (nullif(current_setting('meterbook.user', true), '') IS NOT NULL)",
                            func="\n        INSERT INTO accounts_change (by_id, subject, subject_id, \"table\", action, fields)\n        SELECT nullif(current_setting('meterbook.user', true), '')::bigint, 'account', coalesce(NEW.account_id, OLD.account_id), TG_TABLE_NAME, lower(TG_OP),\n               jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value))\n        FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n        WHERE key IN ('holder', 'is_savings', 'cap', 'given', 'stopped_on')\n            AND coalesce(earlier.value, '') <> coalesce(later.value, '')\n        HAVING count(*) > 0;\n        RETURN NULL;\n    ",
                            hash="56ae40f131150ec02cc20e09336a34861b14e035",
                            operation="INSERT",
                            pgid="pgtrigger_audit_additions_d47b6",
                            table="payments_mandate",
                            when="AFTER",
                        ),
                    ),
                ),
            ]
        ),
        migrations.AlterField(
            model_name="attempt",
            name="method",
            field=models.CharField(
                choices=[
                    ("check", "Check"),
                    ("cash", "Cash"),
                    ("card", "Card"),
                    ("echeck", "Echeck"),
                    ("bank_debit", "Bank debit"),
                    ("lockbox", "Lockbox"),
                ],
                max_length=12,
            ),
        ),
        migrations.AlterField(
            model_name="payment",
            name="method",
            field=models.CharField(
                choices=[
                    ("check", "Check"),
                    ("cash", "Cash"),
                    ("card", "Card"),
                    ("echeck", "Echeck"),
                    ("bank_debit", "Bank debit"),
                    ("lockbox", "Lockbox"),
                ],
                max_length=12,
            ),
        ),
    ]
