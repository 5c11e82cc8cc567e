import django.contrib.auth.models
import django.contrib.auth.validators
import django.db.models.deletion
import django.db.models.functions.datetime
import django.utils.timezone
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
        ("auth", "0012_alter_user_first_name_max_length"),
        ("tariffs", "0001_initial"),
    ]

    operations = [
        NewTables(
            [
                migrations.CreateModel(
                    name="Note",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                        ("text", models.TextField()),
                        ("recorded_at", models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
                    ],
                ),
                migrations.CreateModel(
                    name="Notice",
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
                                    ("bill", "Bill"),
                                    ("statement", "Summary statement"),
                                    ("payment", "Payment received"),
                                    ("returned", "Payment returned"),
                                    ("past_due", "Past due"),
                                    ("plan", "Equal payment plan"),
                                    ("sign_in", "About signing in"),
                                ],
                                max_length=10,
                            ),
                        ),
                        (
                            "about",
                            models.BigIntegerField(
                                help_text="The id of the bill, statement, payment or change to a plan.", null=True
                            ),
                        ),
                        (
                            "state",
                            models.CharField(
                                choices=[
                                    ("to_email", "Waiting to be emailed"),
                                    ("to_print", "Waiting to be printed"),
                                    ("emailed", "Emailed"),
                                    ("printed", "In a print batch"),
                                    ("dropped", "Overtaken, and not sent"),
                                ],
                                max_length=10,
                            ),
                        ),
                        ("queued_at", models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
                        ("sent_at", models.DateTimeField(null=True)),
                        ("retry_at", models.DateTimeField(null=True)),
                        ("to", models.TextField(blank=True, db_default="")),
                        ("subject", models.TextField(blank=True, db_default="")),
                        ("body", models.TextField(blank=True, db_default="")),
                        ("error", models.TextField(blank=True, db_default="")),
                    ],
                ),
                migrations.CreateModel(
                    name="Premises",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("address", models.CharField(max_length=200)),
                        ("city", models.CharField(blank=True, max_length=100)),
                        ("state", models.CharField(blank=True, max_length=40)),
                        ("zip", models.CharField(blank=True, max_length=20)),
                        (
                            "area",
                            models.CharField(
                                blank=True,
                                help_text="Premises in one area are neighbors in an estimate.",
                                max_length=100,
                            ),
                        ),
                        (
                            "vacant",
                            models.BooleanField(
                                default=False, help_text="No use is expected here, so a zero is not held."
                            ),
                        ),
                    ],
                    options={
                        "verbose_name_plural": "premises",
                    },
                ),
                migrations.CreateModel(
                    name="RateAssignment",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("first_day", models.DateField()),
                    ],
                ),
                migrations.CreateModel(
                    name="SavedLayout",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("name", models.CharField(max_length=60, unique=True)),
                        ("settings", models.JSONField()),
                    ],
                ),
                migrations.CreateModel(
                    name="Service",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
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
                        ("unit", models.CharField(blank=True, help_text="Empty if there is no meter.", max_length=20)),
                        ("started_on", models.DateField()),
                        ("ended_on", models.DateField(blank=True, null=True)),
                        (
                            "carried_over",
                            models.BooleanField(default=False, help_text="Another system issued its opening bill."),
                        ),
                        (
                            "combined",
                            models.CharField(
                                blank=True, choices=[("rate", "Rate"), ("convenience", "Convenience")], max_length=12
                            ),
                        ),
                        (
                            "temporary",
                            models.BooleanField(default=False, help_text="The customer paid for its facilities."),
                        ),
                        ("net_metering", models.BooleanField(default=False)),
                        (
                            "expected_daily",
                            core.db.fields.ExactField(blank=True, decimal_places=20, max_digits=40, null=True),
                        ),
                        ("billed_from", models.DateField(help_text="Meterbook bills the days after this one.")),
                        ("billed_through", models.DateField()),
                        (
                            "settled_through",
                            models.DateField(help_text="Days after this one were billed, if at all, on estimates."),
                        ),
                        (
                            "next_bill_on",
                            models.DateField(blank=True, help_text="Empty once the closing bill is issued.", null=True),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="ServiceAttribute",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("name", models.CharField(max_length=60)),
                        (
                            "value",
                            models.CharField(
                                blank=True, help_text="Empty if the service has it no more.", max_length=200
                            ),
                        ),
                        ("first_day", models.DateField()),
                    ],
                ),
                migrations.CreateModel(
                    name="Utility",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("name", models.CharField(max_length=100)),
                        (
                            "address",
                            models.TextField(blank=True, help_text="Where payments are mailed.", max_length=200),
                        ),
                        ("phone", models.CharField(blank=True, max_length=40)),
                        ("email", models.EmailField(blank=True, max_length=254)),
                        (
                            "time_zone",
                            models.CharField(blank=True, help_text="It decides when a day begins.", max_length=60),
                        ),
                        ("bill_message", models.TextField(blank=True, max_length=400, verbose_name="message on bills")),
                        (
                            "bill_message_es",
                            models.TextField(blank=True, max_length=400, verbose_name="the same in Spanish"),
                        ),
                        (
                            "glossary",
                            models.TextField(
                                blank=True,
                                help_text="One a line: Storm rider = Recargo por tormentas",
                                max_length=20000,
                                verbose_name="your rates and charges in Spanish",
                            ),
                        ),
                        ("logo", models.BinaryField(default=b"", help_text="A PNG.")),
                    ],
                    options={
                        "verbose_name_plural": "utilities",
                    },
                ),
                migrations.CreateModel(
                    name="User",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("password", models.CharField(max_length=128, verbose_name="password")),
                        ("last_login", models.DateTimeField(blank=True, null=True, verbose_name="last login")),
                        (
                            "is_superuser",
                            models.BooleanField(
                                default=False,
                                help_text="Designates that this user has all permissions without explicitly assigning them.",
                                verbose_name="superuser status",
                            ),
                        ),
                        (
                            "username",
                            models.CharField(
                                error_messages={"unique": "A user with that username already exists."},
                                help_text="Required. 150 characters or fewer. Letters, digits and @/./+/-/_ only.",
                                max_length=150,
                                unique=True,
                                validators=[django.contrib.auth.validators.UnicodeUsernameValidator()],
                                verbose_name="username",
                            ),
                        ),
                        ("first_name", models.CharField(blank=True, max_length=150, verbose_name="first name")),
                        ("last_name", models.CharField(blank=True, max_length=150, verbose_name="last name")),
                        ("email", models.EmailField(blank=True, max_length=254, verbose_name="email address")),
                        (
                            "is_staff",
                            models.BooleanField(
                                default=False,
                                help_text="Designates whether the user can log into this admin site.",
                                verbose_name="staff status",
                            ),
                        ),
                        (
                            "is_active",
                            models.BooleanField(
                                default=True,
                                help_text="Designates whether this user should be treated as active. Unselect this instead of deleting accounts.",
                                verbose_name="active",
                            ),
                        ),
                        (
                            "date_joined",
                            models.DateTimeField(default=django.utils.timezone.now, verbose_name="date joined"),
                        ),
                        (
                            "role",
                            models.CharField(
                                blank=True,
                                choices=[
                                    ("administrator", "Administrator"),
                                    ("clerk", "Billing clerk"),
                                    ("cashier", "Cashier"),
                                    ("meter_reader", "Meter reader"),
                                    ("auditor", "Auditor (read only)"),
                                ],
                                help_text="Empty for a customer.",
                                max_length=20,
                            ),
                        ),
                        (
                            "groups",
                            models.ManyToManyField(
                                blank=True,
                                help_text="The groups this user belongs to. A user will get all permissions granted to each of their groups.",
                                related_name="user_set",
                                related_query_name="user",
                                to="auth.group",
                                verbose_name="groups",
                            ),
                        ),
                        (
                            "user_permissions",
                            models.ManyToManyField(
                                blank=True,
                                help_text="Specific permissions for this user.",
                                related_name="user_set",
                                related_query_name="user",
                                to="auth.permission",
                                verbose_name="user permissions",
                            ),
                        ),
                    ],
                    managers=[
                        ("objects", django.contrib.auth.models.UserManager()),
                    ],
                ),
                migrations.CreateModel(
                    name="BillingCycle",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        (
                            "frequency",
                            models.CharField(
                                choices=[("monthly", "Monthly"), ("bimonthly", "Bimonthly")], max_length=10
                            ),
                        ),
                        (
                            "day",
                            models.PositiveSmallIntegerField(
                                help_text="In a month without this day, the cycle falls on its last."
                            ),
                        ),
                    ],
                    options={
                        "constraints": [
                            models.UniqueConstraint(fields=("frequency", "day"), name="one_cycle_a_day"),
                            models.CheckConstraint(
                                condition=models.Q(("day__range", (1, 31))), name="cycle_day_is_in_a_month"
                            ),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="Change",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("at", models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
                        ("subject", models.CharField(max_length=20)),
                        ("subject_id", models.BigIntegerField()),
                        ("table", models.CharField(max_length=63)),
                        ("action", models.CharField(max_length=10)),
                        ("fields", models.JSONField(help_text="By column, its value before and after.")),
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
                    name="Customer",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("name", models.CharField(max_length=200)),
                        ("email", models.EmailField(blank=True, max_length=254)),
                        ("phone", models.CharField(blank=True, max_length=40)),
                        (
                            "mailing_address",
                            models.CharField(
                                blank=True, help_text="If bills do not go to the premises.", max_length=400
                            ),
                        ),
                        (
                            "language",
                            models.CharField(
                                choices=[("en", "English"), ("es", "Español")],
                                default="en",
                                help_text="Of bills and notices.",
                                max_length=2,
                            ),
                        ),
                        ("paperless", models.BooleanField(default=False, help_text="Bills and notices go by email.")),
                        (
                            "reference",
                            models.CharField(
                                blank=True, help_text="The customer's number in an earlier system.", max_length=40
                            ),
                        ),
                    ],
                    options={
                        "constraints": [
                            models.UniqueConstraint(
                                condition=models.Q(("reference", ""), _negated=True),
                                fields=("reference",),
                                name="one_customer_a_reference",
                            )
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="Account",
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
                                help_text="For signing up. It is printed on bills.",
                                max_length=20,
                            ),
                        ),
                        (
                            "customer_class",
                            models.CharField(
                                choices=[
                                    ("residential", "Residential"),
                                    ("small_commercial", "Small commercial"),
                                    ("large_commercial", "Large commercial"),
                                ],
                                max_length=20,
                            ),
                        ),
                        (
                            "rulebook",
                            models.ForeignKey(
                                db_index=False,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="accounts",
                                to="tariffs.rulebook",
                            ),
                        ),
                        (
                            "cycle",
                            models.ForeignKey(
                                db_index=False,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="accounts",
                                to="accounts.billingcycle",
                            ),
                        ),
                        (
                            "customer",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="accounts",
                                to="accounts.customer",
                            ),
                        ),
                    ],
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="customer",
                    trigger=pgtrigger.compiler.Trigger(
                        name="audit_changes",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        INSERT INTO accounts_change (by_id, subject, subject_id, \"table\", action, fields)\n        SELECT nullif(current_setting('meterbook.user', true), '')::bigint, 'customer', coalesce(NEW.id, OLD.id), TG_TABLE_NAME, lower(TG_OP),\n               jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value))\n        FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n        WHERE key IN ('name', 'email', 'phone', 'mailing_address', 'language', 'paperless')\n            AND coalesce(earlier.value, '') <> coalesce(later.value, '')\n        HAVING count(*) > 0;\n        RETURN NULL;\n    ",
                            hash="d4f0e291820bbd1b03087f326ca78e7a651c65d9",
                            operation='UPDATE OF "name", "email", "phone", "mailing_address", "language", "paperless" OR DELETE',
                            pgid="pgtrigger_audit_changes_770af",
                            table="accounts_customer",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="customer",
                    trigger=pgtrigger.compiler.Trigger(
                        name="audit_additions",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition="WHEN (nullif(current_setting('meterbook.user', true), '') IS NOT NULL)",
                            func="\n        INSERT INTO accounts_change (by_id, subject, subject_id, \"table\", action, fields)\n        SELECT nullif(current_setting('meterbook.user', true), '')::bigint, 'customer', coalesce(NEW.id, OLD.id), TG_TABLE_NAME, lower(TG_OP),\n               jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value))\n        FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n        WHERE key IN ('name', 'email', 'phone', 'mailing_address', 'language', 'paperless')\n            AND coalesce(earlier.value, '') <> coalesce(later.value, '')\n        HAVING count(*) > 0;\n        RETURN NULL;\n    ",
                            hash="de03d98c8329a10325fedbd6ee4a3da2115c461c",
                            operation="INSERT",
                            pgid="pgtrigger_audit_additions_5954b",
                            table="accounts_customer",
                            when="AFTER",
                        ),
                    ),
                ),
                migrations.AddField(
                    model_name="note",
                    name="account",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="notes", to="accounts.account"
                    ),
                ),
                migrations.AddField(
                    model_name="note",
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
                    model_name="notice",
                    name="account",
                    field=models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="notices",
                        to="accounts.account",
                    ),
                ),
                migrations.AddIndex(
                    model_name="premises",
                    index=models.Index(fields=["address"], name="premises_by_address"),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="premises",
                    trigger=pgtrigger.compiler.Trigger(
                        name="audit_changes",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        INSERT INTO accounts_change (by_id, subject, subject_id, \"table\", action, fields)\n        SELECT nullif(current_setting('meterbook.user', true), '')::bigint, 'premises', coalesce(NEW.id, OLD.id), TG_TABLE_NAME, lower(TG_OP),\n               jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value))\n        FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n        WHERE key IN ('address', 'city', 'state', 'zip', 'area', 'vacant')\n            AND coalesce(earlier.value, '') <> coalesce(later.value, '')\n        HAVING count(*) > 0;\n        RETURN NULL;\n    ",
                            hash="939015c89cd86feecd512c0adc229cf1a9aec762",
                            operation='UPDATE OF "address", "city", "state", "zip", "area", "vacant" OR DELETE',
                            pgid="pgtrigger_audit_changes_b5291",
                            table="accounts_premises",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="premises",
                    trigger=pgtrigger.compiler.Trigger(
                        name="audit_additions",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition="WHEN (nullif(current_setting('meterbook.user', true), '') IS NOT NULL)",
                            func="\n        INSERT INTO accounts_change (by_id, subject, subject_id, \"table\", action, fields)\n        SELECT nullif(current_setting('meterbook.user', true), '')::bigint, 'premises', coalesce(NEW.id, OLD.id), TG_TABLE_NAME, lower(TG_OP),\n               jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value))\n        FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n        WHERE key IN ('address', 'city', 'state', 'zip', 'area', 'vacant')\n            AND coalesce(earlier.value, '') <> coalesce(later.value, '')\n        HAVING count(*) > 0;\n        RETURN NULL;\n    ",
                            hash="c574465785dae7db6751811d6f3788dcd04456cf",
                            operation="INSERT",
                            pgid="pgtrigger_audit_additions_0f82b",
                            table="accounts_premises",
                            when="AFTER",
                        ),
                    ),
                ),
                migrations.AddField(
                    model_name="rateassignment",
                    name="rate",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="assignments", to="tariffs.rate"
                    ),
                ),
                migrations.AddField(
                    model_name="service",
                    name="account",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="services", to="accounts.account"
                    ),
                ),
                migrations.AddField(
                    model_name="service",
                    name="premises",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="services", to="accounts.premises"
                    ),
                ),
                migrations.AddField(
                    model_name="rateassignment",
                    name="service",
                    field=models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="assignments",
                        to="accounts.service",
                    ),
                ),
                migrations.AddField(
                    model_name="serviceattribute",
                    name="service",
                    field=models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="attributes",
                        to="accounts.service",
                    ),
                ),
                migrations.AddConstraint(
                    model_name="utility",
                    constraint=models.CheckConstraint(condition=models.Q(("id", 1)), name="one_utility"),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="utility",
                    trigger=pgtrigger.compiler.Trigger(
                        name="audit_changes",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        INSERT INTO accounts_change (by_id, subject, subject_id, \"table\", action, fields)\n        SELECT nullif(current_setting('meterbook.user', true), '')::bigint, 'utility', coalesce(NEW.id, OLD.id), TG_TABLE_NAME, lower(TG_OP),\n               jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value))\n        FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n        WHERE key IN ('name', 'address', 'phone', 'email', 'time_zone', 'bill_message', 'bill_message_es', 'glossary')\n            AND coalesce(earlier.value, '') <> coalesce(later.value, '')\n        HAVING count(*) > 0;\n        RETURN NULL;\n    ",
                            hash="8e38b0d9b87875b687836881a021e283b6e1c490",
                            operation='UPDATE OF "name", "address", "phone", "email", "time_zone", "bill_message", "bill_message_es", "glossary" OR DELETE',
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
                            func="\n        INSERT INTO accounts_change (by_id, subject, subject_id, \"table\", action, fields)\n        SELECT nullif(current_setting('meterbook.user', true), '')::bigint, 'utility', coalesce(NEW.id, OLD.id), TG_TABLE_NAME, lower(TG_OP),\n               jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value))\n        FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n        WHERE key IN ('name', 'address', 'phone', 'email', 'time_zone', 'bill_message', 'bill_message_es', 'glossary')\n            AND coalesce(earlier.value, '') <> coalesce(later.value, '')\n        HAVING count(*) > 0;\n        RETURN NULL;\n    ",
                            hash="c9455b282354c3a18fba9db78ac1f0590650564c",
                            operation="INSERT",
                            pgid="pgtrigger_audit_additions_4397e",
                            table="accounts_utility",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="user",
                    trigger=pgtrigger.compiler.Trigger(
                        name="audit_changes",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        INSERT INTO accounts_change (by_id, subject, subject_id, \"table\", action, fields)\n        SELECT nullif(current_setting('meterbook.user', true), '')::bigint, 'user', coalesce(NEW.id, OLD.id), TG_TABLE_NAME, lower(TG_OP),\n               jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value))\n        FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n        WHERE key IN ('username', 'email', 'role', 'is_active')\n            AND coalesce(earlier.value, '') <> coalesce(later.value, '')\n        HAVING count(*) > 0;\n        RETURN NULL;\n    ",
                            hash="90a137083975a1e7bc52b108f4089c0427341e53",
                            operation='UPDATE OF "username", "email", "role", "is_active" OR DELETE',
                            pgid="pgtrigger_audit_changes_b73d5",
                            table="accounts_user",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="user",
                    trigger=pgtrigger.compiler.Trigger(
                        name="audit_additions",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition="WHEN (nullif(current_setting('meterbook.user', true), '') IS NOT NULL)",
                            func="\n        INSERT INTO accounts_change (by_id, subject, subject_id, \"table\", action, fields)\n        SELECT nullif(current_setting('meterbook.user', true), '')::bigint, 'user', coalesce(NEW.id, OLD.id), TG_TABLE_NAME, lower(TG_OP),\n               jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value))\n        FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n        WHERE key IN ('username', 'email', 'role', 'is_active')\n            AND coalesce(earlier.value, '') <> coalesce(later.value, '')\n        HAVING count(*) > 0;\n        RETURN NULL;\n    ",
                            hash="f1a404e0deabee82ddbf74a5b93a19b43c4b2a4b",
                            operation="INSERT",
                            pgid="pgtrigger_audit_additions_f657f",
                            table="accounts_user",
                            when="AFTER",
                        ),
                    ),
                ),
                migrations.AddIndex(
                    model_name="change",
                    index=models.Index(fields=["subject", "subject_id"], name="changes_by_subject"),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="change",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_changes",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                            hash="0c3696d3a96967e2854534f207c680e599eca9fa",
                            operation="UPDATE OR DELETE",
                            pgid="pgtrigger_never_changes_3eb8a",
                            table="accounts_change",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="change",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_emptied",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION USING MESSAGE = 'Cannot empty ' || TG_TABLE_NAME;",
                            hash="1ad7b33ddc4817f721284d3e3664356bad0f94d2",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_never_emptied_9cda8",
                            table="accounts_change",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddIndex(
                    model_name="account",
                    index=models.Index(
                        models.Func(
                            models.F("number"), models.Value("0"), function="ltrim", output_field=models.CharField()
                        ),
                        condition=models.Q(("number__startswith", "0")),
                        name="accounts_without_zeros",
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="account",
                    trigger=pgtrigger.compiler.Trigger(
                        name="audit_changes",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        INSERT INTO accounts_change (by_id, subject, subject_id, \"table\", action, fields)\n        SELECT nullif(current_setting('meterbook.user', true), '')::bigint, 'account', coalesce(NEW.id, OLD.id), TG_TABLE_NAME, lower(TG_OP),\n               jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value))\n        FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n        WHERE key IN ('number', 'customer_id', 'customer_class', 'rulebook_id', 'cycle_id')\n            AND coalesce(earlier.value, '') <> coalesce(later.value, '')\n        HAVING count(*) > 0;\n        RETURN NULL;\n    ",
                            hash="935781d84c15ec69930d0e0c2de3a6bf57c8ad8d",
                            operation='UPDATE OF "number", "customer_id", "customer_class", "rulebook_id", "cycle_id" OR DELETE',
                            pgid="pgtrigger_audit_changes_4b059",
                            table="accounts_account",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="account",
                    trigger=pgtrigger.compiler.Trigger(
                        name="audit_additions",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition="WHEN (nullif(current_setting('meterbook.user', true), '') IS NOT NULL)",
                            func="\n        INSERT INTO accounts_change (by_id, subject, subject_id, \"table\", action, fields)\n        SELECT nullif(current_setting('meterbook.user', true), '')::bigint, 'account', coalesce(NEW.id, OLD.id), TG_TABLE_NAME, lower(TG_OP),\n               jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value))\n        FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n        WHERE key IN ('number', 'customer_id', 'customer_class', 'rulebook_id', 'cycle_id')\n            AND coalesce(earlier.value, '') <> coalesce(later.value, '')\n        HAVING count(*) > 0;\n        RETURN NULL;\n    ",
                            hash="57ef6f9c72ecc877eefdd26921e1a64f3807de8a",
                            operation="INSERT",
                            pgid="pgtrigger_audit_additions_309e3",
                            table="accounts_account",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="note",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_changes",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                            hash="ba6eb15ae74fdc9480f05094d1577cfb6253f374",
                            operation="UPDATE OR DELETE",
                            pgid="pgtrigger_never_changes_4073d",
                            table="accounts_note",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="note",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_emptied",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION USING MESSAGE = 'Cannot empty ' || TG_TABLE_NAME;",
                            hash="8aa8d1e331d9ebd2a7f91f57f4038dbf8f403fc7",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_never_emptied_40602",
                            table="accounts_note",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddIndex(
                    model_name="notice",
                    index=models.Index(
                        condition=models.Q(("state__in", ["to_email", "to_print"])),
                        fields=["state", "id"],
                        name="notices_waiting",
                    ),
                ),
                migrations.AddConstraint(
                    model_name="notice",
                    constraint=models.UniqueConstraint(fields=("kind", "about"), name="told_once"),
                ),
                migrations.AddConstraint(
                    model_name="service",
                    constraint=models.CheckConstraint(
                        condition=models.Q(("billed_from__gte", models.F("started_on"))), name="service_starts_first"
                    ),
                ),
                migrations.AddConstraint(
                    model_name="service",
                    constraint=models.CheckConstraint(
                        condition=models.Q(("ended_on__gte", models.F("billed_from"))), name="service_ends_last"
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="service",
                    trigger=pgtrigger.compiler.Trigger(
                        name="audit_changes",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        INSERT INTO accounts_change (by_id, subject, subject_id, \"table\", action, fields)\n        SELECT nullif(current_setting('meterbook.user', true), '')::bigint, 'account', coalesce(NEW.account_id, OLD.account_id), TG_TABLE_NAME, lower(TG_OP),\n               jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value))\n        FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n        WHERE key IN ('commodity', 'started_on', 'ended_on', 'net_metering', 'expected_daily')\n            AND coalesce(earlier.value, '') <> coalesce(later.value, '')\n        HAVING count(*) > 0;\n        RETURN NULL;\n    ",
                            hash="bc7cb3eea046d1ce8f2b78401c6560c7db386acd",
                            operation='UPDATE OF "commodity", "started_on", "ended_on", "net_metering", "expected_daily" OR DELETE',
                            pgid="pgtrigger_audit_changes_caf2d",
                            table="accounts_service",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="service",
                    trigger=pgtrigger.compiler.Trigger(
                        name="audit_additions",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition="WHEN (nullif(current_setting('meterbook.user', true), '') IS NOT NULL)",
                            func="\n        INSERT INTO accounts_change (by_id, subject, subject_id, \"table\", action, fields)\n        SELECT nullif(current_setting('meterbook.user', true), '')::bigint, 'account', coalesce(NEW.account_id, OLD.account_id), TG_TABLE_NAME, lower(TG_OP),\n               jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value))\n        FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n        WHERE key IN ('commodity', 'started_on', 'ended_on', 'net_metering', 'expected_daily')\n            AND coalesce(earlier.value, '') <> coalesce(later.value, '')\n        HAVING count(*) > 0;\n        RETURN NULL;\n    ",
                            hash="6ca662719fff3561c62b097dff9fbe16a115063d",
                            operation="INSERT",
                            pgid="pgtrigger_audit_additions_013d7",
                            table="accounts_service",
                            when="AFTER",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="rateassignment",
                    constraint=models.UniqueConstraint(fields=("service", "first_day"), name="one_rate_a_day"),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="rateassignment",
                    trigger=pgtrigger.compiler.Trigger(
                        name="audit_changes",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        INSERT INTO accounts_change (by_id, subject, subject_id, \"table\", action, fields)\n        SELECT nullif(current_setting('meterbook.user', true), '')::bigint, 'service', coalesce(NEW.service_id, OLD.service_id), TG_TABLE_NAME, lower(TG_OP),\n               jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value))\n        FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n        WHERE key IN ('rate_id', 'first_day')\n            AND coalesce(earlier.value, '') <> coalesce(later.value, '')\n        HAVING count(*) > 0;\n        RETURN NULL;\n    ",
                            hash="84508f36afb52d06b4516d4da74d7cdc1130d82f",
                            operation='UPDATE OF "rate_id", "first_day" OR DELETE',
                            pgid="pgtrigger_audit_changes_f92b2",
                            table="accounts_rateassignment",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="rateassignment",
                    trigger=pgtrigger.compiler.Trigger(
                        name="audit_additions",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition="WHEN (nullif(current_setting('meterbook.user', true), '') IS NOT NULL)",
                            func="\n        INSERT INTO accounts_change (by_id, subject, subject_id, \"table\", action, fields)\n        SELECT nullif(current_setting('meterbook.user', true), '')::bigint, 'service', coalesce(NEW.service_id, OLD.service_id), TG_TABLE_NAME, lower(TG_OP),\n               jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value))\n        FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n        WHERE key IN ('rate_id', 'first_day')\n            AND coalesce(earlier.value, '') <> coalesce(later.value, '')\n        HAVING count(*) > 0;\n        RETURN NULL;\n    ",
                            hash="ea5662772f11340c62eaf0d6bfe6e9a7b55114f5",
                            operation="INSERT",
                            pgid="pgtrigger_audit_additions_38f64",
                            table="accounts_rateassignment",
                            when="AFTER",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="serviceattribute",
                    constraint=models.UniqueConstraint(fields=("service", "name", "first_day"), name="one_value_a_day"),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="serviceattribute",
                    trigger=pgtrigger.compiler.Trigger(
                        name="audit_changes",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        INSERT INTO accounts_change (by_id, subject, subject_id, \"table\", action, fields)\n        SELECT nullif(current_setting('meterbook.user', true), '')::bigint, 'service', coalesce(NEW.service_id, OLD.service_id), TG_TABLE_NAME, lower(TG_OP),\n               jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value))\n        FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n        WHERE key IN ('name', 'value', 'first_day')\n            AND coalesce(earlier.value, '') <> coalesce(later.value, '')\n        HAVING count(*) > 0;\n        RETURN NULL;\n    ",
                            hash="03dbb0c10fde45d9aa9b2ce6728f41dc78311526",
                            operation='UPDATE OF "name", "value", "first_day" OR DELETE',
                            pgid="pgtrigger_audit_changes_c6029",
                            table="accounts_serviceattribute",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="serviceattribute",
                    trigger=pgtrigger.compiler.Trigger(
                        name="audit_additions",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition="WHEN (nullif(current_setting('meterbook.user', true), '') IS NOT NULL)",
                            func="\n        INSERT INTO accounts_change (by_id, subject, subject_id, \"table\", action, fields)\n        SELECT nullif(current_setting('meterbook.user', true), '')::bigint, 'service', coalesce(NEW.service_id, OLD.service_id), TG_TABLE_NAME, lower(TG_OP),\n               jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value))\n        FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n        WHERE key IN ('name', 'value', 'first_day')\n            AND coalesce(earlier.value, '') <> coalesce(later.value, '')\n        HAVING count(*) > 0;\n        RETURN NULL;\n    ",
                            hash="6245c8cf84c5cf5d12c6f45c14268e3df0d74148",
                            operation="INSERT",
                            pgid="pgtrigger_audit_additions_6ceb1",
                            table="accounts_serviceattribute",
                            when="AFTER",
                        ),
                    ),
                ),
            ]
        ),
    ]
