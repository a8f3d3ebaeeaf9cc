import django.db.models.deletion
from django.db import migrations, models

import sellers.db.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("sellers", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="IndexPoint",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("row", models.PositiveIntegerField(editable=False, null=True, verbose_name="file row")),
                ("point", models.CharField(max_length=200, unique=True)),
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
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Delivery",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("row", models.PositiveIntegerField(editable=False, null=True, verbose_name="file row")),
                ("date", models.DateField()),
                ("dth", sellers.db.fields.ScaledField(places=4, verbose_name="Dth")),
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
                        related_name="deliveries",
                        to="sellers.seller",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "deliveries",
                "constraints": [
                    models.UniqueConstraint(fields=("seller", "date"), name="one_delivery_a_day"),
                    models.CheckConstraint(
                        condition=models.Q(("dth__gte", 0), ("dth__lte", 1000000000)),
                        name="delivery_in_range",
                        violation_error_message="dth must be from 0 to 1,000,000,000.",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="OpeningBalance",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("row", models.PositiveIntegerField(editable=False, null=True, verbose_name="file row")),
                (
                    "option",
                    models.CharField(
                        choices=[
                            ("standard", "Standard"),
                            ("wbs", "Winter Bundled Sales"),
                            ("functional_storage", "Functional Storage"),
                        ],
                        max_length=20,
                    ),
                ),
                ("dth", sellers.db.fields.ScaledField(places=4, verbose_name="Dth")),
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
                        related_name="opening_balances",
                        to="sellers.seller",
                    ),
                ),
            ],
            options={
                "verbose_name": "opening rollover balance",
                "constraints": [
                    models.UniqueConstraint(fields=("seller", "option"), name="one_opening_balance"),
                    models.CheckConstraint(
                        condition=models.Q(("option__in", ["standard", "wbs", "functional_storage"])),
                        name="opening_option_known",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("dth__gte", -1000000000), ("dth__lte", 1000000000)),
                        name="opening_in_range",
                        violation_error_message="dth must be from -1,000,000,000 to 1,000,000,000.",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Price",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("row", models.PositiveIntegerField(editable=False, null=True, verbose_name="file row")),
                ("date", models.DateField(verbose_name="flow date")),
                ("point", models.CharField(max_length=200)),
                ("midpoint", sellers.db.fields.ScaledField(places=6, verbose_name="midpoint, $ per Dth")),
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
                    models.UniqueConstraint(fields=("date", "point"), name="one_price_a_day"),
                    models.CheckConstraint(
                        condition=models.Q(("midpoint__gte", -10000), ("midpoint__lte", 10000)),
                        name="price_in_range",
                        violation_error_message="midpoint must be from -10,000 to 10,000.",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="PropanePeriod",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("row", models.PositiveIntegerField(editable=False, null=True, verbose_name="file row")),
                ("last_month", sellers.db.fields.MonthField(unique=True)),
                ("cost", sellers.db.fields.ScaledField(places=2, verbose_name="cost, $")),
                ("sc1_ccf", sellers.db.fields.ScaledField(places=4, verbose_name="SC 1 Ccf")),
                ("sc2_ccf", sellers.db.fields.ScaledField(places=4, verbose_name="SC 2 Ccf")),
                ("sc5_ccf", sellers.db.fields.ScaledField(places=4, verbose_name="SC 5 Ccf")),
                ("sc6_ccf", sellers.db.fields.ScaledField(places=4, verbose_name="SC 6 Ccf")),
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
                    models.CheckConstraint(
                        condition=models.Q(("cost__gte", 0), ("cost__lte", 10000000000)),
                        name="propane_cost_in_range",
                        violation_error_message="cost must be from 0 to 10,000,000,000.",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("sc1_ccf__gte", 0), ("sc1_ccf__lte", 1000000000000)),
                        name="propane_sc1_ccf_in_range",
                        violation_error_message="sc1_ccf must be from 0 to 1,000,000,000,000.",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("sc2_ccf__gte", 0), ("sc2_ccf__lte", 1000000000000)),
                        name="propane_sc2_ccf_in_range",
                        violation_error_message="sc2_ccf must be from 0 to 1,000,000,000,000.",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("sc5_ccf__gte", 0), ("sc5_ccf__lte", 1000000000000)),
                        name="propane_sc5_ccf_in_range",
                        violation_error_message="sc5_ccf must be from 0 to 1,000,000,000,000.",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("sc6_ccf__gte", 0), ("sc6_ccf__lte", 1000000000000)),
                        name="propane_sc6_ccf_in_range",
                        violation_error_message="sc6_ccf must be from 0 to 1,000,000,000,000.",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            ("sc1_ccf__gte", 1),
                            ("sc2_ccf__gte", 1),
                            ("sc5_ccf__gte", 1),
                            ("sc6_ccf__gte", 1),
                            _connector="OR",
                        ),
                        name="propane_gas_delivered",
                        violation_error_message="The cost is shared over the gas delivered, so that cannot be 0.",
                    ),
                ],
            },
        ),
    ]
