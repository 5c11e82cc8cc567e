import django.db.models.deletion
import djmoney.models.fields
import djmoney.money
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0002_bank_arrears_and_books"),
        ("bills", "0001_initial"),
        ("ledger", "0002_bank_arrears_and_books"),
    ]

    operations = [
        migrations.CreateModel(
            name="Arrangement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("started_on", models.DateField()),
                (
                    "amount_currency",
                    djmoney.models.fields.CurrencyField(
                        choices=[("USD", "US Dollar")], default="USD", editable=False, max_length=3
                    ),
                ),
                ("amount", djmoney.models.fields.MoneyField(decimal_places=2, max_digits=14)),
                ("installments", models.PositiveSmallIntegerField()),
                ("billed", models.PositiveSmallIntegerField(default=0, help_text="How many of them.")),
                (
                    "left_currency",
                    djmoney.models.fields.CurrencyField(
                        choices=[("USD", "US Dollar")], default="USD", editable=False, max_length=3
                    ),
                ),
                (
                    "left",
                    djmoney.models.fields.MoneyField(
                        decimal_places=2, help_text="What has not been billed yet.", max_digits=14
                    ),
                ),
                ("last_billed_on", models.DateField(null=True)),
                (
                    "status",
                    models.CharField(
                        choices=[("active", "Being paid"), ("completed", "Completed"), ("defaulted", "In default")],
                        default="active",
                        max_length=10,
                    ),
                ),
                ("ended_on", models.DateField(null=True)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="arrangements", to="accounts.account"
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("status", "active")), fields=("account",), name="one_arrangement"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="SecurityDeposit",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField()),
                (
                    "amount_currency",
                    djmoney.models.fields.CurrencyField(
                        choices=[("USD", "US Dollar")], default="USD", editable=False, max_length=3
                    ),
                ),
                ("amount", djmoney.models.fields.MoneyField(decimal_places=2, max_digits=14)),
                (
                    "interest_currency",
                    djmoney.models.fields.CurrencyField(
                        choices=[("USD", "US Dollar")], default="USD", editable=False, max_length=3
                    ),
                ),
                (
                    "interest",
                    djmoney.models.fields.MoneyField(
                        decimal_places=2, default=djmoney.money.Money(0, "USD"), max_digits=14
                    ),
                ),
                ("interest_through", models.DateField(null=True)),
                ("released_on", models.DateField(null=True)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="security_deposits",
                        to="accounts.account",
                    ),
                ),
                (
                    "entry",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="ledger.entry"
                    ),
                ),
                (
                    "release",
                    models.OneToOneField(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="ledger.entry"
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(condition=models.Q(("released_on", None)), fields=["account"], name="deposits_held")
                ],
            },
        ),
    ]
