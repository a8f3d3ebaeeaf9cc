from typing import Any

import django.core.validators
import django.db.models.deletion
from django.db import migrations, models

import sellers.db.fields


def begin_with_the_next_close(apps: Any, schema_editor: Any) -> None:
    """Nobody could record a payment before, so the statements so far count as settled.

    The journals so far keep the account codes now on file, which are the last that they were shown with.
    """
    closes = list(apps.get_model("balancing", "Close").objects.order_by("month", "version"))
    if not closes:
        return
    utility, _ = apps.get_model("balancing", "Utility").objects.get_or_create(id=1)
    utility.accounts_from = closes[-1].month + 1
    utility.save()
    accounts = {
        "seller_account": utility.seller_account,
        "customer_account": utility.customer_account,
        "codes": dict(apps.get_model("balancing", "AccountCode").objects.values_list("kind", "code")),
    }
    journal_codes = apps.get_model("balancing", "JournalCodes")
    journal_codes.objects.bulk_create(journal_codes(close=close, **accounts) for close in closes)


class Migration(migrations.Migration):
    dependencies = [
        ("balancing", "0011_what_changed"),
        ("sellers", "0006_readings"),
    ]

    operations = [
        migrations.AddField(
            model_name="document",
            name="due_on",
            field=models.DateField(help_text="Of a statement that was issued on account.", null=True),
        ),
        migrations.AddField(
            model_name="utility",
            name="accounts_from",
            field=sellers.db.fields.MonthField(
                blank=True,
                help_text="Statements of earlier closes count as settled. Blank for the first close.",
                null=True,
                verbose_name="accounts begin with the close of",
            ),
        ),
        migrations.AddField(
            model_name="utility",
            name="contact",
            field=models.TextField(
                blank=True,
                default="",
                help_text="Whom to ask about a statement. Printed on it.",
                max_length=400,
            ),
        ),
        migrations.AddField(
            model_name="utility",
            name="days_to_pay",
            field=models.PositiveSmallIntegerField(
                default=20,
                help_text="From a statement's issue to its due date. Issued statements keep theirs.",
                validators=[django.core.validators.MaxValueValidator(365)],
            ),
        ),
        migrations.AddField(
            model_name="utility",
            name="payment_instructions",
            field=models.TextField(
                blank=True, default="", help_text="How to pay. Printed on each statement.", max_length=800
            ),
        ),
        migrations.AddField(
            model_name="utility",
            name="security_warning_days",
            field=models.PositiveSmallIntegerField(
                default=30,
                validators=[django.core.validators.MaxValueValidator(365)],
                verbose_name="days' warning before security expires",
            ),
        ),
        migrations.CreateModel(
            name="JournalCodes",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("seller_account", models.CharField(max_length=60)),
                ("customer_account", models.CharField(max_length=60)),
                (
                    "codes",
                    models.JSONField(
                        help_text="By kind of posting. A kind that is not here goes by its name."
                    ),
                ),
                (
                    "close",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="journal_codes",
                        to="balancing.close",
                    ),
                ),
            ],
            options={
                "verbose_name": "journal's account codes",
                "verbose_name_plural": "journal's account codes",
            },
        ),
        migrations.CreateModel(
            name="Payment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("row", models.PositiveIntegerField(editable=False, null=True, verbose_name="file row")),
                ("reference", models.CharField(max_length=60)),
                ("date", models.DateField()),
                ("amount", sellers.db.fields.ScaledField(places=2, verbose_name="amount, $")),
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
                (
                    "seller",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="payments",
                        to="sellers.seller",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("seller", "reference"), name="one_payment_a_reference"),
                    models.CheckConstraint(
                        condition=models.Q(("reference", ""), _negated=True), name="payment_has_reference"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("amount", 0), _negated=True),
                        name="payment_not_zero",
                        violation_error_message="A payment cannot be 0. To take one back, withdraw it.",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("amount__gte", -10000000000), ("amount__lte", 10000000000)),
                        name="payment_in_range",
                        violation_error_message="amount must be from -10,000,000,000 to 10,000,000,000.",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Security",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("row", models.PositiveIntegerField(editable=False, null=True, verbose_name="file row")),
                ("reference", models.CharField(max_length=60)),
                ("form", models.CharField(blank=True, db_default="", default="", max_length=60)),
                ("amount", sellers.db.fields.ScaledField(places=2, verbose_name="amount, $")),
                ("from_date", models.DateField(verbose_name="in force from")),
                ("expires_on", models.DateField(blank=True, null=True)),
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
                (
                    "seller",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="security",
                        to="sellers.seller",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "security",
                "constraints": [
                    models.UniqueConstraint(fields=("seller", "reference"), name="one_security_a_reference"),
                    models.CheckConstraint(
                        condition=models.Q(("reference", ""), _negated=True), name="security_has_reference"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("amount__gte", 0), ("amount__lte", 10000000000)),
                        name="security_in_range",
                        violation_error_message="amount must be from 0 to 10,000,000,000.",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            ("expires_on", None), ("expires_on__gte", models.F("from_date")), _connector="OR"
                        ),
                        name="security_expires_after_it_begins",
                        violation_error_message="The security would expire before it is in force.",
                    ),
                ],
            },
        ),
        migrations.RunPython(begin_with_the_next_close, migrations.RunPython.noop),
    ]
