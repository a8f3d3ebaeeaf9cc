from decimal import Decimal

import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import sellers.db.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Act",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
                ("by", models.CharField(max_length=200)),
                ("what", models.CharField(max_length=300)),
                ("reason", models.TextField(blank=True)),
                (
                    "on_books",
                    models.BooleanField(
                        default=False,
                        help_text="It wrote to the books, so figures worked out before it are stale.",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Alert",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "key",
                    models.CharField(help_text="What it is about, such as close:2026-04.", max_length=100),
                ),
                ("title", models.CharField(max_length=300)),
                ("detail", models.TextField(blank=True)),
                ("link", models.CharField(blank=True, max_length=500)),
                ("raised_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("mailed_at", models.DateTimeField(blank=True, null=True)),
                ("cleared_at", models.DateTimeField(blank=True, null=True)),
            ],
            options={
                "ordering": ["-id"],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("cleared_at", None)), fields=("key",), name="one_open_alert"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Change",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
                ("by", models.CharField(max_length=200)),
                ("note", models.TextField(blank=True)),
                (
                    "fact",
                    models.CharField(help_text="The model's label, such as sellers.bill.", max_length=60),
                ),
                ("new", models.PositiveIntegerField()),
                ("replaced", models.PositiveIntegerField()),
                ("cancelled", models.PositiveIntegerField()),
                (
                    "reach",
                    models.JSONField(
                        help_text="The spans of flow months that it bears on, as [first, last] YYYYMM."
                    ),
                ),
                (
                    "reverses",
                    models.OneToOneField(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reversal",
                        to="sellers.change",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Job",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("kind", models.CharField(help_text="The dotted path of its handler.", max_length=200)),
                ("title", models.CharField(max_length=300)),
                ("arguments", models.JSONField(default=dict)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("queued", "Waiting"),
                            ("running", "Running"),
                            ("done", "Done"),
                            ("refused", "Refused"),
                            ("failed", "Failed"),
                        ],
                        db_index=True,
                        default="queued",
                        max_length=10,
                    ),
                ),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("started_at", models.DateTimeField(blank=True, null=True)),
                ("finished_at", models.DateTimeField(blank=True, null=True)),
                ("message", models.TextField(blank=True)),
                ("link", models.CharField(blank=True, max_length=500)),
                ("result", models.JSONField(blank=True, default=dict)),
                ("causes", models.JSONField(blank=True, default=list, help_text="Why it was refused.")),
                (
                    "spread",
                    models.JSONField(
                        blank=True, help_text="How its parts are done and put together.", null=True
                    ),
                ),
                (
                    "dismissed",
                    models.BooleanField(default=False, help_text="A failure that someone has dealt with."),
                ),
                (
                    "user",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Layout",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("kind", models.CharField(max_length=30)),
                ("signature", models.CharField(max_length=64)),
                ("headings", models.JSONField()),
                ("options", models.JSONField()),
                ("by", models.CharField(max_length=200)),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
            ],
            options={
                "verbose_name": "remembered layout",
                "constraints": [
                    models.UniqueConstraint(fields=("kind", "signature"), name="one_layout_a_header")
                ],
            },
        ),
        migrations.CreateModel(
            name="Plan",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("year", models.PositiveSmallIntegerField(verbose_name="plan year")),
                ("version", models.PositiveSmallIntegerField(default=1)),
                ("from_month", sellers.db.fields.MonthField()),
                ("factor_of_adjustment", sellers.db.fields.ScaledField(places=8)),
                ("conversion_factor", sellers.db.fields.ScaledField(places=8)),
                ("k", sellers.db.fields.ScaledField(places=8, verbose_name="K, Dth per Ccf")),
                ("normals", models.JSONField(help_text="Degree days by month number, as text.")),
                ("at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="frozen at")),
                ("by", models.CharField(max_length=200)),
                ("reason", models.TextField(blank=True)),
            ],
            options={
                "verbose_name": "plan year",
                "constraints": [models.UniqueConstraint(fields=("year", "version"), name="one_plan_version")],
            },
        ),
        migrations.CreateModel(
            name="RateClass",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("row", models.PositiveIntegerField(editable=False, null=True, verbose_name="file row")),
                ("code", models.CharField(max_length=60, unique=True, verbose_name="rate class")),
                (
                    "base_ccf_per_day",
                    sellers.db.fields.ScaledField(places=4, verbose_name="base Ccf per day"),
                ),
                ("ccf_per_hdd", sellers.db.fields.ScaledField(places=4, verbose_name="Ccf per degree day")),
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
                "verbose_name_plural": "rate classes",
                "ordering": ["code"],
            },
        ),
        migrations.CreateModel(
            name="Customer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("row", models.PositiveIntegerField(editable=False, null=True, verbose_name="file row")),
                ("account", models.CharField(max_length=40, unique=True)),
                ("name", models.CharField(max_length=200)),
                ("opened_on", models.DateField(blank=True, null=True)),
                (
                    "closed_on",
                    models.DateField(blank=True, help_text="The first day without service.", null=True),
                ),
                (
                    "base_ccf_per_day",
                    sellers.db.fields.ScaledField(
                        blank=True, null=True, places=4, verbose_name="base Ccf per day"
                    ),
                ),
                (
                    "ccf_per_hdd",
                    sellers.db.fields.ScaledField(
                        blank=True, null=True, places=4, verbose_name="Ccf per degree day"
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
                (
                    "rate_class",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="customers",
                        to="sellers.rateclass",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Replaced",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("fact", models.CharField(max_length=60)),
                ("fact_id", models.BigIntegerField()),
                ("customer_id", models.BigIntegerField(db_index=True, null=True)),
                ("values", models.TextField(help_text="The whole row as JSON, in the database's own units.")),
                (
                    "made_by",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="sellers.change",
                    ),
                ),
                (
                    "replaced_by",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="earlier_values",
                        to="sellers.change",
                    ),
                ),
            ],
            options={
                "verbose_name": "earlier value",
            },
        ),
        migrations.CreateModel(
            name="Revision",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("row", models.PositiveIntegerField(editable=False, null=True, verbose_name="file row")),
                ("from_month", sellers.db.fields.MonthField(unique=True)),
                ("name", models.CharField(max_length=200)),
                (
                    "options",
                    models.CharField(help_text="Any of: standard wbs functional_storage", max_length=100),
                ),
                ("methods", models.CharField(help_text="Any of: rollover cashout", max_length=100)),
                (
                    "standard_name",
                    models.CharField(
                        db_default="Standard",
                        default="Standard",
                        max_length=40,
                        verbose_name="name of the standard option",
                    ),
                ),
                (
                    "capacity",
                    models.CharField(
                        choices=[
                            ("released", "released to the Seller"),
                            ("obtained", "to be obtained by the Seller"),
                        ],
                        db_default="obtained",
                        default="obtained",
                        max_length=10,
                    ),
                ),
                (
                    "agency_agreement",
                    models.CharField(
                        choices=[("yes", "Called for"), ("no", "Not called for")],
                        db_default="no",
                        default="no",
                        max_length=3,
                        verbose_name="Agency Agreement for WBS",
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
                "verbose_name": "tariff revision",
            },
        ),
        migrations.CreateModel(
            name="Seller",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("row", models.PositiveIntegerField(editable=False, null=True, verbose_name="file row")),
                ("code", models.CharField(max_length=40, unique=True)),
                ("name", models.CharField(max_length=200)),
                ("email", models.EmailField(blank=True, db_default="", max_length=254)),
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
                "verbose_name": "Seller",
                "ordering": ["code"],
            },
        ),
        migrations.CreateModel(
            name="MethodElection",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("row", models.PositiveIntegerField(editable=False, null=True, verbose_name="file row")),
                ("from_month", sellers.db.fields.MonthField()),
                (
                    "method",
                    models.CharField(
                        choices=[("rollover", "Rollover"), ("cashout", "Cash-out")], max_length=10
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
                (
                    "seller",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="elections",
                        to="sellers.seller",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Enrollment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("row", models.PositiveIntegerField(editable=False, null=True, verbose_name="file row")),
                ("from_month", sellers.db.fields.MonthField()),
                (
                    "option",
                    models.CharField(
                        choices=[
                            ("standard", "Standard"),
                            ("wbs", "Winter Bundled Sales"),
                            ("functional_storage", "Functional Storage"),
                            ("sales", "Company's sales service"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "agency_agreement_on",
                    models.DateField(blank=True, null=True, verbose_name="Agency Agreement date"),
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
                (
                    "customer",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="enrollments",
                        to="sellers.customer",
                    ),
                ),
                (
                    "seller",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="enrollments",
                        to="sellers.seller",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Upload",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("kind", models.CharField(max_length=30)),
                ("name", models.CharField(max_length=255)),
                ("checksum", models.CharField(db_index=True, max_length=64, verbose_name="SHA-256")),
                ("size", models.PositiveBigIntegerField(default=0, verbose_name="bytes")),
                ("by", models.CharField(max_length=200)),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("reading", "Being read"),
                            ("ready", "Waiting to be confirmed"),
                            ("refused", "Refused"),
                            ("loading", "Being loaded"),
                            ("loaded", "Loaded"),
                            ("reversed", "Reversed"),
                            ("discarded", "Discarded"),
                        ],
                        default="reading",
                        max_length=10,
                    ),
                ),
                ("options", models.JSONField(default=dict, help_text="What was said about how to read it.")),
                ("report", models.JSONField(default=dict, help_text="What the latest reading found.")),
                ("loaded_by", models.CharField(blank=True, max_length=200)),
                ("loaded_at", models.DateTimeField(blank=True, null=True)),
                (
                    "as_of",
                    models.BigIntegerField(default=0, help_text="The latest change before it was loaded."),
                ),
                (
                    "job",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="sellers.job",
                    ),
                ),
            ],
            options={
                "verbose_name": "file",
            },
        ),
        migrations.CreateModel(
            name="HeldRow",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("row", models.PositiveIntegerField()),
                ("cells", models.JSONField(help_text="As in the file, or as a clerk has corrected them.")),
                ("causes", models.JSONField(help_text="The column, value, cause and remedy of each fault.")),
                (
                    "outcome",
                    models.CharField(
                        choices=[("open", "Held"), ("loaded", "Loaded"), ("dismissed", "Dismissed")],
                        db_index=True,
                        default="open",
                        max_length=10,
                    ),
                ),
                ("settled_by", models.CharField(blank=True, max_length=200)),
                ("settled_at", models.DateTimeField(blank=True, null=True)),
                ("reason", models.TextField(blank=True)),
                (
                    "upload",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="held_rows",
                        to="sellers.upload",
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="change",
            name="upload",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="changes",
                to="sellers.upload",
            ),
        ),
        migrations.CreateModel(
            name="Weather",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("row", models.PositiveIntegerField(editable=False, null=True, verbose_name="file row")),
                ("date", models.DateField(unique=True)),
                ("hdd", sellers.db.fields.ScaledField(places=1, verbose_name="HDD")),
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
                "verbose_name": "day of weather",
                "verbose_name_plural": "weather",
            },
        ),
        migrations.CreateModel(
            name="Bill",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("row", models.PositiveIntegerField(editable=False, null=True, verbose_name="file row")),
                ("start", models.DateField()),
                ("end", models.DateField(help_text="The day after the last day of service.")),
                ("ccf", sellers.db.fields.ScaledField(places=4, verbose_name="Ccf")),
                (
                    "given",
                    sellers.db.fields.ScaledField(
                        editable=False, null=True, places=4, verbose_name="quantity given"
                    ),
                ),
                (
                    "given_unit",
                    models.CharField(
                        blank=True, db_default="", editable=False, max_length=6, verbose_name="unit given"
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
                (
                    "customer",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="bills",
                        to="sellers.customer",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("customer", "start", "end"), name="one_bill_a_period"),
                    models.CheckConstraint(
                        condition=models.Q(("end__gt", models.F("start"))),
                        name="bill_ends_after_start",
                        violation_error_message="A bill must end after it starts.",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("ccf__gte", 0), ("ccf__lte", 1000000000)),
                        name="bill_ccf_in_range",
                        violation_error_message="ccf must be from 0 to 1,000,000,000.",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="JobPart",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.PositiveIntegerField()),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                ("result", models.BinaryField(null=True)),
                (
                    "job",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="parts", to="sellers.job"
                    ),
                ),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("job", "number"), name="one_job_part")],
            },
        ),
        migrations.CreateModel(
            name="Normal",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("row", models.PositiveIntegerField(editable=False, null=True, verbose_name="file row")),
                (
                    "month",
                    models.PositiveSmallIntegerField(
                        choices=[
                            (1, "January"),
                            (2, "February"),
                            (3, "March"),
                            (4, "April"),
                            (5, "May"),
                            (6, "June"),
                            (7, "July"),
                            (8, "August"),
                            (9, "September"),
                            (10, "October"),
                            (11, "November"),
                            (12, "December"),
                        ],
                        unique=True,
                    ),
                ),
                ("hdd", sellers.db.fields.ScaledField(places=4, verbose_name="HDD")),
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
                "ordering": ["month"],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("month__gte", 1), ("month__lte", 12)),
                        name="normal_month",
                        violation_error_message="month must be from 1 to 12.",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("hdd__gte", 0), ("hdd__lte", 4650)),
                        name="normal_in_range",
                        violation_error_message="hdd must be from 0 to 4,650.",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="PlanShare",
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
                        choices=[
                            ("storage_share", "storage_share"),
                            ("peaking_share", "peaking_share"),
                            ("peak_day_ratio", "peak_day_ratio"),
                        ],
                        max_length=30,
                    ),
                ),
                ("value", sellers.db.fields.ScaledField(places=8)),
                (
                    "plan",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="shares", to="sellers.plan"
                    ),
                ),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("plan", "name"), name="one_share_a_plan")],
            },
        ),
        migrations.CreateModel(
            name="Profile",
            fields=[
                ("id", models.BigIntegerField(primary_key=True, serialize=False)),
                ("from_month", sellers.db.fields.MonthField()),
                ("as_of", models.BigIntegerField(verbose_name="facts as of change")),
                (
                    "basis",
                    models.CharField(choices=[("history", "History"), ("default", "Default")], max_length=7),
                ),
                (
                    "defaults_from",
                    models.CharField(
                        choices=[("customer", "Customer"), ("class", "Rate class")], max_length=8
                    ),
                ),
                ("adsu", sellers.db.fields.ScaledField(places=4, verbose_name="ADSU, Ccf a day")),
                (
                    "heat_factor",
                    sellers.db.fields.ScaledField(places=4, verbose_name="heat factor, Ccf per HDD"),
                ),
                ("summer_ccf", sellers.db.fields.ScaledField(null=True, places=4, verbose_name="summer Ccf")),
                ("summer_days", models.PositiveIntegerField(null=True)),
                (
                    "heat_ccf",
                    sellers.db.fields.ScaledField(null=True, places=4, verbose_name="Ccf above the ADSU"),
                ),
                ("heat_hdd", sellers.db.fields.ScaledField(places=4, verbose_name="actual HDD")),
                (
                    "years_back",
                    models.CharField(
                        help_text="April to March: how many years back the reference month is; 0 for none.",
                        max_length=12,
                    ),
                ),
                (
                    "used_04",
                    sellers.db.fields.ScaledField(null=True, places=4, verbose_name="reference Ccf, Apr"),
                ),
                (
                    "used_05",
                    sellers.db.fields.ScaledField(null=True, places=4, verbose_name="reference Ccf, May"),
                ),
                (
                    "used_06",
                    sellers.db.fields.ScaledField(null=True, places=4, verbose_name="reference Ccf, Jun"),
                ),
                (
                    "used_07",
                    sellers.db.fields.ScaledField(null=True, places=4, verbose_name="reference Ccf, Jul"),
                ),
                (
                    "used_08",
                    sellers.db.fields.ScaledField(null=True, places=4, verbose_name="reference Ccf, Aug"),
                ),
                (
                    "used_09",
                    sellers.db.fields.ScaledField(null=True, places=4, verbose_name="reference Ccf, Sep"),
                ),
                (
                    "used_10",
                    sellers.db.fields.ScaledField(null=True, places=4, verbose_name="reference Ccf, Oct"),
                ),
                (
                    "used_11",
                    sellers.db.fields.ScaledField(null=True, places=4, verbose_name="reference Ccf, Nov"),
                ),
                (
                    "used_12",
                    sellers.db.fields.ScaledField(null=True, places=4, verbose_name="reference Ccf, Dec"),
                ),
                (
                    "used_01",
                    sellers.db.fields.ScaledField(null=True, places=4, verbose_name="reference Ccf, Jan"),
                ),
                (
                    "used_02",
                    sellers.db.fields.ScaledField(null=True, places=4, verbose_name="reference Ccf, Feb"),
                ),
                (
                    "used_03",
                    sellers.db.fields.ScaledField(null=True, places=4, verbose_name="reference Ccf, Mar"),
                ),
                ("ccf_04", sellers.db.fields.ScaledField(places=4, verbose_name="normal Ccf a day, Apr")),
                ("ccf_05", sellers.db.fields.ScaledField(places=4, verbose_name="normal Ccf a day, May")),
                ("ccf_06", sellers.db.fields.ScaledField(places=4, verbose_name="normal Ccf a day, Jun")),
                ("ccf_07", sellers.db.fields.ScaledField(places=4, verbose_name="normal Ccf a day, Jul")),
                ("ccf_08", sellers.db.fields.ScaledField(places=4, verbose_name="normal Ccf a day, Aug")),
                ("ccf_09", sellers.db.fields.ScaledField(places=4, verbose_name="normal Ccf a day, Sep")),
                ("ccf_10", sellers.db.fields.ScaledField(places=4, verbose_name="normal Ccf a day, Oct")),
                ("ccf_11", sellers.db.fields.ScaledField(places=4, verbose_name="normal Ccf a day, Nov")),
                ("ccf_12", sellers.db.fields.ScaledField(places=4, verbose_name="normal Ccf a day, Dec")),
                ("ccf_01", sellers.db.fields.ScaledField(places=4, verbose_name="normal Ccf a day, Jan")),
                ("ccf_02", sellers.db.fields.ScaledField(places=4, verbose_name="normal Ccf a day, Feb")),
                ("ccf_03", sellers.db.fields.ScaledField(places=4, verbose_name="normal Ccf a day, Mar")),
                ("dth_04", sellers.db.fields.ScaledField(places=4, verbose_name="Dth a day, Apr")),
                ("dth_05", sellers.db.fields.ScaledField(places=4, verbose_name="Dth a day, May")),
                ("dth_06", sellers.db.fields.ScaledField(places=4, verbose_name="Dth a day, Jun")),
                ("dth_07", sellers.db.fields.ScaledField(places=4, verbose_name="Dth a day, Jul")),
                ("dth_08", sellers.db.fields.ScaledField(places=4, verbose_name="Dth a day, Aug")),
                ("dth_09", sellers.db.fields.ScaledField(places=4, verbose_name="Dth a day, Sep")),
                ("dth_10", sellers.db.fields.ScaledField(places=4, verbose_name="Dth a day, Oct")),
                ("dth_11", sellers.db.fields.ScaledField(places=4, verbose_name="Dth a day, Nov")),
                ("dth_12", sellers.db.fields.ScaledField(places=4, verbose_name="Dth a day, Dec")),
                ("dth_01", sellers.db.fields.ScaledField(places=4, verbose_name="Dth a day, Jan")),
                ("dth_02", sellers.db.fields.ScaledField(places=4, verbose_name="Dth a day, Feb")),
                ("dth_03", sellers.db.fields.ScaledField(places=4, verbose_name="Dth a day, Mar")),
                (
                    "customer",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="profiles",
                        to="sellers.customer",
                    ),
                ),
                (
                    "plan",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="profiles",
                        to="sellers.plan",
                    ),
                ),
            ],
            options={
                "indexes": [models.Index(fields=["plan", "customer"], name="sellers_pro_plan_id_396f0b_idx")],
            },
        ),
        migrations.CreateModel(
            name="Rate",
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
                            ("conversion_factor", "Conversion factor"),
                            ("wacot", "Adjusted WACOT"),
                            ("fuel_loss", "Fuel loss"),
                            ("wbs_price", "WBS price"),
                            ("storage_gas_price", "Storage gas price"),
                            ("factor_of_adjustment", "Factor of adjustment"),
                            ("storage_share", "Storage share"),
                            ("peaking_share", "Peaking share"),
                            ("peak_day_ratio", "Peak-day ratio"),
                            ("dtrp", "DTRP"),
                            ("dtrs", "DTRS"),
                            ("balancing_fee", "Balancing Fee"),
                        ],
                        max_length=30,
                        verbose_name="rate",
                    ),
                ),
                ("from_month", sellers.db.fields.MonthField()),
                ("value", sellers.db.fields.ScaledField(places=8)),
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
                    models.UniqueConstraint(fields=("name", "from_month"), name="one_rate_a_month"),
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(
                                ("name", "conversion_factor"),
                                ("value__gte", Decimal("0.01")),
                                ("value__lte", Decimal("100")),
                            ),
                            models.Q(
                                ("name", "wacot"),
                                ("value__gte", Decimal("-10000")),
                                ("value__lte", Decimal("10000")),
                            ),
                            models.Q(
                                ("name", "fuel_loss"),
                                ("value__gte", Decimal("0")),
                                ("value__lte", Decimal("0.99")),
                            ),
                            models.Q(
                                ("name", "wbs_price"),
                                ("value__gte", Decimal("-10000")),
                                ("value__lte", Decimal("10000")),
                            ),
                            models.Q(
                                ("name", "storage_gas_price"),
                                ("value__gte", Decimal("-10000")),
                                ("value__lte", Decimal("10000")),
                            ),
                            models.Q(
                                ("name", "factor_of_adjustment"),
                                ("value__gte", Decimal("1")),
                                ("value__lte", Decimal("100")),
                            ),
                            models.Q(
                                ("name", "storage_share"),
                                ("value__gte", Decimal("0")),
                                ("value__lte", Decimal("1")),
                            ),
                            models.Q(
                                ("name", "peaking_share"),
                                ("value__gte", Decimal("0")),
                                ("value__lte", Decimal("1")),
                            ),
                            models.Q(
                                ("name", "peak_day_ratio"),
                                ("value__gte", Decimal("0")),
                                ("value__lte", Decimal("1")),
                            ),
                            models.Q(
                                ("name", "dtrp"),
                                ("value__gte", Decimal("-10000")),
                                ("value__lte", Decimal("10000")),
                            ),
                            models.Q(
                                ("name", "dtrs"),
                                ("value__gte", Decimal("-10000")),
                                ("value__lte", Decimal("10000")),
                            ),
                            models.Q(
                                ("name", "balancing_fee"),
                                ("value__gte", Decimal("0")),
                                ("value__lte", Decimal("100")),
                            ),
                            _connector="OR",
                        ),
                        name="rate_in_range",
                    ),
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="rateclass",
            constraint=models.CheckConstraint(
                condition=models.Q(("base_ccf_per_day__gte", 0), ("base_ccf_per_day__lte", 10000000)),
                name="class_base_in_range",
                violation_error_message="base_ccf_per_day must be from 0 to 10,000,000.",
            ),
        ),
        migrations.AddConstraint(
            model_name="rateclass",
            constraint=models.CheckConstraint(
                condition=models.Q(("ccf_per_hdd__gte", 0), ("ccf_per_hdd__lte", 10000000)),
                name="class_heat_in_range",
                violation_error_message="ccf_per_hdd must be from 0 to 10,000,000.",
            ),
        ),
        migrations.AddConstraint(
            model_name="customer",
            constraint=models.CheckConstraint(
                condition=models.Q(("account", ""), _negated=True), name="customer_has_account"
            ),
        ),
        migrations.AddConstraint(
            model_name="customer",
            constraint=models.CheckConstraint(
                condition=models.Q(("closed_on__gte", models.F("opened_on"))),
                name="closed_after_opened",
                violation_error_message="An account cannot close before it opens.",
            ),
        ),
        migrations.AddConstraint(
            model_name="customer",
            constraint=models.CheckConstraint(
                condition=models.Q(("base_ccf_per_day__gte", 0), ("base_ccf_per_day__lte", 10000000)),
                name="customer_base_in_range",
                violation_error_message="base_ccf_per_day must be from 0 to 10,000,000.",
            ),
        ),
        migrations.AddConstraint(
            model_name="customer",
            constraint=models.CheckConstraint(
                condition=models.Q(("ccf_per_hdd__gte", 0), ("ccf_per_hdd__lte", 10000000)),
                name="customer_heat_in_range",
                violation_error_message="ccf_per_hdd must be from 0 to 10,000,000.",
            ),
        ),
        migrations.AddIndex(
            model_name="replaced",
            index=models.Index(fields=["fact", "fact_id"], name="sellers_rep_fact_a927b0_idx"),
        ),
        migrations.AddConstraint(
            model_name="revision",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    (
                        "options__regex",
                        "^(standard|wbs|functional_storage)( (standard|wbs|functional_storage))*$",
                    )
                ),
                name="revision_options_known",
                violation_error_message="List the options with a space between them, from: standard wbs functional_storage.",
            ),
        ),
        migrations.AddConstraint(
            model_name="revision",
            constraint=models.CheckConstraint(
                condition=models.Q(("methods__regex", "^(rollover|cashout)( (rollover|cashout))*$")),
                name="revision_methods_known",
                violation_error_message="List the methods with a space between them, from: rollover cashout.",
            ),
        ),
        migrations.AddConstraint(
            model_name="revision",
            constraint=models.CheckConstraint(
                condition=models.Q(("capacity__in", ["released", "obtained"])), name="known_capacity"
            ),
        ),
        migrations.AddConstraint(
            model_name="revision",
            constraint=models.CheckConstraint(
                condition=models.Q(("agency_agreement__in", ["yes", "no"])), name="agency_yes_or_no"
            ),
        ),
        migrations.AddConstraint(
            model_name="seller",
            constraint=models.CheckConstraint(
                condition=models.Q(("code", ""), _negated=True), name="seller_has_code"
            ),
        ),
        migrations.AddConstraint(
            model_name="methodelection",
            constraint=models.UniqueConstraint(fields=("seller", "from_month"), name="one_election_a_month"),
        ),
        migrations.AddConstraint(
            model_name="methodelection",
            constraint=models.CheckConstraint(
                condition=models.Q(("method__in", ["rollover", "cashout"])), name="known_method"
            ),
        ),
        migrations.AddConstraint(
            model_name="enrollment",
            constraint=models.UniqueConstraint(
                fields=("customer", "from_month"), name="one_enrollment_a_month"
            ),
        ),
        migrations.AddConstraint(
            model_name="enrollment",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("option", "sales"), ("seller", None)),
                    models.Q(
                        ("option__in", ["standard", "wbs", "functional_storage"]), ("seller__isnull", False)
                    ),
                    _connector="OR",
                ),
                name="seller_fits_option",
                violation_error_message="Sales service takes no Seller; every other option needs one.",
            ),
        ),
        migrations.AddConstraint(
            model_name="heldrow",
            constraint=models.UniqueConstraint(fields=("upload", "row"), name="row_held_once"),
        ),
        migrations.AddConstraint(
            model_name="weather",
            constraint=models.CheckConstraint(
                condition=models.Q(("hdd__gte", 0), ("hdd__lte", 150)),
                name="hdd_in_range",
                violation_error_message="hdd must be from 0 to 150.",
            ),
        ),
    ]
