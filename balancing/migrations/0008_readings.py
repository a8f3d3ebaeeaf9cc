from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("balancing", "0007_revisions_and_withdrawals"),
    ]

    operations = [
        migrations.AddField(
            model_name="reckoning",
            name="earlier_spread",
            field=models.CharField(
                choices=[("days", "By days"), ("weather", "By weather")],
                db_default="days",
                default="days",
                max_length=10,
                verbose_name="bills begun the month before are spread",
            ),
        ),
        migrations.AddField(
            model_name="reckoning",
            name="readings",
            field=models.JSONField(
                default=dict, help_text="The choice used, by reading. Any other was the first."
            ),
        ),
        migrations.AddField(
            model_name="reckoning",
            name="unbilled_at_weather",
            field=models.BooleanField(
                db_default=False,
                default=False,
                help_text="Under that reading, once every day of the month had weather.",
            ),
        ),
    ]
