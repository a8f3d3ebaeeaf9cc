import django.db.models.deletion
from django.db import migrations, models

import sellers.db.fields


class Migration(migrations.Migration):
    dependencies = [
        ("sellers", "0005_revisions_and_withdrawals"),
    ]

    operations = [
        migrations.AddField(
            model_name="plan",
            name="spread",
            field=models.CharField(
                choices=[("days", "By days"), ("weather", "By weather")],
                db_default="days",
                default="days",
                max_length=10,
                verbose_name="profiles' bills are spread",
            ),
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
                ("row", models.PositiveIntegerField(editable=False, null=True, verbose_name="file row")),
                (
                    "name",
                    models.CharField(
                        choices=[
                            ("spread", "Spreading a bill"),
                            ("unbilled", "Days not yet billed"),
                            ("late_buyout", "A late buyout"),
                            ("usage_at", "Where usage is measured"),
                            ("fuel", "Fuel losses"),
                        ],
                        max_length=20,
                        verbose_name="reading",
                    ),
                ),
                ("from_month", sellers.db.fields.MonthField()),
                (
                    "choice",
                    models.CharField(
                        choices=[
                            ("days", "By days"),
                            ("weather", "By weather"),
                            ("plan", "At plan"),
                            ("current_month", "In the month being closed"),
                            ("first_month", "In the first month without rollover"),
                            ("citygate", "At the citygate"),
                            ("meter", "At the meter"),
                            ("grossed_up", "Grossed up"),
                            ("on_index", "On the index"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "change",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="sellers.change",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("name", "from_month"), name="one_reading_a_month"),
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("choice__in", ["days", "weather"]), ("name", "spread")),
                            models.Q(("choice__in", ["plan", "weather"]), ("name", "unbilled")),
                            models.Q(
                                ("choice__in", ["current_month", "first_month"]), ("name", "late_buyout")
                            ),
                            models.Q(("choice__in", ["citygate", "meter"]), ("name", "usage_at")),
                            models.Q(("choice__in", ["grossed_up", "on_index"]), ("name", "fuel")),
                            _connector="OR",
                        ),
                        name="choice_fits_reading",
                        violation_error_message="This choice belongs to another reading.",
                    ),
                ],
            },
        ),
    ]
