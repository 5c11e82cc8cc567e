import django.contrib.auth.models
import django.contrib.auth.validators
import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import core.db.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("auth", "0012_alter_user_first_name_max_length"),
        ("tariffs", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="User",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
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
                ("date_joined", models.DateTimeField(default=django.utils.timezone.now, verbose_name="date joined")),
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
            options={
                "verbose_name": "user",
                "verbose_name_plural": "users",
                "abstract": False,
            },
            managers=[
                ("objects", django.contrib.auth.models.UserManager()),
            ],
        ),
        migrations.CreateModel(
            name="BillingCycle",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "frequency",
                    models.CharField(choices=[("monthly", "Monthly"), ("bimonthly", "Bimonthly")], max_length=10),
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
                    models.CheckConstraint(condition=models.Q(("day__range", (1, 31))), name="cycle_day_is_in_a_month"),
                ],
            },
        ),
        migrations.CreateModel(
            name="Customer",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=200)),
                ("email", models.EmailField(blank=True, max_length=254)),
                ("phone", models.CharField(blank=True, max_length=40)),
                (
                    "mailing_address",
                    models.CharField(blank=True, help_text="If bills do not go to the premises.", max_length=400),
                ),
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
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.CharField(max_length=40, unique=True)),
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
                        on_delete=django.db.models.deletion.PROTECT, related_name="accounts", to="accounts.customer"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Premises",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("address", models.CharField(max_length=200)),
                ("city", models.CharField(blank=True, max_length=100)),
                ("state", models.CharField(blank=True, max_length=40)),
                ("zip", models.CharField(blank=True, max_length=20)),
                (
                    "area",
                    models.CharField(
                        blank=True, help_text="Premises in one area are neighbors in an estimate.", max_length=100
                    ),
                ),
                (
                    "vacant",
                    models.BooleanField(default=False, help_text="No use is expected here, so a zero is not held."),
                ),
            ],
            options={
                "verbose_name_plural": "premises",
                "indexes": [models.Index(fields=["address"], name="premises_by_address")],
            },
        ),
        migrations.CreateModel(
            name="Service",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "commodity",
                    models.CharField(
                        choices=[("electric", "Electric"), ("gas", "Gas"), ("water", "Water")], max_length=10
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
                ("temporary", models.BooleanField(default=False, help_text="The customer paid for its facilities.")),
                ("net_metering", models.BooleanField(default=False)),
                ("expected_daily", core.db.fields.ExactField(blank=True, decimal_places=20, max_digits=40, null=True)),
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
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="services", to="accounts.account"
                    ),
                ),
                (
                    "premises",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="services", to="accounts.premises"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="RateAssignment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("first_day", models.DateField()),
                (
                    "rate",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="assignments", to="tariffs.rate"
                    ),
                ),
                (
                    "service",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="assignments",
                        to="accounts.service",
                    ),
                ),
            ],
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
        migrations.AddConstraint(
            model_name="rateassignment",
            constraint=models.UniqueConstraint(fields=("service", "first_day"), name="one_rate_a_day"),
        ),
    ]
