import django.db.models.deletion
import django.db.models.expressions
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import sellers.db.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("sellers", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="AccountCode",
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
                            ("cashout", "Cash-out"),
                            ("rollover_buyout", "Rollover buyout"),
                            ("wbs_purchase", "WBS purchase"),
                            ("storage_purchase", "Storage purchase"),
                            ("storage_sale", "Storage sale"),
                            ("dtrp", "DTRP"),
                            ("dtrs", "DTRS"),
                            ("adjustment", "Manual adjustment"),
                            ("balancing_fee", "Balancing Fee"),
                            ("peak_shaving_fee", "Peak Shaving Supply Fee"),
                        ],
                        max_length=20,
                        unique=True,
                    ),
                ),
                ("code", models.CharField(max_length=60, verbose_name="account code")),
            ],
        ),
        migrations.CreateModel(
            name="Close",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("month", sellers.db.fields.MonthField(unique=True)),
                ("as_of", models.BigIntegerField(verbose_name="facts as of change")),
                ("at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="posted at")),
                ("by", models.CharField(max_length=200)),
                ("approved_by", models.CharField(blank=True, max_length=200)),
                ("warnings", models.JSONField(default=list)),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="HeldClose",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("month", sellers.db.fields.MonthField()),
                (
                    "digest",
                    models.CharField(
                        help_text="A fingerprint of every figure that would be posted.", max_length=64
                    ),
                ),
                ("waiver", models.TextField(blank=True)),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
                ("by", models.CharField(max_length=200)),
            ],
            options={
                "verbose_name": "close held for approval",
                "verbose_name_plural": "closes held for approval",
            },
        ),
        migrations.CreateModel(
            name="Waiver",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("month", sellers.db.fields.MonthField(unique=True)),
                ("reason", models.TextField()),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
                ("by", models.CharField(max_length=200)),
            ],
            options={
                "verbose_name": "price-gap waiver",
            },
        ),
        migrations.CreateModel(
            name="ApiToken",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100)),
                ("digest", models.CharField(max_length=64, unique=True)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("revoked_at", models.DateTimeField(null=True)),
                (
                    "owner",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "seller",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="tokens",
                        to="sellers.seller",
                    ),
                ),
            ],
            options={
                "verbose_name": "API token",
            },
        ),
        migrations.CreateModel(
            name="Imbalance",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("close_month", sellers.db.fields.MonthField()),
                ("flow_month", sellers.db.fields.MonthField(db_index=True)),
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
                ("option_name", models.CharField(max_length=40)),
                (
                    "method",
                    models.CharField(
                        choices=[("rollover", "Rollover"), ("cashout", "Cash-out")], max_length=10
                    ),
                ),
                ("customers", models.PositiveIntegerField()),
                ("ccf", sellers.db.fields.ScaledField(places=4, verbose_name="billed Ccf")),
                ("billed", sellers.db.fields.ScaledField(places=4, verbose_name="billed, Dth")),
                ("unbilled_days", models.PositiveIntegerField()),
                ("unbilled", sellers.db.fields.ScaledField(places=4, verbose_name="unbilled, Dth")),
                ("movement", sellers.db.fields.ScaledField(places=4, verbose_name="storage movement, Dth")),
                ("wbs_gas", sellers.db.fields.ScaledField(places=4, verbose_name="WBS gas, Dth")),
                ("base_adcq", models.BigIntegerField(verbose_name="base ADCQ")),
                ("days", models.PositiveSmallIntegerField()),
                ("dth", sellers.db.fields.ScaledField(places=4, verbose_name="imbalance, Dth")),
                ("opening_inventory", sellers.db.fields.ScaledField(places=4)),
                ("purchase", sellers.db.fields.ScaledField(places=4)),
                ("sale", sellers.db.fields.ScaledField(places=4)),
                (
                    "from_sales",
                    sellers.db.fields.ScaledField(
                        places=4, verbose_name="bought for customers from sales service"
                    ),
                ),
                (
                    "to_sales",
                    sellers.db.fields.ScaledField(
                        places=4, verbose_name="sold for customers back on sales service"
                    ),
                ),
                ("closing_inventory", sellers.db.fields.ScaledField(places=4)),
                ("buyout", sellers.db.fields.ScaledField(places=4, verbose_name="bought out, Dth")),
                (
                    "balance_parts",
                    models.JSONField(default=dict, help_text="The rollover balance that was bought out."),
                ),
                (
                    "seller",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="imbalances",
                        to="sellers.seller",
                    ),
                ),
            ],
        ),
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
            name="LedgerLine",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("close_month", sellers.db.fields.MonthField(db_index=True)),
                ("flow_month", sellers.db.fields.MonthField(db_index=True)),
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
                ("option_name", models.CharField(max_length=40)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("cashout", "Cash-out"),
                            ("rollover", "Rollover"),
                            ("rollover_buyout", "Rollover buyout"),
                            ("wbs_purchase", "WBS purchase"),
                            ("storage_movement", "Storage movement"),
                            ("storage_purchase", "Storage purchase"),
                            ("storage_sale", "Storage sale"),
                            ("dtrp", "DTRP"),
                            ("dtrs", "DTRS"),
                            ("adjustment", "Manual adjustment"),
                        ],
                        max_length=20,
                    ),
                ),
                ("dth", sellers.db.fields.ScaledField(places=4, verbose_name="Dth")),
                ("rate", sellers.db.fields.ScaledField(null=True, places=8, verbose_name="rate, $ per Dth")),
                ("amount", sellers.db.fields.ScaledField(places=2, verbose_name="amount, $")),
                ("due_dth", sellers.db.fields.ScaledField(places=4, verbose_name="Dth due in all")),
                ("due_amount", sellers.db.fields.ScaledField(places=2, verbose_name="amount due in all, $")),
                ("reason", models.TextField(blank=True)),
                ("by", models.CharField(max_length=200)),
                ("at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="posted at")),
                (
                    "imbalance",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="lines",
                        to="balancing.imbalance",
                    ),
                ),
                (
                    "reverses",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reversal",
                        to="balancing.ledgerline",
                    ),
                ),
                (
                    "seller",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="ledger",
                        to="sellers.seller",
                    ),
                ),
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
                ("month", sellers.db.fields.MonthField()),
                ("version", models.PositiveSmallIntegerField(default=1)),
                ("as_of", models.BigIntegerField(verbose_name="facts as of change")),
                ("at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="issued at")),
                ("by", models.CharField(max_length=200)),
                ("reason", models.TextField(blank=True, verbose_name="reason for reissue")),
                ("options", models.CharField(max_length=100)),
                ("methods", models.CharField(max_length=100)),
                ("standard_name", models.CharField(max_length=40)),
                (
                    "capacity",
                    models.CharField(
                        choices=[
                            ("released", "released to the Seller"),
                            ("obtained", "to be obtained by the Seller"),
                        ],
                        max_length=10,
                    ),
                ),
                (
                    "plan",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="notices", to="sellers.plan"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Document",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.CharField(max_length=12, unique=True)),
                (
                    "kind",
                    models.CharField(
                        choices=[("notice", "ADCQ notice"), ("statement", "Statement")], max_length=10
                    ),
                ),
                ("month", sellers.db.fields.MonthField(db_index=True)),
                ("amount", sellers.db.fields.ScaledField(null=True, places=2, verbose_name="amount, $")),
                ("at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="issued at")),
                ("content", models.JSONField(editable=False)),
                (
                    "close",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="documents",
                        to="balancing.close",
                    ),
                ),
                (
                    "seller",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="documents",
                        to="sellers.seller",
                    ),
                ),
                (
                    "notice",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="documents",
                        to="balancing.notice",
                    ),
                ),
            ],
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
            },
        ),
        migrations.CreateModel(
            name="PoolNotice",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("month", sellers.db.fields.MonthField()),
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
                (
                    "method",
                    models.CharField(
                        choices=[("rollover", "Rollover"), ("cashout", "Cash-out")], max_length=10
                    ),
                ),
                ("customers", models.PositiveIntegerField()),
                ("default_profiles", models.PositiveIntegerField()),
                ("dcq", sellers.db.fields.ScaledField(places=4, verbose_name="sum of DCQs, Dth a day")),
                ("year_adcqs", models.JSONField(verbose_name="ADCQs, April to March")),
                ("base_adcq", models.BigIntegerField(verbose_name="base ADCQ")),
                ("max_adcq", models.BigIntegerField(verbose_name="MAX ADCQ")),
                (
                    "balance",
                    sellers.db.fields.ScaledField(null=True, places=4, verbose_name="rollover balance, Dth"),
                ),
                ("balance_parts", models.JSONField(default=dict)),
                ("daily_share", models.BigIntegerField(null=True, verbose_name="balance per day")),
                ("adjustment", models.BigIntegerField()),
                ("adcq", models.BigIntegerField(verbose_name="ADCQ")),
                ("days", models.PositiveSmallIntegerField()),
                ("wbsv", sellers.db.fields.ScaledField(places=4, verbose_name="WBSV, Dth")),
                ("wbs_dth", sellers.db.fields.ScaledField(places=4, verbose_name="WBS gas, Dth")),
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
                ("fasc", sellers.db.fields.ScaledField(places=4, verbose_name="FASC, Dth")),
                (
                    "purchase_dth",
                    sellers.db.fields.ScaledField(places=4, verbose_name="gas in storage to purchase, Dth"),
                ),
                ("dtrp", sellers.db.fields.ScaledField(null=True, places=8, verbose_name="DTRP, $ per Dth")),
                ("dtrs", sellers.db.fields.ScaledField(null=True, places=8, verbose_name="DTRS, $ per Dth")),
                (
                    "notice",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="pools",
                        to="balancing.notice",
                    ),
                ),
                (
                    "seller",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="notices",
                        to="sellers.seller",
                    ),
                ),
            ],
            options={
                "verbose_name": "pool's notice",
                "verbose_name_plural": "pools' notices",
            },
        ),
        migrations.CreateModel(
            name="Member",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("dcq", sellers.db.fields.ScaledField(places=4, verbose_name="DCQ, Dth a day")),
                ("wbsv", sellers.db.fields.ScaledField(places=4, verbose_name="WBSV allocation, Dth")),
                ("wbs_dth", sellers.db.fields.ScaledField(places=4, verbose_name="WBS gas, Dth")),
                (
                    "customer",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="sellers.customer",
                    ),
                ),
                (
                    "profile",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="sellers.profile",
                    ),
                ),
                (
                    "pool",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="members",
                        to="balancing.poolnotice",
                    ),
                ),
            ],
            options={
                "verbose_name": "customer in a notice",
                "verbose_name_plural": "customers in notices",
            },
        ),
        migrations.AddField(
            model_name="imbalance",
            name="notice",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="balancing.poolnotice",
            ),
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
        ),
        migrations.CreateModel(
            name="Question",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("opened_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("is_open", models.BooleanField(db_index=True, default=True, verbose_name="open")),
                (
                    "line",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="questions",
                        to="balancing.ledgerline",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Reckoning",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("flow_month", sellers.db.fields.MonthField()),
                ("factor_of_adjustment", sellers.db.fields.ScaledField(null=True, places=8)),
                ("conversion_factor", sellers.db.fields.ScaledField(null=True, places=8)),
                ("k", sellers.db.fields.ScaledField(null=True, places=8, verbose_name="K")),
                (
                    "daily_highs",
                    models.JSONField(default=dict, help_text="The highest midpoint by day, as text."),
                ),
                ("index", sellers.db.fields.ScaledField(null=True, places=8)),
                ("wacot", sellers.db.fields.ScaledField(null=True, places=8, verbose_name="WACOT")),
                ("fuel_loss", sellers.db.fields.ScaledField(null=True, places=8)),
                ("fuel", sellers.db.fields.ScaledField(null=True, places=8)),
                (
                    "cashout_rate",
                    sellers.db.fields.ScaledField(null=True, places=8, verbose_name="cash-out rate"),
                ),
                ("waiver", models.TextField(blank=True, verbose_name="price gap waived because")),
                (
                    "close",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reckonings",
                        to="balancing.close",
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="imbalance",
            name="reckoning",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="imbalances",
                to="balancing.reckoning",
            ),
        ),
        migrations.CreateModel(
            name="CustomerDetail",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("low", models.BigIntegerField(help_text="The batch's first customer id.")),
                ("high", models.BigIntegerField(help_text="The id after its last.")),
                ("parquet", models.BinaryField()),
                (
                    "reckoning",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="details",
                        to="balancing.reckoning",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Reply",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
                ("by", models.CharField(max_length=200)),
                ("from_seller", models.BooleanField()),
                ("text", models.TextField()),
                (
                    "question",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="replies",
                        to="balancing.question",
                    ),
                ),
                (
                    "settled_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="balancing.ledgerline",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "replies",
            },
        ),
        migrations.CreateModel(
            name="Schedule",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "enabled",
                    models.BooleanField(
                        default=True,
                        help_text="The first notice is always issued by hand. Turn this off for a trial on past months.",
                        verbose_name="run notices and closes by themselves",
                    ),
                ),
                (
                    "close_business_day",
                    models.PositiveSmallIntegerField(
                        default=5,
                        help_text="1 to 18. Business days are Monday to Friday, less federal holidays, in New York.",
                        verbose_name="close last month from business day",
                    ),
                ),
                (
                    "notice_day",
                    models.PositiveSmallIntegerField(
                        default=20,
                        help_text="1 to 28. A calendar day, in New York.",
                        verbose_name="issue next month's notice on day",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "schedule",
                "constraints": [
                    models.CheckConstraint(condition=models.Q(("id", 1)), name="one_schedule"),
                    models.CheckConstraint(
                        condition=models.Q(("close_business_day__gte", 1), ("close_business_day__lte", 18)),
                        name="close_day_in_every_month",
                        violation_error_message="close_business_day must be from 1 to 18.",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("notice_day__gte", 1), ("notice_day__lte", 28)),
                        name="notice_day_in_every_month",
                        violation_error_message="notice_day must be from 1 to 28.",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="SellerUser",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "seller",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="users", to="sellers.seller"
                    ),
                ),
                (
                    "user",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="seller_user",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "Seller's user",
                "verbose_name_plural": "Sellers' users",
            },
        ),
        migrations.CreateModel(
            name="Sending",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("to", models.EmailField(max_length=254)),
                (
                    "state",
                    models.CharField(
                        choices=[("waiting", "Waiting"), ("sent", "Sent"), ("failed", "Failed")],
                        db_index=True,
                        default="waiting",
                        max_length=8,
                    ),
                ),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                (
                    "due_at",
                    models.DateTimeField(default=django.utils.timezone.now, verbose_name="next attempt"),
                ),
                ("sent_at", models.DateTimeField(null=True)),
                ("error", models.TextField(blank=True)),
                ("by", models.CharField(max_length=200)),
                (
                    "document",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="sendings",
                        to="balancing.document",
                    ),
                ),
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
                (
                    "name",
                    models.CharField(
                        blank=True,
                        help_text="Printed on documents.",
                        max_length=200,
                        verbose_name="utility's name",
                    ),
                ),
                (
                    "address",
                    models.TextField(blank=True, help_text="Printed under the name.", max_length=400),
                ),
                (
                    "closes_need_approval",
                    models.BooleanField(
                        default=False,
                        help_text="Holds each close, scheduled ones too, until a second person approves it.",
                    ),
                ),
                (
                    "mail_documents",
                    models.BooleanField(
                        default=False,
                        help_text="Mails each notice and statement to its Seller, once mail is set up.",
                    ),
                ),
                (
                    "seller_account",
                    models.CharField(
                        default="Sellers receivable",
                        max_length=60,
                        verbose_name="general-ledger account for Sellers",
                    ),
                ),
                (
                    "customer_account",
                    models.CharField(
                        default="Customers receivable",
                        max_length=60,
                        verbose_name="general-ledger account for customers",
                    ),
                ),
            ],
            options={
                "verbose_name": "settings",
                "verbose_name_plural": "settings",
                "constraints": [models.CheckConstraint(condition=models.Q(("id", 1)), name="one_utility")],
            },
        ),
        migrations.CreateModel(
            name="CustomerFee",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("close_month", sellers.db.fields.MonthField()),
                ("flow_month", sellers.db.fields.MonthField()),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("balancing_fee", "Balancing Fee"),
                            ("peak_shaving_fee", "Peak Shaving Supply Fee"),
                        ],
                        max_length=20,
                    ),
                ),
                ("ccf", sellers.db.fields.ScaledField(places=4, verbose_name="Ccf")),
                ("rate", sellers.db.fields.ScaledField(null=True, places=8, verbose_name="rate, $ per Ccf")),
                ("amount", sellers.db.fields.ScaledField(places=2, verbose_name="amount, $")),
                ("due_ccf", sellers.db.fields.ScaledField(places=4, verbose_name="Ccf due in all")),
                ("due_amount", sellers.db.fields.ScaledField(places=2, verbose_name="amount due in all, $")),
                ("used_ccf", sellers.db.fields.ScaledField(null=True, places=4, verbose_name="Ccf billed")),
                ("days", models.PositiveIntegerField(null=True)),
                ("adsu", sellers.db.fields.ScaledField(null=True, places=4, verbose_name="ADSU")),
                (
                    "customer",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="fees",
                        to="sellers.customer",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        fields=("close_month", "flow_month", "customer", "kind"), name="fee_posted_once"
                    )
                ],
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
        migrations.AddConstraint(
            model_name="ledgerline",
            constraint=models.UniqueConstraint(fields=("imbalance", "kind"), name="posted_once"),
        ),
        migrations.AddConstraint(
            model_name="ledgerline",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    (
                        "kind__in",
                        [
                            "cashout",
                            "rollover",
                            "rollover_buyout",
                            "wbs_purchase",
                            "storage_movement",
                            "storage_purchase",
                            "storage_sale",
                            "dtrp",
                            "dtrs",
                            "adjustment",
                        ],
                    )
                ),
                name="known_kind",
            ),
        ),
        migrations.AddConstraint(
            model_name="ledgerline",
            constraint=models.CheckConstraint(
                condition=models.Q(("amount", 0), ("dth", 0), _negated=True), name="line_says_something"
            ),
        ),
        migrations.AddConstraint(
            model_name="ledgerline",
            constraint=models.CheckConstraint(
                condition=models.Q(("flow_month__lte", models.F("close_month"))), name="flow_not_after_close"
            ),
        ),
        migrations.AddConstraint(
            model_name="ledgerline",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(
                        ("imbalance", None), ("kind", "adjustment"), models.Q(("reason", ""), _negated=True)
                    ),
                    models.Q(models.Q(("kind", "adjustment"), _negated=True), ("imbalance__isnull", False)),
                    _connector="OR",
                ),
                name="line_has_grounds",
            ),
        ),
        migrations.AddConstraint(
            model_name="notice",
            constraint=models.UniqueConstraint(fields=("month", "version"), name="one_notice_version"),
        ),
        migrations.AddConstraint(
            model_name="notice",
            constraint=models.CheckConstraint(
                condition=models.Q(("version", 1), models.Q(("reason", ""), _negated=True), _connector="OR"),
                name="reissue_has_reason",
            ),
        ),
        migrations.AddConstraint(
            model_name="document",
            constraint=models.UniqueConstraint(fields=("notice", "seller"), name="one_notice_a_seller"),
        ),
        migrations.AddConstraint(
            model_name="document",
            constraint=models.UniqueConstraint(fields=("close", "seller"), name="one_statement_a_seller"),
        ),
        migrations.AddConstraint(
            model_name="openingbalance",
            constraint=models.UniqueConstraint(fields=("seller", "option"), name="one_opening_balance"),
        ),
        migrations.AddConstraint(
            model_name="openingbalance",
            constraint=models.CheckConstraint(
                condition=models.Q(("option__in", ["standard", "wbs", "functional_storage"])),
                name="opening_option_known",
            ),
        ),
        migrations.AddConstraint(
            model_name="openingbalance",
            constraint=models.CheckConstraint(
                condition=models.Q(("dth__gte", -1000000000), ("dth__lte", 1000000000)),
                name="opening_in_range",
                violation_error_message="dth must be from -1,000,000,000 to 1,000,000,000.",
            ),
        ),
        migrations.AddConstraint(
            model_name="poolnotice",
            constraint=models.UniqueConstraint(
                fields=("notice", "seller", "option"), name="pool_once_a_notice"
            ),
        ),
        migrations.AddConstraint(
            model_name="poolnotice",
            constraint=models.CheckConstraint(
                condition=models.Q(("adcq__gte", 0), ("adcq__lte", models.F("max_adcq"))),
                name="adcq_within_max",
            ),
        ),
        migrations.AddConstraint(
            model_name="poolnotice",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    (
                        "adcq",
                        django.db.models.expressions.CombinedExpression(
                            models.F("base_adcq"), "+", models.F("adjustment")
                        ),
                    )
                ),
                name="adcq_adds_up",
            ),
        ),
        migrations.AddConstraint(
            model_name="price",
            constraint=models.UniqueConstraint(fields=("date", "point"), name="one_price_a_day"),
        ),
        migrations.AddConstraint(
            model_name="price",
            constraint=models.CheckConstraint(
                condition=models.Q(("midpoint__gte", -10000), ("midpoint__lte", 10000)),
                name="price_in_range",
                violation_error_message="midpoint must be from -10,000 to 10,000.",
            ),
        ),
        migrations.AddConstraint(
            model_name="propaneperiod",
            constraint=models.CheckConstraint(
                condition=models.Q(("cost__gte", 0), ("cost__lte", 10000000000)),
                name="propane_cost_in_range",
                violation_error_message="cost must be from 0 to 10,000,000,000.",
            ),
        ),
        migrations.AddConstraint(
            model_name="propaneperiod",
            constraint=models.CheckConstraint(
                condition=models.Q(("sc1_ccf__gte", 0), ("sc1_ccf__lte", 1000000000000)),
                name="propane_sc1_ccf_in_range",
                violation_error_message="sc1_ccf must be from 0 to 1,000,000,000,000.",
            ),
        ),
        migrations.AddConstraint(
            model_name="propaneperiod",
            constraint=models.CheckConstraint(
                condition=models.Q(("sc2_ccf__gte", 0), ("sc2_ccf__lte", 1000000000000)),
                name="propane_sc2_ccf_in_range",
                violation_error_message="sc2_ccf must be from 0 to 1,000,000,000,000.",
            ),
        ),
        migrations.AddConstraint(
            model_name="propaneperiod",
            constraint=models.CheckConstraint(
                condition=models.Q(("sc5_ccf__gte", 0), ("sc5_ccf__lte", 1000000000000)),
                name="propane_sc5_ccf_in_range",
                violation_error_message="sc5_ccf must be from 0 to 1,000,000,000,000.",
            ),
        ),
        migrations.AddConstraint(
            model_name="propaneperiod",
            constraint=models.CheckConstraint(
                condition=models.Q(("sc6_ccf__gte", 0), ("sc6_ccf__lte", 1000000000000)),
                name="propane_sc6_ccf_in_range",
                violation_error_message="sc6_ccf must be from 0 to 1,000,000,000,000.",
            ),
        ),
        migrations.AddConstraint(
            model_name="propaneperiod",
            constraint=models.CheckConstraint(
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
        ),
        migrations.AddConstraint(
            model_name="question",
            constraint=models.UniqueConstraint(fields=("line",), name="one_thread_a_line"),
        ),
        migrations.AddConstraint(
            model_name="reckoning",
            constraint=models.UniqueConstraint(fields=("flow_month", "close"), name="month_once_a_close"),
        ),
        migrations.AddConstraint(
            model_name="imbalance",
            constraint=models.UniqueConstraint(
                fields=("reckoning", "seller", "option"), name="pool_once_a_month"
            ),
        ),
    ]
