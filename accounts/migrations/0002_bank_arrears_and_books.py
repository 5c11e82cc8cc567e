import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0001_initial"),
    ]

    operations = [
        pgtrigger.migrations.RemoveTrigger(
            model_name="utility",
            name="audit_changes",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="utility",
            name="audit_additions",
        ),
        migrations.AddField(
            model_name="utility",
            name="shut_off_text",
            field=models.TextField(
                blank=True,
                help_text="What your law requires beyond the amount and the day, in every language that it requires.",
                max_length=4000,
                verbose_name="on shut-off notices",
            ),
        ),
        migrations.AlterField(
            model_name="notice",
            name="about",
            field=models.BigIntegerField(
                help_text="The id of the bill, statement, payment, change to a plan or note.", null=True
            ),
        ),
        migrations.AlterField(
            model_name="notice",
            name="kind",
            field=models.CharField(
                choices=[
                    ("bill", "Bill"),
                    ("statement", "Summary statement"),
                    ("payment", "Payment received"),
                    ("returned", "Payment returned"),
                    ("past_due", "Past due"),
                    ("plan", "Equal payment plan"),
                    ("reminder", "Reminder"),
                    ("shut_off", "Shut-off notice"),
                    ("arrangement", "Payment arrangement"),
                    ("deposit", "Security deposit"),
                    ("autopay", "Autopay"),
                    ("sign_in", "About signing in"),
                ],
                max_length=12,
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="utility",
            trigger=pgtrigger.compiler.Trigger(
                name="audit_changes",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n        INSERT INTO accounts_change (by_id, subject, subject_id, \"table\", action, fields)\n        SELECT nullif(current_setting('meterbook.user', true), '')::bigint, 'utility', coalesce(NEW.id, OLD.id), TG_TABLE_NAME, lower(TG_OP),\n               jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value))\n        FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n        WHERE key IN ('name', 'address', 'phone', 'email', 'time_zone', 'bill_message', 'bill_message_es', 'shut_off_text', 'glossary')\n            AND coalesce(earlier.value, '') <> coalesce(later.value, '')\n        HAVING count(*) > 0;\n        RETURN NULL;\n    ",
                    hash="4458f50f8fa2acf91ceac8099870c544385c0d95",
                    operation='UPDATE OF "name", "address", "phone", "email", "time_zone", "bill_message", "bill_message_es", "shut_off_text", "glossary" OR DELETE',
                    pgid="pgtrigger_audit_changes_deb8a",
                    table="accounts_utility",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="utility",
            trigger=pgtrigger.compiler.Trigger(
                name="audit_additions",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (nullif(current_setting('meterbook.user', true), '') IS NOT NULL)",
                    func="\n        INSERT INTO accounts_change (by_id, subject, subject_id, \"table\", action, fields)\n        SELECT nullif(current_setting('meterbook.user', true), '')::bigint, 'utility', coalesce(NEW.id, OLD.id), TG_TABLE_NAME, lower(TG_OP),\n               jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value))\n        FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n        WHERE key IN ('name', 'address', 'phone', 'email', 'time_zone', 'bill_message', 'bill_message_es', 'shut_off_text', 'glossary')\n            AND coalesce(earlier.value, '') <> coalesce(later.value, '')\n        HAVING count(*) > 0;\n        RETURN NULL;\n    ",
                    hash="a04362b0daa930343b415dc89516f4da2083cd48",
                    operation="INSERT",
                    pgid="pgtrigger_audit_additions_4397e",
                    table="accounts_utility",
                    when="AFTER",
                ),
            ),
        ),
    ]
