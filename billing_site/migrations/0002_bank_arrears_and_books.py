import django.contrib.postgres.fields
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("billing_site", "0001_initial"),
    ]

    operations = [
        migrations.AlterField(
            model_name="apitoken",
            name="scopes",
            field=django.contrib.postgres.fields.ArrayField(
                base_field=models.CharField(
                    choices=[
                        ("read", "Read"),
                        ("readings", "Send readings"),
                        ("payments", "Record payments"),
                        ("billing", "Change accounts, bill and correct"),
                        ("books", "Read the reports"),
                        ("rates", "Load rates"),
                    ],
                    max_length=10,
                ),
                size=None,
            ),
        ),
    ]
