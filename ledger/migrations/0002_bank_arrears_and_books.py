import django.contrib.postgres.indexes
import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models

BOOK_EACH_ON_ITS_DATE = """
    ALTER TABLE ledger_entry DISABLE TRIGGER USER;
    UPDATE ledger_entry entry SET booked_on = greatest(date, (SELECT date FROM ledger_entry WHERE id = entry.reverses_id));
    SET CONSTRAINTS ALL IMMEDIATE;
    ALTER TABLE ledger_entry ENABLE TRIGGER USER;
"""


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0002_bank_arrears_and_books"),
        ("ledger", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Closing",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("through", models.DateField(unique=True)),
                ("closed_on", models.DateField()),
            ],
        ),
        migrations.CreateModel(
            name="GeneralAccount",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("book", models.CharField(max_length=30, unique=True)),
                ("code", models.CharField(blank=True, max_length=60)),
            ],
        ),
        migrations.AddField(model_name="entry", name="booked_on", field=models.DateField(null=True)),
        migrations.RunSQL(BOOK_EACH_ON_ITS_DATE, migrations.RunSQL.noop),
        migrations.AlterField(
            model_name="entry",
            name="booked_on",
            field=models.DateField(
                help_text="Its day in the books, which is later than its date if that month is closed."
            ),
        ),
        migrations.AlterField(
            model_name="entry",
            name="kind",
            field=models.CharField(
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
                    ("reconnection_fee", "Reconnection fee"),
                    ("arrangement", "Payment arrangement"),
                    ("installment", "Installment"),
                    ("deposit", "Security deposit"),
                    ("interest", "Interest on the deposit"),
                    ("deposit_applied", "Deposit credited back"),
                    ("write_off", "Written off"),
                    ("recovery", "Write-off recovered"),
                    ("reversal", "Reversal"),
                ],
                max_length=20,
            ),
        ),
        migrations.AlterField(
            model_name="posting",
            name="book",
            field=models.CharField(
                choices=[
                    ("receivable", "Owed now"),
                    ("deferred", "Deferred under equal payment plans"),
                    ("arranged", "Owed under payment arrangements"),
                    ("cash", "Cash"),
                    ("suspense", "Payments without an account"),
                    ("refunds", "Refunds ordered and not yet paid"),
                    ("deposits", "Security deposits held"),
                    ("taxes", "Taxes collected"),
                    ("revenue", "Revenue"),
                    ("fees", "Fee income"),
                    ("adjustments", "Adjustments"),
                    ("interest", "Interest on deposits"),
                    ("bad_debt", "Bad debt"),
                    ("carried_over", "Balances carried over"),
                ],
                max_length=20,
            ),
        ),
        migrations.AddIndex(
            model_name="entry",
            index=models.Index(
                condition=models.Q(("kind__in", ["write_off", "recovery"])), fields=["account"], name="written_off"
            ),
        ),
        migrations.AddIndex(
            model_name="entry",
            index=django.contrib.postgres.indexes.BrinIndex(fields=["booked_on"], name="entries_by_day_booked"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="entry",
            trigger=pgtrigger.compiler.Trigger(
                name="closed_months_stay",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                    IF (SELECT min(booked_on) FROM added) <= (SELECT max(through) FROM ledger_closing) THEN\n                        RAISE check_violation USING MESSAGE = 'Nothing can be booked in a month that is closed';\n                    END IF;\n                    RETURN NULL;\n                ",
                    hash="4c52f99156b8652a8410f2cb0df527528821f08c",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_closed_months_stay_cf0e9",
                    referencing="REFERENCING NEW TABLE AS added ",
                    table="ledger_entry",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddField(
            model_name="closing",
            name="by",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="generalaccount",
            trigger=pgtrigger.compiler.Trigger(
                name="audit_changes",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n        INSERT INTO accounts_change (by_id, subject, subject_id, \"table\", action, fields)\n        SELECT nullif(current_setting('meterbook.user', true), '')::bigint, 'general ledger', coalesce(NEW.id, OLD.id), TG_TABLE_NAME, lower(TG_OP),\n               jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value))\n        FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n        WHERE key IN ('book', 'code')\n            AND coalesce(earlier.value, '') <> coalesce(later.value, '')\n        HAVING count(*) > 0;\n        RETURN NULL;\n    ",
                    hash="7c26fc922656015da590fef3aab308b8f0640404",
                    operation='UPDATE OF "book", "code" OR DELETE',
                    pgid="pgtrigger_audit_changes_a786b",
                    table="ledger_generalaccount",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="generalaccount",
            trigger=pgtrigger.compiler.Trigger(
                name="audit_additions",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (nullif(current_setting('meterbook.user', true), '') IS NOT NULL)",
                    func="\n        INSERT INTO accounts_change (by_id, subject, subject_id, \"table\", action, fields)\n        SELECT nullif(current_setting('meterbook.user', true), '')::bigint, 'general ledger', coalesce(NEW.id, OLD.id), TG_TABLE_NAME, lower(TG_OP),\n               jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value))\n        FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n        WHERE key IN ('book', 'code')\n            AND coalesce(earlier.value, '') <> coalesce(later.value, '')\n        HAVING count(*) > 0;\n        RETURN NULL;\n    ",
                    hash="9ee707b526f53ec8fb1fbd160830b9aef4d4ff8a",
                    operation="INSERT",
                    pgid="pgtrigger_audit_additions_911f6",
                    table="ledger_generalaccount",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="closing",
            trigger=pgtrigger.compiler.Trigger(
                name="never_changes",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="faca9da1a93baf189e334c7d8d67e509c085daf7",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_never_changes_73ed4",
                    table="ledger_closing",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="closing",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION USING MESSAGE = 'Cannot empty ' || TG_TABLE_NAME;",
                    hash="4f12f4491110eb9ca3e9481d1b91e675a199c78e",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_2360d",
                    table="ledger_closing",
                    when="BEFORE",
                ),
            ),
        ),
    ]
