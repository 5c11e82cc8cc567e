import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

import core.db.fields
from core.db.new_tables import NewTables


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        NewTables(
            [
                migrations.CreateModel(
                    name="Factor",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("code", models.CharField(max_length=60, unique=True)),
                        ("content", models.JSONField(help_text="As in a factor file.")),
                    ],
                ),
                migrations.CreateModel(
                    name="Rate",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("code", models.CharField(max_length=40, unique=True)),
                        ("name", models.CharField(max_length=200)),
                        (
                            "commodity",
                            models.CharField(
                                choices=[
                                    ("electric", "Electric"),
                                    ("gas", "Gas"),
                                    ("water", "Water"),
                                    ("sewer", "Sewer"),
                                ],
                                max_length=10,
                            ),
                        ),
                        ("unit", models.CharField(blank=True, max_length=20)),
                        (
                            "usage_step",
                            core.db.fields.ExactField(blank=True, decimal_places=20, max_digits=40, null=True),
                        ),
                        (
                            "cycle",
                            models.CharField(
                                blank=True, choices=[("monthly", "Monthly"), ("bimonthly", "Bimonthly")], max_length=10
                            ),
                        ),
                        ("average_month", models.CharField(blank=True, max_length=20)),
                    ],
                ),
                migrations.CreateModel(
                    name="RateVersion",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("effective", models.DateField()),
                        ("charges", models.JSONField()),
                        (
                            "terms",
                            models.JSONField(
                                default=dict, help_text="The rest of the version, such as its values and holidays."
                            ),
                        ),
                        (
                            "used",
                            models.BooleanField(
                                default=False, help_text="Set by the first bill that is priced with it."
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="Rulebook",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("name", models.CharField(max_length=40, unique=True)),
                    ],
                ),
                migrations.CreateModel(
                    name="RulebookRevision",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("settings", models.JSONField()),
                        ("loaded_at", models.DateTimeField(auto_now_add=True)),
                    ],
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="factor",
                    trigger=pgtrigger.compiler.Trigger(
                        name="audit_changes",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        INSERT INTO accounts_change (by_id, subject, subject_id, \"table\", action, fields)\n        SELECT nullif(current_setting('meterbook.user', true), '')::bigint, 'factor', coalesce(NEW.id, OLD.id), TG_TABLE_NAME, lower(TG_OP),\n               jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value))\n        FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n        WHERE key IN ('code', 'content')\n            AND coalesce(earlier.value, '') <> coalesce(later.value, '')\n        HAVING count(*) > 0;\n        RETURN NULL;\n    ",
                            hash="4a0fc2f4e3388d33090526b961b2a16cb7dacee3",
                            operation='UPDATE OF "code", "content" OR DELETE',
                            pgid="pgtrigger_audit_changes_0fcd9",
                            table="tariffs_factor",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="factor",
                    trigger=pgtrigger.compiler.Trigger(
                        name="audit_additions",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition="WHEN (nullif(current_setting('meterbook.user', true), '') IS NOT NULL)",
                            func="\n        INSERT INTO accounts_change (by_id, subject, subject_id, \"table\", action, fields)\n        SELECT nullif(current_setting('meterbook.user', true), '')::bigint, 'factor', coalesce(NEW.id, OLD.id), TG_TABLE_NAME, lower(TG_OP),\n               jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value))\n        FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n        WHERE key IN ('code', 'content')\n            AND coalesce(earlier.value, '') <> coalesce(later.value, '')\n        HAVING count(*) > 0;\n        RETURN NULL;\n    ",
                            hash="e5c9ff507d924718bf403c197d7187aa53f8752a",
                            operation="INSERT",
                            pgid="pgtrigger_audit_additions_09651",
                            table="tariffs_factor",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="rate",
                    trigger=pgtrigger.compiler.Trigger(
                        name="used_terms_stay",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition='WHEN (OLD."average_month" IS DISTINCT FROM (NEW."average_month") OR OLD."code" IS DISTINCT FROM (NEW."code") OR OLD."commodity" IS DISTINCT FROM (NEW."commodity") OR OLD."cycle" IS DISTINCT FROM (NEW."cycle") OR OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."unit" IS DISTINCT FROM (NEW."unit") OR OLD."usage_step" IS DISTINCT FROM (NEW."usage_step"))',
                            func="\n                    IF EXISTS (SELECT FROM tariffs_rateversion WHERE rate_id = OLD.id AND used) THEN\n                        RAISE EXCEPTION 'A bill has used this rate, so only its name can change';\n                    END IF;\n                    RETURN NEW;\n                ",
                            hash="aeba10cd84e2d92b5a72158efc2feefff8e9bec9",
                            operation="UPDATE",
                            pgid="pgtrigger_used_terms_stay_26d28",
                            table="tariffs_rate",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddField(
                    model_name="rateversion",
                    name="rate",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="versions", to="tariffs.rate"
                    ),
                ),
                migrations.AddField(
                    model_name="rulebookrevision",
                    name="rulebook",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="revisions", to="tariffs.rulebook"
                    ),
                ),
                migrations.AddConstraint(
                    model_name="rateversion",
                    constraint=models.UniqueConstraint(fields=("rate", "effective"), name="one_version_a_day"),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="rateversion",
                    trigger=pgtrigger.compiler.Trigger(
                        name="used_versions_stay",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition='WHEN (OLD."used")',
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                            hash="e28b9f209026899e2bfd127f4197b50dcb12ef52",
                            operation="UPDATE OR DELETE",
                            pgid="pgtrigger_used_versions_stay_f7f01",
                            table="tariffs_rateversion",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="rateversion",
                    trigger=pgtrigger.compiler.Trigger(
                        name="audit_changes",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        INSERT INTO accounts_change (by_id, subject, subject_id, \"table\", action, fields)\n        SELECT nullif(current_setting('meterbook.user', true), '')::bigint, 'rate', coalesce(NEW.rate_id, OLD.rate_id), TG_TABLE_NAME, lower(TG_OP),\n               jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value))\n        FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n        WHERE key IN ('effective', 'charges', 'terms')\n            AND coalesce(earlier.value, '') <> coalesce(later.value, '')\n        HAVING count(*) > 0;\n        RETURN NULL;\n    ",
                            hash="127795d2676f4fdf89b7e99f52c308e2f29fddf9",
                            operation='UPDATE OF "effective", "charges", "terms" OR DELETE',
                            pgid="pgtrigger_audit_changes_fd1ab",
                            table="tariffs_rateversion",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="rateversion",
                    trigger=pgtrigger.compiler.Trigger(
                        name="audit_additions",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition="WHEN (nullif(current_setting('meterbook.user', true), '') IS NOT NULL)",
                            func="\n        INSERT INTO accounts_change (by_id, subject, subject_id, \"table\", action, fields)\n        SELECT nullif(current_setting('meterbook.user', true), '')::bigint, 'rate', coalesce(NEW.rate_id, OLD.rate_id), TG_TABLE_NAME, lower(TG_OP),\n               jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value))\n        FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n        WHERE key IN ('effective', 'charges', 'terms')\n            AND coalesce(earlier.value, '') <> coalesce(later.value, '')\n        HAVING count(*) > 0;\n        RETURN NULL;\n    ",
                            hash="0a5e36ce931645938a5505aa6b8a24c23be64a4d",
                            operation="INSERT",
                            pgid="pgtrigger_audit_additions_5b987",
                            table="tariffs_rateversion",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="rulebookrevision",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_changes",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                            hash="d1d6963b14b7487adaca9d08d0f79fbf8d1adc6f",
                            operation="UPDATE OR DELETE",
                            pgid="pgtrigger_never_changes_9be9a",
                            table="tariffs_rulebookrevision",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="rulebookrevision",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_emptied",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION USING MESSAGE = 'Cannot empty ' || TG_TABLE_NAME;",
                            hash="d5ecf1ae3fe1418a83d1c49171785cff1e01b7b0",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_never_emptied_32b28",
                            table="tariffs_rulebookrevision",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="rulebookrevision",
                    trigger=pgtrigger.compiler.Trigger(
                        name="audit_changes",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        INSERT INTO accounts_change (by_id, subject, subject_id, \"table\", action, fields)\n        SELECT nullif(current_setting('meterbook.user', true), '')::bigint, 'rulebook', coalesce(NEW.rulebook_id, OLD.rulebook_id), TG_TABLE_NAME, lower(TG_OP),\n               jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value))\n        FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n        WHERE key IN ('rulebook_id')\n            AND coalesce(earlier.value, '') <> coalesce(later.value, '')\n        HAVING count(*) > 0;\n        RETURN NULL;\n    ",
                            hash="589de347bcaf5e91cd9303feeb54b55b79ed0230",
                            operation='UPDATE OF "rulebook_id" OR DELETE',
                            pgid="pgtrigger_audit_changes_6222d",
                            table="tariffs_rulebookrevision",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="rulebookrevision",
                    trigger=pgtrigger.compiler.Trigger(
                        name="audit_additions",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition="WHEN (nullif(current_setting('meterbook.user', true), '') IS NOT NULL)",
                            func="\n        INSERT INTO accounts_change (by_id, subject, subject_id, \"table\", action, fields)\n        SELECT nullif(current_setting('meterbook.user', true), '')::bigint, 'rulebook', coalesce(NEW.rulebook_id, OLD.rulebook_id), TG_TABLE_NAME, lower(TG_OP),\n               jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value))\n        FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n        WHERE key IN ('rulebook_id')\n            AND coalesce(earlier.value, '') <> coalesce(later.value, '')\n        HAVING count(*) > 0;\n        RETURN NULL;\n    ",
                            hash="086cdb621f3b8724c889312e505c1c92f6177ab6",
                            operation="INSERT",
                            pgid="pgtrigger_audit_additions_eb1c5",
                            table="tariffs_rulebookrevision",
                            when="AFTER",
                        ),
                    ),
                ),
            ]
        ),
    ]
