import django.contrib.postgres.fields
import django.db.models.deletion
import django.db.models.functions.datetime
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
                    name="CacheEntry",
                    fields=[
                        ("cache_key", models.CharField(max_length=255, primary_key=True, serialize=False)),
                        ("value", models.TextField()),
                        ("expires", models.DateTimeField(db_index=True)),
                    ],
                ),
                migrations.CreateModel(
                    name="Night",
                    fields=[
                        ("date", models.DateField(primary_key=True, serialize=False)),
                        ("started_at", models.DateTimeField()),
                        ("finished_at", models.DateTimeField(null=True)),
                        ("did", models.JSONField(default=dict, help_text="Counts, by what was done.")),
                        ("error", models.TextField(blank=True)),
                    ],
                ),
                migrations.CreateModel(
                    name="SearchText",
                    fields=[
                        (
                            "account",
                            models.OneToOneField(
                                db_constraint=False,
                                on_delete=django.db.models.deletion.CASCADE,
                                primary_key=True,
                                related_name="+",
                                serialize=False,
                                to="accounts.account",
                            ),
                        ),
                        ("words", models.TextField()),
                    ],
                ),
                migrations.CreateModel(
                    name="WrongCode",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("at", models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
                        ("address", models.TextField()),
                        ("number", models.TextField()),
                    ],
                ),
                migrations.CreateModel(
                    name="ApiToken",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("name", models.CharField(max_length=100)),
                        (
                            "digest",
                            models.CharField(help_text="The token itself is never stored.", max_length=64, unique=True),
                        ),
                        (
                            "scopes",
                            django.contrib.postgres.fields.ArrayField(
                                base_field=models.CharField(
                                    choices=[
                                        ("read", "Read"),
                                        ("readings", "Send readings"),
                                        ("payments", "Record payments"),
                                        ("billing", "Change accounts, bill and correct"),
                                        ("rates", "Load rates"),
                                    ],
                                    max_length=10,
                                ),
                                size=None,
                            ),
                        ),
                        ("made_at", models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
                        ("used_on", models.DateField(null=True)),
                        ("revoked_on", models.DateField(null=True)),
                        (
                            "user",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="api_tokens",
                                to=settings.AUTH_USER_MODEL,
                            ),
                        ),
                    ],
                    options={
                        "verbose_name": "API token",
                    },
                ),
                migrations.CreateModel(
                    name="CarriedRow",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("line", models.PositiveIntegerField()),
                        ("values", models.JSONField()),
                        (
                            "account",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.account"
                            ),
                        ),
                        (
                            "entry",
                            models.ForeignKey(
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="ledger.entry",
                            ),
                        ),
                        (
                            "service",
                            models.ForeignKey(
                                db_index=False,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="accounts.service",
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="CustomerRequest",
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
                                    ("start", "Start service"),
                                    ("stop", "Stop service"),
                                    ("summary", "Summary billing"),
                                    ("refund", "Refund of a credit"),
                                ],
                                max_length=10,
                            ),
                        ),
                        ("date", models.DateField()),
                        ("wanted_on", models.DateField(null=True)),
                        (
                            "address",
                            models.CharField(
                                blank=True, help_text="Where to start, or where to send the last bill.", max_length=400
                            ),
                        ),
                        ("message", models.TextField(blank=True)),
                        ("closed_on", models.DateField(null=True)),
                        ("answer", models.TextField(blank=True)),
                        (
                            "account",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="requests",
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
                            "closed_by",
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
                    name="IdempotentRequest",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("key", models.CharField(max_length=200)),
                        ("fingerprint", models.CharField(max_length=64)),
                        ("at", models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
                        ("status", models.PositiveSmallIntegerField(default=0)),
                        ("answer", models.JSONField(null=True)),
                        (
                            "user",
                            models.ForeignKey(
                                db_index=False,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to=settings.AUTH_USER_MODEL,
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="PortalAccess",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        (
                            "account",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="portal_access",
                                to="accounts.account",
                            ),
                        ),
                        (
                            "user",
                            models.ForeignKey(
                                db_index=False,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="portal_access",
                                to=settings.AUTH_USER_MODEL,
                            ),
                        ),
                    ],
                    options={
                        "verbose_name": "portal access",
                        "verbose_name_plural": "portal access",
                    },
                ),
                migrations.CreateModel(
                    name="PrintBatch",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("made_at", models.DateTimeField(auto_now_add=True)),
                        ("letters", models.PositiveIntegerField()),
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
                            "run",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="print_batches",
                                to="bills.billrun",
                            ),
                        ),
                    ],
                    options={
                        "verbose_name_plural": "print batches",
                    },
                ),
                migrations.CreateModel(
                    name="PrintPart",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("number", models.PositiveIntegerField()),
                        (
                            "notice_ids",
                            django.contrib.postgres.fields.ArrayField(base_field=models.BigIntegerField(), size=None),
                        ),
                        ("zip_codes", models.CharField(max_length=20)),
                        ("done_at", models.DateTimeField(null=True)),
                        (
                            "pdf",
                            models.BinaryField(
                                help_text="Empty if all its notices were overtaken, or once it is old.", null=True
                            ),
                        ),
                        (
                            "batch",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="parts",
                                to="billing_site.printbatch",
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="Submission",
                    fields=[
                        ("token", models.UUIDField(primary_key=True, serialize=False)),
                        ("at", models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
                        ("leads_to", models.TextField(blank=True)),
                        ("receipt", models.JSONField(null=True)),
                        (
                            "by",
                            models.ForeignKey(
                                db_index=False,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to=settings.AUTH_USER_MODEL,
                            ),
                        ),
                    ],
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="apitoken",
                    trigger=pgtrigger.compiler.Trigger(
                        name="audit_changes",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        INSERT INTO accounts_change (by_id, subject, subject_id, \"table\", action, fields)\n        SELECT nullif(current_setting('meterbook.user', true), '')::bigint, 'user', coalesce(NEW.user_id, OLD.user_id), TG_TABLE_NAME, lower(TG_OP),\n               jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value))\n        FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n        WHERE key IN ('name', 'scopes', 'revoked_on')\n            AND coalesce(earlier.value, '') <> coalesce(later.value, '')\n        HAVING count(*) > 0;\n        RETURN NULL;\n    ",
                            hash="8f32128aa235b6af6351247cd02ddeae71f1a9b1",
                            operation='UPDATE OF "name", "scopes", "revoked_on" OR DELETE',
                            pgid="pgtrigger_audit_changes_8cd8a",
                            table="billing_site_apitoken",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="apitoken",
                    trigger=pgtrigger.compiler.Trigger(
                        name="audit_additions",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition="WHEN (nullif(current_setting('meterbook.user', true), '') IS NOT NULL)",
                            func="\n        INSERT INTO accounts_change (by_id, subject, subject_id, \"table\", action, fields)\n        SELECT nullif(current_setting('meterbook.user', true), '')::bigint, 'user', coalesce(NEW.user_id, OLD.user_id), TG_TABLE_NAME, lower(TG_OP),\n               jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value))\n        FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n        WHERE key IN ('name', 'scopes', 'revoked_on')\n            AND coalesce(earlier.value, '') <> coalesce(later.value, '')\n        HAVING count(*) > 0;\n        RETURN NULL;\n    ",
                            hash="6005b88b6fcb7f622bf60319bbad8362fc00ae4b",
                            operation="INSERT",
                            pgid="pgtrigger_audit_additions_aa886",
                            table="billing_site_apitoken",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="carriedrow",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_changes",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                            hash="3814187b1461f671e92f1f60d8e867a947580c95",
                            operation="UPDATE OR DELETE",
                            pgid="pgtrigger_never_changes_96ae1",
                            table="billing_site_carriedrow",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="carriedrow",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_emptied",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION USING MESSAGE = 'Cannot empty ' || TG_TABLE_NAME;",
                            hash="6a837bb9906417438fd679e4ce16477aa0e98b3a",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_never_emptied_57e9e",
                            table="billing_site_carriedrow",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="idempotentrequest",
                    constraint=models.UniqueConstraint(fields=("user", "key"), name="one_request_a_key"),
                ),
                migrations.AddConstraint(
                    model_name="portalaccess",
                    constraint=models.UniqueConstraint(fields=("user", "account"), name="linked_once"),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="portalaccess",
                    trigger=pgtrigger.compiler.Trigger(
                        name="audit_changes",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        INSERT INTO accounts_change (by_id, subject, subject_id, \"table\", action, fields)\n        SELECT nullif(current_setting('meterbook.user', true), '')::bigint, 'account', coalesce(NEW.account_id, OLD.account_id), TG_TABLE_NAME, lower(TG_OP),\n               jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value))\n        FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n        WHERE key IN ('user_id')\n            AND coalesce(earlier.value, '') <> coalesce(later.value, '')\n        HAVING count(*) > 0;\n        RETURN NULL;\n    ",
                            hash="4dc9d4c583f960df2470f467f127c8e5ae78095c",
                            operation='UPDATE OF "user_id" OR DELETE',
                            pgid="pgtrigger_audit_changes_5fead",
                            table="billing_site_portalaccess",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="portalaccess",
                    trigger=pgtrigger.compiler.Trigger(
                        name="audit_additions",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition="WHEN (nullif(current_setting('meterbook.user', true), '') IS NOT NULL)",
                            func="\n        INSERT INTO accounts_change (by_id, subject, subject_id, \"table\", action, fields)\n        SELECT nullif(current_setting('meterbook.user', true), '')::bigint, 'account', coalesce(NEW.account_id, OLD.account_id), TG_TABLE_NAME, lower(TG_OP),\n               jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value))\n        FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n        WHERE key IN ('user_id')\n            AND coalesce(earlier.value, '') <> coalesce(later.value, '')\n        HAVING count(*) > 0;\n        RETURN NULL;\n    ",
                            hash="ffd20b5908cc8bfdd99cec0e1ca2d5f94d72a9ef",
                            operation="INSERT",
                            pgid="pgtrigger_audit_additions_c06ac",
                            table="billing_site_portalaccess",
                            when="AFTER",
                        ),
                    ),
                ),
            ]
        ),
    ]
