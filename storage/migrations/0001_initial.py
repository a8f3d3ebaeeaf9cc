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
            name="StoragePlan",
            fields=[
                (
                    "profile",
                    models.OneToOneField(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="storage_plan",
                        serialize=False,
                        to="sellers.profile",
                    ),
                ),
                ("ablu", sellers.db.fields.ScaledField(places=4, verbose_name="ABLU, Ccf")),
                (
                    "annual_ccf",
                    sellers.db.fields.ScaledField(places=4, verbose_name="normal annual use, Ccf"),
                ),
                ("ahlr", sellers.db.fields.ScaledField(places=4, verbose_name="AHLR, Ccf")),
                ("pdhlr", sellers.db.fields.ScaledField(places=4, verbose_name="PDHLR, Ccf a day")),
                ("tcr", sellers.db.fields.ScaledField(places=4, verbose_name="TCR, Dth a day")),
                (
                    "pipeline_capacity",
                    sellers.db.fields.ScaledField(places=4, verbose_name="pipeline, Dth a day"),
                ),
                (
                    "storage_capacity",
                    sellers.db.fields.ScaledField(places=4, verbose_name="storage, Dth a day"),
                ),
                (
                    "peaking_capacity",
                    sellers.db.fields.ScaledField(places=4, verbose_name="peak shaving, Dth a day"),
                ),
                (
                    "base_dth",
                    sellers.db.fields.ScaledField(places=4, verbose_name="ADSU at the citygate, Dth a day"),
                ),
                (
                    "winter_heat",
                    sellers.db.fields.ScaledField(places=4, verbose_name="winter heat load, Dth"),
                ),
                ("fasc", sellers.db.fields.ScaledField(places=4, verbose_name="FASC, Dth")),
                ("inventory_04", sellers.db.fields.ScaledField(places=4, verbose_name="inventory, Dth, Apr")),
                ("inventory_05", sellers.db.fields.ScaledField(places=4, verbose_name="inventory, Dth, May")),
                ("inventory_06", sellers.db.fields.ScaledField(places=4, verbose_name="inventory, Dth, Jun")),
                ("inventory_07", sellers.db.fields.ScaledField(places=4, verbose_name="inventory, Dth, Jul")),
                ("inventory_08", sellers.db.fields.ScaledField(places=4, verbose_name="inventory, Dth, Aug")),
                ("inventory_09", sellers.db.fields.ScaledField(places=4, verbose_name="inventory, Dth, Sep")),
                ("inventory_10", sellers.db.fields.ScaledField(places=4, verbose_name="inventory, Dth, Oct")),
                ("inventory_11", sellers.db.fields.ScaledField(places=4, verbose_name="inventory, Dth, Nov")),
                ("inventory_12", sellers.db.fields.ScaledField(places=4, verbose_name="inventory, Dth, Dec")),
                ("inventory_01", sellers.db.fields.ScaledField(places=4, verbose_name="inventory, Dth, Jan")),
                ("inventory_02", sellers.db.fields.ScaledField(places=4, verbose_name="inventory, Dth, Feb")),
                ("inventory_03", sellers.db.fields.ScaledField(places=4, verbose_name="inventory, Dth, Mar")),
                ("dcq_04", sellers.db.fields.ScaledField(places=4, verbose_name="DCQ, Dth a day, Apr")),
                ("dcq_05", sellers.db.fields.ScaledField(places=4, verbose_name="DCQ, Dth a day, May")),
                ("dcq_06", sellers.db.fields.ScaledField(places=4, verbose_name="DCQ, Dth a day, Jun")),
                ("dcq_07", sellers.db.fields.ScaledField(places=4, verbose_name="DCQ, Dth a day, Jul")),
                ("dcq_08", sellers.db.fields.ScaledField(places=4, verbose_name="DCQ, Dth a day, Aug")),
                ("dcq_09", sellers.db.fields.ScaledField(places=4, verbose_name="DCQ, Dth a day, Sep")),
                ("dcq_10", sellers.db.fields.ScaledField(places=4, verbose_name="DCQ, Dth a day, Oct")),
                ("dcq_11", sellers.db.fields.ScaledField(places=4, verbose_name="DCQ, Dth a day, Nov")),
                ("dcq_12", sellers.db.fields.ScaledField(places=4, verbose_name="DCQ, Dth a day, Dec")),
                ("dcq_01", sellers.db.fields.ScaledField(places=4, verbose_name="DCQ, Dth a day, Jan")),
                ("dcq_02", sellers.db.fields.ScaledField(places=4, verbose_name="DCQ, Dth a day, Feb")),
                ("dcq_03", sellers.db.fields.ScaledField(places=4, verbose_name="DCQ, Dth a day, Mar")),
            ],
            options={
                "verbose_name": "Functional Storage plan",
            },
        ),
        migrations.CreateModel(
            name="WbsAllocation",
            fields=[
                (
                    "profile",
                    models.OneToOneField(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="wbs_allocation",
                        serialize=False,
                        to="sellers.profile",
                    ),
                ),
                ("wbsv", sellers.db.fields.ScaledField(places=4, verbose_name="allocation, Dth")),
                ("wbs_11", sellers.db.fields.ScaledField(places=4, verbose_name="WBS Dth a day, Nov")),
                ("wbs_12", sellers.db.fields.ScaledField(places=4, verbose_name="WBS Dth a day, Dec")),
                ("wbs_01", sellers.db.fields.ScaledField(places=4, verbose_name="WBS Dth a day, Jan")),
                ("wbs_02", sellers.db.fields.ScaledField(places=4, verbose_name="WBS Dth a day, Feb")),
                ("wbs_03", sellers.db.fields.ScaledField(places=4, verbose_name="WBS Dth a day, Mar")),
            ],
            options={
                "verbose_name": "WBSV allocation",
            },
        ),
    ]
