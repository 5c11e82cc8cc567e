from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("payments", "0002_bank_arrears_and_books"),
    ]

    operations = [
        migrations.RemoveConstraint(
            model_name="payment",
            name="one_payment_a_reference",
        ),
        migrations.AddConstraint(
            model_name="payment",
            constraint=models.UniqueConstraint(fields=("reference", "addressed_to"), name="one_payment_a_reference"),
        ),
    ]
