import django.contrib.postgres.fields
import django.db.models.deletion
import django.db.models.functions.datetime
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models

import core.db.fields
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
                    name="NoAccess",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                        ("reason", models.CharField(max_length=200)),
                    ],
                ),
                migrations.CreateModel(
                    name="PastUse",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("start", models.DateField()),
                        ("end", models.DateField()),
                        ("usage", core.db.fields.ExactField(decimal_places=20, max_digits=40)),
                    ],
                ),
                migrations.CreateModel(
                    name="Reading",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                        (
                            "time",
                            models.TimeField(
                                blank=True, help_text="If a file gave one. A day keeps its latest reading.", null=True
                            ),
                        ),
                        ("value", core.db.fields.ExactField(decimal_places=20, max_digits=40)),
                        (
                            "demand",
                            core.db.fields.ExactField(
                                blank=True,
                                decimal_places=20,
                                help_text="The peak since the reading before, in kW.",
                                max_digits=40,
                                null=True,
                            ),
                        ),
                        (
                            "source",
                            models.CharField(
                                choices=[
                                    ("utility", "Utility"),
                                    ("customer", "Customer"),
                                    ("exchange", "Exchange"),
                                    ("carried_over", "Carried over"),
                                ],
                                max_length=12,
                            ),
                        ),
                        (
                            "review",
                            models.CharField(
                                choices=[
                                    ("unchecked", "Unchecked"),
                                    ("confirmed", "Confirmed"),
                                    ("rollover", "Rollover"),
                                ],
                                default="unchecked",
                                max_length=10,
                            ),
                        ),
                        ("struck_out", models.BooleanField(default=False)),
                        ("note", models.TextField(blank=True)),
                        (
                            "recorded_at",
                            models.DateTimeField(
                                auto_now_add=True, db_default=django.db.models.functions.datetime.Now()
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="Meter",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("number", models.CharField(max_length=40, unique=True)),
                        (
                            "dials",
                            models.PositiveSmallIntegerField(
                                blank=True, help_text="Digits before the point.", null=True
                            ),
                        ),
                        (
                            "size",
                            core.db.fields.ExactField(
                                blank=True, decimal_places=20, help_text="In inches.", max_digits=40, null=True
                            ),
                        ),
                    ],
                    options={
                        "indexes": [
                            models.Index(
                                models.Func(
                                    models.F("number"),
                                    models.Value("0"),
                                    function="ltrim",
                                    output_field=models.CharField(),
                                ),
                                condition=models.Q(("number__startswith", "0")),
                                name="meters_without_zeros",
                            )
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="IntervalDay",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        (
                            "flow",
                            models.CharField(
                                choices=[("delivered", "Delivered"), ("received", "Received")], max_length=10
                            ),
                        ),
                        ("date", models.DateField()),
                        ("start", models.BigIntegerField(help_text="The day's first moment, in seconds since 1970.")),
                        ("seconds", models.PositiveSmallIntegerField(help_text="The length of each interval.")),
                        (
                            "values",
                            models.BinaryField(
                                help_text="Millionths of the unit, in eight little-endian bytes each. -1 is a gap."
                            ),
                        ),
                        (
                            "disputed",
                            django.contrib.postgres.fields.ArrayField(
                                base_field=models.PositiveSmallIntegerField(), size=None
                            ),
                        ),
                        (
                            "estimated",
                            django.contrib.postgres.fields.ArrayField(
                                base_field=models.PositiveSmallIntegerField(), size=None
                            ),
                        ),
                        (
                            "meter",
                            models.ForeignKey(
                                db_index=False,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="interval_days",
                                to="meters.meter",
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="Installation",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("constant", core.db.fields.ExactField(decimal_places=20, default=1, max_digits=40)),
                        ("installed_on", models.DateField()),
                        ("removed_on", models.DateField(blank=True, null=True)),
                        (
                            "service",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="installations",
                                to="accounts.service",
                            ),
                        ),
                        (
                            "successor",
                            models.ForeignKey(
                                db_index=False,
                                help_text="If it was exchanged.",
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="meters.installation",
                            ),
                        ),
                        (
                            "meter",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="installations",
                                to="meters.meter",
                            ),
                        ),
                    ],
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="meter",
                    trigger=pgtrigger.compiler.Trigger(
                        name="audit_changes",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        INSERT INTO accounts_change (by_id, subject, subject_id, \"table\", action, fields)\n        SELECT nullif(current_setting('meterbook.user', true), '')::bigint, 'meter', coalesce(NEW.id, OLD.id), TG_TABLE_NAME, lower(TG_OP),\n               jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value))\n        FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n        WHERE key IN ('number', 'dials', 'size')\n            AND coalesce(earlier.value, '') <> coalesce(later.value, '')\n        HAVING count(*) > 0;\n        RETURN NULL;\n    ",
                            hash="03647382efbe7486580a54e7b16efd87db809187",
                            operation='UPDATE OF "number", "dials", "size" OR DELETE',
                            pgid="pgtrigger_audit_changes_28a23",
                            table="meters_meter",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="meter",
                    trigger=pgtrigger.compiler.Trigger(
                        name="audit_additions",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition="WHEN (nullif(current_setting('meterbook.user', true), '') IS NOT NULL)",
                            func="\n        INSERT INTO accounts_change (by_id, subject, subject_id, \"table\", action, fields)\n        SELECT nullif(current_setting('meterbook.user', true), '')::bigint, 'meter', coalesce(NEW.id, OLD.id), TG_TABLE_NAME, lower(TG_OP),\n               jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value))\n        FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n        WHERE key IN ('number', 'dials', 'size')\n            AND coalesce(earlier.value, '') <> coalesce(later.value, '')\n        HAVING count(*) > 0;\n        RETURN NULL;\n    ",
                            hash="4b2031c6ff3e693a4478745d98f2a317d67fcf8c",
                            operation="INSERT",
                            pgid="pgtrigger_audit_additions_c4726",
                            table="meters_meter",
                            when="AFTER",
                        ),
                    ),
                ),
                migrations.AddField(
                    model_name="noaccess",
                    name="installation",
                    field=models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="missed_visits",
                        to="meters.installation",
                    ),
                ),
                migrations.AddField(
                    model_name="pastuse",
                    name="service",
                    field=models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="past_use",
                        to="accounts.service",
                    ),
                ),
                migrations.AddField(
                    model_name="reading",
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
                    model_name="reading",
                    name="installation",
                    field=models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="readings",
                        to="meters.installation",
                    ),
                ),
                migrations.AddConstraint(
                    model_name="intervalday",
                    constraint=models.UniqueConstraint(
                        fields=("meter", "date", "flow"), name="one_row_a_meter_and_day"
                    ),
                ),
                migrations.AddConstraint(
                    model_name="installation",
                    constraint=models.UniqueConstraint(
                        condition=models.Q(("removed_on", None)), fields=("meter",), name="meter_in_one_place"
                    ),
                ),
                migrations.AddConstraint(
                    model_name="installation",
                    constraint=models.CheckConstraint(
                        condition=models.Q(("constant__gt", 0)), name="constant_above_zero"
                    ),
                ),
                migrations.AddConstraint(
                    model_name="installation",
                    constraint=models.CheckConstraint(
                        condition=models.Q(("removed_on__gte", models.F("installed_on"))),
                        name="installed_before_removed",
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="installation",
                    trigger=pgtrigger.compiler.Trigger(
                        name="audit_changes",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        INSERT INTO accounts_change (by_id, subject, subject_id, \"table\", action, fields)\n        SELECT nullif(current_setting('meterbook.user', true), '')::bigint, 'service', coalesce(NEW.service_id, OLD.service_id), TG_TABLE_NAME, lower(TG_OP),\n               jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value))\n        FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n        WHERE key IN ('meter_id', 'constant', 'installed_on', 'removed_on')\n            AND coalesce(earlier.value, '') <> coalesce(later.value, '')\n        HAVING count(*) > 0;\n        RETURN NULL;\n    ",
                            hash="28b38f3f9c8eea25bed4c5e20240fa33797cbba0",
                            operation='UPDATE OF "meter_id", "constant", "installed_on", "removed_on" OR DELETE',
                            pgid="pgtrigger_audit_changes_2c59e",
                            table="meters_installation",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="installation",
                    trigger=pgtrigger.compiler.Trigger(
                        name="audit_additions",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition="WHEN (nullif(current_setting('meterbook.user', true), '') IS NOT NULL)",
                            func="\n        INSERT INTO accounts_change (by_id, subject, subject_id, \"table\", action, fields)\n        SELECT nullif(current_setting('meterbook.user', true), '')::bigint, 'service', coalesce(NEW.service_id, OLD.service_id), TG_TABLE_NAME, lower(TG_OP),\n               jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value))\n        FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n        WHERE key IN ('meter_id', 'constant', 'installed_on', 'removed_on')\n            AND coalesce(earlier.value, '') <> coalesce(later.value, '')\n        HAVING count(*) > 0;\n        RETURN NULL;\n    ",
                            hash="ac09a4bb1caabc5531f713c943b08de896bab379",
                            operation="INSERT",
                            pgid="pgtrigger_audit_additions_2c7de",
                            table="meters_installation",
                            when="AFTER",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="noaccess",
                    constraint=models.UniqueConstraint(fields=("installation", "date"), name="one_missed_visit_a_day"),
                ),
                migrations.AddConstraint(
                    model_name="pastuse",
                    constraint=models.UniqueConstraint(fields=("service", "end"), name="one_past_span_a_day"),
                ),
                migrations.AddConstraint(
                    model_name="pastuse",
                    constraint=models.CheckConstraint(
                        condition=models.Q(("end__gt", models.F("start"))), name="past_span_has_days"
                    ),
                ),
                migrations.AddIndex(
                    model_name="reading",
                    index=models.Index(
                        condition=models.Q(("struck_out", True)),
                        fields=["installation", "date"],
                        name="struck_readings",
                    ),
                ),
                migrations.AddConstraint(
                    model_name="reading",
                    constraint=models.UniqueConstraint(
                        condition=models.Q(("struck_out", False)),
                        fields=("installation", "date"),
                        name="one_reading_a_day",
                    ),
                ),
                migrations.AddConstraint(
                    model_name="reading",
                    constraint=models.CheckConstraint(
                        condition=models.Q(("value__gte", 0)), name="reading_not_negative"
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="reading",
                    trigger=pgtrigger.compiler.Trigger(
                        name="figures_stay",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition='WHEN (OLD."installation_id" IS DISTINCT FROM (NEW."installation_id") OR OLD."date" IS DISTINCT FROM (NEW."date") OR OLD."value" IS DISTINCT FROM (NEW."value") OR OLD."demand" IS DISTINCT FROM (NEW."demand") OR OLD."source" IS DISTINCT FROM (NEW."source"))',
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                            hash="55ac98b8dda1732a4cdcc60173eff0fb4d4c5fd8",
                            operation="UPDATE",
                            pgid="pgtrigger_figures_stay_4c488",
                            table="meters_reading",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="reading",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_deleted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                            hash="2b0557025ae941207034d8468e9beffdee036a56",
                            operation="DELETE",
                            pgid="pgtrigger_never_deleted_72c28",
                            table="meters_reading",
                            when="BEFORE",
                        ),
                    ),
                ),
            ]
        ),
    ]
